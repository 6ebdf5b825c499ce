"""Each rule as rows of the master program."""
