"""Exchangeable priors, on multisets."""
