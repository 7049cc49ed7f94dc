"""Fewer generators for a module or an ideal: a search for multipliers, and Stafford's theorem behind it."""
