"""Differential fields, and the operators with coefficients in them."""
