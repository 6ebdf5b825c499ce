"""What runs on bids."""
