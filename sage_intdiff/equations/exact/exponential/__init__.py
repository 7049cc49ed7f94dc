"""Solutions that are exponential polynomials."""
