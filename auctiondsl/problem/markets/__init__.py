"""What types mean, and which allocations are feasible."""
