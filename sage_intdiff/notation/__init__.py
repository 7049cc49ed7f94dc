"""Text and symbolic expressions to syntax trees, and back."""
