"""Pyomo abstract models that read like the paper, each usable alone."""
