"""Single-item mechanisms that offer each bidder a random price, set by the others' bids."""

import itertools
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from auctiondsl.exact.numbers import Ints, Rationals
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Profile

#: Prices, each with its chance, from the lowest.
RandomPrice = Sequence[tuple[Fraction, Fraction]]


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
        return sales(bids, [self.prices(i, bids) for i in range(len(bids))])

    @cached_property
    def _extended(self) -> "Extended":
        return Extended(self)

    def extended(self) -> "Extended":
        return self._extended


class _Takers:
    """How high one bidder can bid while a rival still takes his offer. Bids are places."""

    def __init__(self, mechanism: PriceMechanism, bidder: int) -> None:
        self._bidder = bidder
        planes = defaultdict(list)
        for rival, point, chance in mechanism.listed():
            if rival != bidder and chance:
                planes[self._plane(rival, point)].append((point[rival], point[bidder]))
        #: In each plane: the rival's prices in order, and her highest bid behind any up to each.
        self._steps = {}
        for plane, offers in planes.items():
            prices, her_bids = zip(*sorted(offers), strict=True)
            self._steps[plane] = prices, [-1, *itertools.accumulate(her_bids, max)]

    def _plane(self, rival: int, point: Sequence[int]) -> tuple[int, ...]:
        return rival, *(k for i, k in enumerate(point) if i not in (rival, self._bidder))

    def highest(self, point: Sequence[int]) -> int:
        """Her highest bid at which a rival would take an offer, given the others' bids, or -1."""
        found = -1
        for rival, bid in enumerate(point):
            if steps := self._steps.get(self._plane(rival, point)):
                prices, her_bids = steps
                found = max(found, her_bids[bisect_right(prices, bid)])
        return found


@dataclass(frozen=True, eq=False)
class Extended(Mechanism):
    """A mechanism of prices that also sells against bids that its prior never had.

    The others' bids are rounded down to their supports, so the offers that can be taken together
    are those of a bid vector that the checker saw. A bidder who still has no offer is asked the
    lowest price at which she is highest and, from there up, no rival would take an offer. So she
    displaces nobody, and her price does not depend on her own bid.
    """

    plain: PriceMechanism

    @property
    def auction(self) -> Auction:  # type: ignore[override]
        return self.plain.auction

    @cached_property
    def _takers(self) -> dict[int, _Takers]:
        """By bidder, filled as they are needed."""
        return {}

    def _rounded(self, bids: Profile) -> list[int]:
        """The place of each bid in its support, or -1 if it is below it."""
        pairs = zip(self.auction.joint.types, bids, strict=True)
        return [bisect_right(support, bid) - 1 for support, bid in pairs]

    def _offers(self, bidder: int, point: Sequence[int]) -> RandomPrice:
        line = (*point[:bidder], *point[bidder + 1 :])
        return [offer for offer in self.plain.menus[bidder].get(line, ()) if offer[1]]

    def _last_resort(self, bidder: int, bids: Profile, point: Sequence[int]) -> RandomPrice:
        """The price for a bidder with no offer, if she is highest."""
        if bidder not in self._takers:
            self._takers[bidder] = _Takers(self.plain, bidder)
        support = self.auction.joint.types[bidder]
        clear = self._takers[bidder].highest(point) + 1
        if clear == len(support):
            return []
        floor = support[clear] if clear else Fraction(0)
        return [(max([floor, *bids[:bidder], *bids[bidder + 1 :]]), Fraction(1))]

    def has_offer(self, bids: Profile) -> bool:
        """Whether some bidder could win by bidding enough."""
        point = self._rounded(bids)
        menus = (
            self._offers(i, point) or self._last_resort(i, bids, point) for i in range(len(bids))
        )
        return any(menus)

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        point, highest = self._rounded(bids), bids.index(max(bids))
        menus = [self._offers(i, point) for i in range(len(bids))]
        menus[highest] = menus[highest] or self._last_resort(highest, bids, point)
        return sales(bids, menus)

    def extended(self) -> "Extended":
        return self


def price_mechanism(
    auction: Auction, offers: Mapping[tuple[int, tuple[int, ...]], Fraction]
) -> PriceMechanism:
    """From the chance of each offer, by its bidder and its places."""
    rows = np.array([(i, *point) for i, point in offers], np.int64)
    rows = rows.reshape(-1, len(auction.bidders) + 1)
    keys, chances = auction.joint.grid.keys(rows[:, 1:]), Rationals.of(list(offers.values()))
    own = (rows[:, 0] == i for i in range(len(auction.bidders)))
    return PriceMechanism(auction, tuple(BidTable(keys[k], chances.take(k)) for k in own))


def sales(bids: Profile, menus: Sequence[RandomPrice]) -> Iterator[Outcome]:
    """Each bidder takes any price of hers that her bid reaches."""
    left = Fraction(1)
    for i, (bid, menu) in enumerate(zip(bids, menus, strict=True)):
        for price, chance in menu:
            if price <= bid:
                left -= chance
                yield sale(len(bids), i, price, chance)
    yield sale(len(bids), None, Fraction(0), left)


def sale(bidders: int, winner: int | None, price: Fraction, chance: Fraction) -> Outcome:
    """The outcome in which one bidder, or nobody, gets the single item at a price."""
    allocation, payments = [Fraction(0)] * bidders, [Fraction(0)] * bidders
    if winner is not None:
        allocation[winner], payments[winner] = Fraction(1), price
    return Outcome(chance, tuple(allocation), tuple(payments))
