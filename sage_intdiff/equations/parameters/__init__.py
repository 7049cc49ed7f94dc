"""The values of parameters at which the answer changes: special cases and eigenvalues."""
