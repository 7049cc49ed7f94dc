"""A system as linear forms with exponential polynomials as coefficients."""
