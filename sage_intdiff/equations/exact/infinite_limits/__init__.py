"""Infinite limits of integration, and conditions at infinity."""

from .method import applies, solve

__all__ = ["applies", "solve"]
