"""From a solver's floats to an exact optimum."""
