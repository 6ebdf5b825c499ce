"""The usual simple auctions of one item. Each is deterministic and truthful at any bids.

Where a rule leaves a tie, the earlier bidder wins and the lower price is chosen.
"""

import itertools
from abc import abstractmethod
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property

import numpy as np

from auctiondsl.exact.numbers import Index, Ints, Rationals, plus, sums_by, times
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.performance import Performance
from auctiondsl.mechanisms.prices import sale
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.problem.types import Profile

ZERO, ONE = Fraction(0), Fraction(1)


class _Levels:
    """A prior with every value replaced by its rank among all the values, 0 and one price."""

    def __init__(self, joint: Joint, price: Fraction = ZERO) -> None:
        self.joint = joint
        self.values: list[Fraction] = sorted({ZERO, price}.union(*joint.types))
        self.scaled = Rationals.of(self.values)
        self.rank = {value: k for k, value in enumerate(self.values)}
        #: For each bidder, the ranks of her types.
        self.supports = [np.array([self.rank[v] for v in support]) for support in joint.types]
        self.bids: Index = _looked_up(self.supports, joint)

    def mass(self, ranks: Index) -> Ints:
        """The weight of the profiles at each rank, given a rank for each profile."""
        return sums_by(ranks, self.joint.weights, len(self.values))

    def performance(self, winners: Index, prices: Index, sold: Index) -> Performance:
        """From each profile's winner and the rank of her price, in the profiles that sell."""
        joint, scaled = self.joint, self.scaled
        winners, weights = winners[sold], joint.weights[sold]

        def expected(amounts: Ints, denominator: int) -> tuple[Fraction, ...]:
            sums = sums_by(winners, amounts, joint.bidders).tolist()
            return tuple(Fraction(s, joint.total * denominator) for s in sums)

        served = expected(weights, 1)
        paid, received = (
            expected(times(weights, scaled.numerators[ranks]), scaled.denominator)
            for ranks in (prices[sold], self.bids[sold, winners])
        )
        return Performance(served, paid, received, sum(served, ZERO))


def _looked_up(tables: list[Index], joint: Joint) -> Index:
    """Each profile, with each type replaced by its entry in the bidder's table."""
    return np.stack([table[joint.index[:, i]] for i, table in enumerate(tables)], axis=1)


def _runner_up(ranks: Index) -> Index:
    """The second highest in each row, and 0 if there is only one."""
    return np.sort(np.c_[np.zeros(len(ranks), np.int64), ranks], axis=1)[:, -2]


def _from_the_top(amounts: Ints) -> Ints:
    return np.cumsum(amounts.astype(object)[::-1])[::-1]


class SimpleAuction(Mechanism):
    @abstractmethod
    def deal(self, bids: Profile) -> tuple[int, Fraction] | None:
        """The winner and her price, if there is one."""

    @abstractmethod
    def performance(self) -> Performance:
        """Under the auction's prior, over arrays."""

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        winner, price = self.deal(bids) or (None, ZERO)
        yield sale(len(bids), winner, price, ONE)


@dataclass(frozen=True)
class SecondPrice(SimpleAuction):
    """The highest bid wins if it reaches the reserve, and pays the reserve or the next bid."""

    auction: Auction = field(repr=False)
    reserve: Fraction = ZERO

    @classmethod
    def best(cls, auction: Auction) -> "SecondPrice":
        """Between two values, revenue never falls as the reserve rises, so values suffice."""
        levels = _Levels(auction.joint)
        values = levels.scaled.numerators
        first, second = levels.mass(levels.bids.max(axis=1)), levels.mass(_runner_up(levels.bids))
        at_reserve = times(values, _from_the_top(first) - _from_the_top(second))
        revenues = plus(at_reserve, _from_the_top(times(values, second)))
        return cls(auction, levels.values[revenues.argmax()])

    def deal(self, bids: Profile) -> tuple[int, Fraction] | None:
        winner = bids.index(max(bids))
        price = max([self.reserve, *bids[:winner], *bids[winner + 1 :]])
        return (winner, price) if bids[winner] >= price else None

    def performance(self) -> Performance:
        levels = _Levels(self.auction.joint, self.reserve)
        prices = np.maximum(_runner_up(levels.bids), levels.rank[self.reserve])
        sold = np.flatnonzero(levels.bids.max(axis=1) >= prices)
        return levels.performance(levels.bids.argmax(axis=1), prices, sold)


