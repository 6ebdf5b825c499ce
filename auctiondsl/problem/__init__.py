"""Frozen values: auctions, priors, markets, mechanisms and proofs."""
