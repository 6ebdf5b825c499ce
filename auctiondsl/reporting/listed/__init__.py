"""Mechanisms and proofs that speak of listed profiles, in words, tables and pictures."""
