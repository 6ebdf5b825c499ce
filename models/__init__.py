"""Pyomo abstract models that read like the paper, each usable alone.

`prior` says what data they all take, and `incentives` and `rules` hold the rows that they share.
"""
