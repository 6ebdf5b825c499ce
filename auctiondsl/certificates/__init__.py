"""The certificate format and the checker: the part that a referee must read."""
