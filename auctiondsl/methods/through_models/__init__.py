"""Solving the abstract models of `models/` through Pyomo, to the same kinds of certificate."""
