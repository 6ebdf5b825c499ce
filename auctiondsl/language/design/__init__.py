"""The statements that say what is wanted of a mechanism, and what it may do."""
