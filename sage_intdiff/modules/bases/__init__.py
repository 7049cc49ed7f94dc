"""Bases of free modules, normal forms and isomorphisms."""
