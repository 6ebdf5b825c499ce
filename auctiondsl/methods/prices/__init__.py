"""One item, by a random price on each line (Appendix D.2)."""
