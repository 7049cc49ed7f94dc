"""The special values of the parameters of a module."""
