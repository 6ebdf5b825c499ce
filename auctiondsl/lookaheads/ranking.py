"""The k highest bidders. A tie ranks the earlier bidder higher."""

import heapq
import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from auctiondsl.errors import InputError
from auctiondsl.mechanisms.mechanism import Outcome
from auctiondsl.mechanisms.prices import sale
from auctiondsl.problem.auction import Auction, require_auction
from auctiondsl.problem.types import Profile

#: A winner, her price, and the chance of that.
Sale = tuple[int, Fraction, Fraction]


@dataclass(frozen=True)
class Top:
    """The set K of §5, and the best bid outside it. Neither changes as a member's bid rises."""

    #: In the order of the bidders, not of their bids.
    members: tuple[int, ...]
    #: The (k+1)-th bid, or 0 if every bidder is a member.
    cut: Fraction
    #: Who made that bid, or the number of bidders if nobody did.
    next_bidder: int

    @classmethod
    def of(cls, bids: Profile, k: int) -> "Top":
        if k >= len(bids):
            return cls(tuple(range(len(bids))), Fraction(0), len(bids))
        *members, next_bidder = heapq.nlargest(k + 1, range(len(bids)), key=bids.__getitem__)
        return cls(tuple(sorted(members)), bids[next_bidder], next_bidder)

    def admits(self, member: int, bid: Fraction) -> bool:
        """Whether the member would stay one with this bid."""
        return bid > self.cut or (bid == self.cut and member < self.next_bidder)

    def joined(self, own: Profile, rest: Profile) -> Profile:
        """A number for each bidder: the members' from `own`, and the others' from `rest`."""
        inside = dict(zip(self.members, own, strict=True))
        return tuple(inside.get(i, value) for i, value in enumerate(rest))


def kept_bidders(auction: Auction, k: int) -> int:
    """A valid k for the auction, cut down to the number of bidders.

    A procurement is covered as the auction in values that it is, where the lowest costs are on top.
    """
    require_auction(auction).require_known("the lookahead auction", "procurement")
    if auction.valuation != "single-item":
        raise InputError(
            f"looking ahead needs a single item, but the valuation is {auction.valuation}",
            "It ranks the bidders by their one value. `auc solve` handles this auction whole.",
            auction.places.get("valuation"),
        )
    hint = "It is the number of highest bidders who may win."
    try:
        whole = operator.index(k)
    except TypeError:
        raise InputError(f"k must be a whole number, not {k!r}", hint) from None
    if whole < 1:
        raise InputError(f"k must be at least 1, not {whole}", hint)
    return min(whole, len(auction.bidders))


def outcomes_of(sales: Iterable[Sale], bidders: int) -> Iterator[Outcome]:
    """The sales, and no sale with the chance that is left."""
    left = Fraction(1)
    for winner, price, chance in sales:
        left -= chance
        yield sale(bidders, winner, price, chance)
    yield sale(bidders, None, Fraction(0), left)
