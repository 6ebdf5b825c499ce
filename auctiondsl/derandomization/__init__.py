"""Lotteries over deterministic mechanisms (§4 of the paper)."""
