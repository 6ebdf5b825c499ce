"""The checker's own statement of what lots are worth, and of what each quantity means."""

from collections.abc import Iterator, Sequence

from auctiondsl.certificates.require import Q, q
from auctiondsl.mechanisms.tables import Point
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.rules import Term
from auctiondsl.problem.types import Lot


class Valuer:
    """What some lots are worth to each bidder, by the true types."""

    def __init__(self, auction: Auction, lots: Sequence[Lot]) -> None:
        self.auction, self.lots = auction, lots
        self._interdependent = bool(auction.general and auction.general.interdependent)
        self._known: dict[tuple[int, Point | int], list[Q]] = {}

    def values(self, bidder: int, true: Point) -> list[Q]:
        key = bidder, true if self._interdependent else true[bidder]
        if key not in self._known:
            found = self.auction.market.values_at(bidder, self.auction.bids_at(true), self.lots)
            self._known[key] = list(map(q, found))
        return self._known[key]


def per_lot_and_payment(
    term: Term, point: Point, valuer: Valuer
) -> Iterator[tuple[int, list[Q], int]]:
    """The quantity at a profile: bidders, what each of their lots adds, and what a payment adds."""
    i, lots = term.bidder, valuer.lots
    match term.quantity:
        case "revenue":
            yield from ((i, [], 1) for i in range(len(point)))
        case "welfare":
            yield from ((i, valuer.values(i, point), 0) for i in range(len(point)))
        case "payment":
            yield i, [], 1
        case "utility":
            yield i, valuer.values(i, point), -1
        case "share":
            yield i, list(map(q, lots)), 0
        case "gets":
            yield i, [q(term.which in lot) for lot in lots], 0
        case "chance":
            assert valuer.auction.general
            outcome = valuer.auction.general.outcomes[term.which]
            yield 0, [q(lot == outcome) for lot in lots], 0
        case other:
            assert other == "constant"
