"""The ways to find an optimum and its proof, a folder each. `choosing` lists them."""
