"""Independent Bayesian bidders, by their interim chances."""
