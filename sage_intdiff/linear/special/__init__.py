"""Special values of the parameters for kernels, and for the structure of modules."""
