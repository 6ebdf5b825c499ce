"""Solving the abstract models of `models/` through Pyomo."""
