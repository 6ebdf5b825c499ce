"""Proofs as data, their format, and the checker's rules for listed priors."""
