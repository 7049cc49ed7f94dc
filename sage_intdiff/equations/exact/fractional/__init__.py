"""Abel and fractional equations, by the Laplace transform."""

from .method import applies, solve

__all__ = ["applies", "solve"]
