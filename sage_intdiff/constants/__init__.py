"""Exact constants, with a zero test that never errs."""
