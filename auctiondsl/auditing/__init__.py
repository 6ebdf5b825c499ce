"""Whether a given mechanism obeys an auction's rules, and if not, its worst case."""
