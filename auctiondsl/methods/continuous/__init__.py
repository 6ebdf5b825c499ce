"""Continuous values: a truthful mechanism, and a bound on all others."""
