"""Closed forms and series, with one file or folder for each method."""
