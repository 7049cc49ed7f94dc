"""Steps, impulses and other functions that are defined by cases."""

from .method import applies, solve

__all__ = ["applies", "solve"]
