"""Single-item mechanisms that offer each bidder a random price, set by the others' bids."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from auctiondsl.exact.numbers import Ints, Rationals
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Profile


@dataclass(frozen=True, eq=False)
class BidTable:
    """A number at each of some bid vectors, which are keys of the prior's grid."""

    keys: Ints
    numbers: Rationals

    def __post_init__(self) -> None:
        self.keys.setflags(write=False)

    def __len__(self) -> int:
        return len(self.keys)


@dataclass(frozen=True, eq=False)
class PriceMechanism(Mechanism):
    """`offers[i]` gives, at a bid vector, the chance that bidder i's price is her own entry in it.

    She wins, and pays the price, when her bid reaches it. With the chance that is left, and on
    lines with no offer, she cannot win. Her price never depends on her own bid, so the mechanism is
    truthful and nobody pays more than her bid. This is y in Appendix D.2.
    """

    auction: Auction
    offers: tuple[BidTable, ...] = field(repr=False)

    @cached_property
    def menus(self) -> tuple[dict[tuple[int, ...], list[tuple[Fraction, Fraction]]], ...]:
        """For each bidder and line (the places of the others' bids): (price, chance), by price."""
        joint = self.auction.joint
        menus: tuple[dict[tuple[int, ...], list[tuple[Fraction, Fraction]]], ...]
        menus = tuple({} for _ in self.offers)
        for i, table in enumerate(self.offers):
            order = np.argsort(table.keys, kind="stable")
            points = joint.grid.index(table.keys[order]).tolist()
            for point, chance in zip(points, table.numbers.take(order).fractions(), strict=True):
                price = joint.types[i][point.pop(i)]
                menus[i].setdefault(tuple(point), []).append((price, chance))
        return menus

    def listed(self) -> Iterator[tuple[int, tuple[int, ...], Fraction]]:
        """Each offer: its bidder, the places of the bids in which she bids it, and its chance."""
        for i, table in enumerate(self.offers):
            points = self.auction.joint.grid.index(table.keys).tolist()
            for point, chance in zip(points, table.numbers.fractions(), strict=True):
                yield i, tuple(point), chance

    def prices(self, bidder: int, bids: Profile) -> list[tuple[Fraction, Fraction]]:
        """The prices that the bidder faces given the others' bids, each with its chance."""
        places = zip(self.auction.joint.positions, bids, strict=True)
        line = tuple(place.get(bid, -1) for i, (place, bid) in enumerate(places) if i != bidder)
        return list(self.menus[bidder].get(line, ()))

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        left = Fraction(1)
        for i, bid in enumerate(bids):
            for price, chance in self.prices(i, bids):
                if price <= bid:
                    left -= chance
                    yield sale(len(bids), i, price, chance)
        yield sale(len(bids), None, Fraction(0), left)


def price_mechanism(
    auction: Auction, offers: Mapping[tuple[int, tuple[int, ...]], Fraction]
) -> PriceMechanism:
    """From the chance of each offer, by its bidder and its places."""
    rows = np.array([(i, *point) for i, point in offers], np.int64)
    rows = rows.reshape(-1, len(auction.bidders) + 1)
    keys, chances = auction.joint.grid.keys(rows[:, 1:]), Rationals.of(list(offers.values()))
    own = (rows[:, 0] == i for i in range(len(auction.bidders)))
    return PriceMechanism(auction, tuple(BidTable(keys[k], chances.take(k)) for k in own))


def sale(bidders: int, winner: int | None, price: Fraction, chance: Fraction) -> Outcome:
    """The outcome in which one bidder, or nobody, gets the single item at a price."""
    allocation, payments = [Fraction(0)] * bidders, [Fraction(0)] * bidders
    if winner is not None:
        allocation[winner], payments[winner] = Fraction(1), price
    return Outcome(chance, tuple(allocation), tuple(payments))
