"""The values of the parameters at which a generic answer may fail."""
