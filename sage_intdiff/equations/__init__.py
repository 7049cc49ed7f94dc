"""Equations as people write them: what users hold, and the choice of a method."""
