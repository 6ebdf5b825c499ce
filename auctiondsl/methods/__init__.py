"""An `Auction` to an exact sparse program, and its solution back."""
