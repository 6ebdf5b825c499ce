"""An auction as a Pyomo model or an LP or MPS file, and a proof as a VIPR file."""
