"""Values in ball arithmetic, with proved error bounds."""
