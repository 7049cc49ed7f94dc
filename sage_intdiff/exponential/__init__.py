"""Operators whose coefficients are exponential polynomials."""
