"""`data(...)`: from a table's rows to profiles."""
