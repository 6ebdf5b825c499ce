"""The meaning of expressions."""
