"""The k-lookahead auction (§5 of the paper)."""
