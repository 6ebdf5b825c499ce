"""Fitting candidates to past auctions, in floats, and choosing among them."""
