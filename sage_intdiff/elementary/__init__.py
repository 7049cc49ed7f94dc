"""Calculus on symbolic expressions: zero tests, limits, integrals and differential equations."""
