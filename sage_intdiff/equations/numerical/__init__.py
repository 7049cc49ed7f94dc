"""Values, eigenvalues and the check of an answer. Reads syntax trees only."""
