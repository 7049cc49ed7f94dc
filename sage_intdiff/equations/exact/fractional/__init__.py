"""Abel and fractional equations, by the Laplace transform."""
