"""Groups of like bidders, in words."""

from collections.abc import Sequence

from auctiondsl.presentation.text import bidder_name, some
from auctiondsl.problem.auction import Auction


def group_name(auction: Auction, members: Sequence[int]) -> str:
    """`each bidder`, `ann`, `bidders 3 to 500` or `ann, cy`."""
    if len(members) == 1:
        return bidder_name(auction, members[0])
    if len(members) == len(auction.bidders):
        return "each bidder"
    names = [auction.bidders[i] for i in members]
    in_a_row = len(members) > 2 and members[-1] - members[0] == len(members) - 1
    text = f"{names[0]} to {names[-1]}" if in_a_row else some(names, 4)
    return f"bidders {text}" if names[0].isdigit() else text
