"""Equations with separable kernels and variable coefficients, solved as differential systems."""
