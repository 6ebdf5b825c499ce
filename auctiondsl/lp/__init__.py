"""Exact sparse linear programs. Nothing here knows of auctions."""
