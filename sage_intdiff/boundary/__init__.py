"""Boundary problems, their Green's operators and their factors."""
