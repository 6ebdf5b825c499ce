"""Auctions for the sales still to come, learnt from a table of past ones."""
