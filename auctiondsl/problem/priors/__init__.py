"""Joint distributions of the bidders' types."""
