"""Text and tables to an `Auction`."""
