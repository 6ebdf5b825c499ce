"""Lotteries, decompositions, lookahead and the simple auctions."""
