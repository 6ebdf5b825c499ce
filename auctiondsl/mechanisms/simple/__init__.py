"""The usual simple auctions."""
