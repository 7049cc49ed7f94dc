"""Series solutions at the base point."""
