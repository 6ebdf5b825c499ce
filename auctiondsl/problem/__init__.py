"""The problem: an auction, its prior, its market and its rules, as frozen values."""
