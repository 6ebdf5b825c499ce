"""Finding mechanisms and flows, mostly in floats. Nothing here is trusted."""
