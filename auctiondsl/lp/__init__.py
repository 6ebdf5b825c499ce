"""The search: backends, exact recovery, row and column generation, branching."""
