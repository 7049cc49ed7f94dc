"""Modules from equations, and back."""
