"""Questions asked of many solves: compare, sweep, evaluate."""
