"""Scalar linear differential equations with symbolic coefficients."""
