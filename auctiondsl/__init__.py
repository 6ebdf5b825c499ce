"""Revenue-optimal auctions for correlated bidders, with exact proofs."""
