"""Floating-point solvers."""
