"""Mechanisms that are truthful at all real bids, each with its rules and its exact revenue."""
