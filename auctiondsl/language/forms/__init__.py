"""The calls and the kinds of `{ }` that the language has."""