@dataclass(frozen=True)
class PostedPrice(SimpleAuction):
    """One price for all. The bidders are asked in order, so a higher bid gains nothing."""

    auction: Auction = field(repr=False)
    price: Fraction

    @classmethod
    def best(cls, auction: Auction) -> "PostedPrice":
        levels = _Levels(auction.joint)
        buying = _from_the_top(levels.mass(levels.bids.max(axis=1)))
        return cls(auction, levels.values[times(levels.scaled.numerators, buying).argmax()])

    def deal(self, bids: Profile) -> tuple[int, Fraction] | None:
        return next(((i, self.price) for i, bid in enumerate(bids) if bid >= self.price), None)

    def performance(self) -> Performance:
        levels = _Levels(self.auction.joint, self.price)
        prices = np.full(len(levels.bids), levels.rank[self.price])
        willing = levels.bids >= prices[:, None]
        sold = np.flatnonzero(willing.any(axis=1))
        return levels.performance(willing.argmax(axis=1), prices, sold)


def ironed_virtual_values(values: tuple[Fraction, ...], weights: Ints) -> list[Fraction]:
    """For each value, from the lowest: the slope of the revenue curve's concave hull."""
    scaled = Rationals.of(values)
    buying = _from_the_top(weights)
    curve = [*zip(buying.tolist(), (scaled.numerators * buying).tolist(), strict=True), (0, 0)]
    # Stretches of values that share a slope, as (revenue, weight, count), pooled until they rise.
    pools: list[tuple[int, int, int]] = []
    for (more, earned), (fewer, kept) in itertools.pairwise(curve):
        revenue, weight, count = earned - kept, more - fewer, 1
        while pools and pools[-1][0] * weight >= revenue * pools[-1][1]:
            below = pools.pop()
            revenue, weight, count = revenue + below[0], weight + below[1], count + below[2]
        pools.append((revenue, weight, count))
    return [Fraction(r, w * scaled.denominator) for r, w, count in pools for _ in range(count)]


@dataclass(frozen=True)
class Myerson(SimpleAuction):
    """The optimal auction for independent bidders with this prior's marginals.

    A bid counts as the highest value of the bidder's support that it reaches. The highest ironed
    virtual value wins unless it is negative, and pays the least value that would still have won.
    """

    auction: Auction = field(repr=False)

    @cached_property
    def _scores(self) -> list[Index]:
        """Rising with each bidder's types, and never tied across bidders. 0 cannot win."""
        joint = self.auction.joint
        virtual = [
            ironed_virtual_values(support, sums_by(joint.index[:, i], joint.weights, len(support)))
            for i, support in enumerate(joint.types)
        ]
        rank = {v: k for k, v in enumerate(sorted(set().union(*virtual)), 1)}
        return [
            np.array([rank[v] * joint.bidders - i if v >= 0 else 0 for v in listed])
            for i, listed in enumerate(virtual)
        ]

    def deal(self, bids: Profile) -> tuple[int, Fraction] | None:
        types = self.auction.joint.types
        reached = (bisect_right(support, bid) for support, bid in zip(types, bids, strict=True))
        scores = [own[k - 1] if k else 0 for own, k in zip(self._scores, reached, strict=True)]
        if not max(scores):
            return None
        winner = scores.index(max(scores))
        rival = sorted([0, *scores])[-2]
        return winner, types[winner][bisect_left(self._scores[winner].tolist(), rival + 1)]

    def performance(self) -> Performance:
        levels = _Levels(self.auction.joint)
        scores = _looked_up(self._scores, levels.joint)
        winners, rivals, sold = scores.argmax(axis=1), _runner_up(scores), scores.any(axis=1)
        prices = np.zeros(len(scores), np.int64)
        for i, (own, support) in enumerate(zip(self._scores, levels.supports, strict=True)):
            hers = sold & (winners == i)
            prices[hers] = support[np.searchsorted(own, rivals[hers], side="right")]
        return levels.performance(winners, prices, np.flatnonzero(sold))
