"""Whole and rational numbers, singly and in arrays that never wrap around."""
