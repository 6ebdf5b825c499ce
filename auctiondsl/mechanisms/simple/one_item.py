"""The usual simple auctions of one item. Each is deterministic and truthful at any bids.

Where a rule leaves a tie, the earlier bidder wins and the lower price is chosen.
"""

from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property

import numpy as np

from auctiondsl.exact.numbers import Ints, Rationals, sums_by, times
from auctiondsl.mechanisms.formulas import marginals
from auctiondsl.mechanisms.ironing import ironed, revenue_curve
from auctiondsl.mechanisms.performance import Performance
from auctiondsl.mechanisms.scores import Ladder, OneWinner, ScoreAuction
from auctiondsl.mechanisms.simple.top_two import TopTwo, ranked_bids, runner_up
from auctiondsl.mechanisms.totals import Totals
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.problem.types import Profile

ZERO, ONE = Fraction(0), Fraction(1)


@dataclass(frozen=True)
class SecondPrice(OneWinner):
    """The highest bid wins if it reaches the reserve, and pays the reserve or the next bid."""

    auction: Auction = field(repr=False)
    reserve: Fraction = ZERO

    @classmethod
    def best(cls, auction: Auction) -> "SecondPrice":
        return cls(auction, TopTwo(auction).best_reserve())

    def deal(self, bids: Profile) -> tuple[int, Fraction] | None:
        winner = bids.index(max(bids))
        price = max([self.reserve, *bids[:winner], *bids[winner + 1 :]])
        return (winner, price) if bids[winner] >= price else None

    def totals(self) -> Totals:
        return TopTwo(self.auction, self.reserve).second_price(self.reserve)

    def performance(self, prior: Joint | None = None) -> Performance:
        """Under a listed prior, over arrays."""
        joint = prior or self.auction.joint
        values = sorted({ZERO, self.reserve}.union(*joint.types))
        scaled, bids = (
            Rationals.of(values),
            ranked_bids(joint, {v: k for k, v in enumerate(values)}),
        )
        prices = np.maximum(runner_up(bids), values.index(self.reserve))
        sold = bids.max(axis=1) >= prices
        winners, weights = bids[sold].argmax(axis=1), joint.weights[sold]

        def expected(amounts: Ints, denominator: int) -> tuple[Fraction, ...]:
            sums = sums_by(winners, amounts, joint.bidders).tolist()
            return tuple(Fraction(s, joint.total * denominator) for s in sums)

        served = expected(weights, 1)
        paid, received = (
            expected(times(weights, scaled.numerators[ranks]), scaled.denominator)
            for ranks in (prices[sold], bids[sold].max(axis=1))
        )
        return Performance(served, paid, received, sum(served, ZERO))


@dataclass(frozen=True)
class PostedPrice(ScoreAuction):
    """One price for all. The bidders are asked in order, so a higher bid gains nothing."""

    auction: Auction = field(repr=False)
    price: Fraction

    @classmethod
    def best(cls, auction: Auction) -> "PostedPrice":
        return cls(auction, TopTwo(auction).best_price())

    @cached_property
    def ladders(self) -> tuple[Ladder, ...]:
        return (Ladder((self.price,), (ONE,)),) * len(self.auction.bidders)


@dataclass(frozen=True)
class Myerson(ScoreAuction):
    """The optimal auction for independent bidders with this prior's marginals.

    A bid counts as the highest value of the bidder's support that it reaches. The highest ironed
    virtual value wins unless it is negative, and pays the least value that would still have won.
    """

    auction: Auction = field(repr=False)

    @cached_property
    def ladders(self) -> tuple[Ladder, ...]:
        return tuple(map(cache(_virtual_ladder), marginals(self.auction)))


def ironed_virtual_values(values: tuple[Fraction, ...], weights: Ints) -> list[Fraction]:
    return ironed(revenue_curve(values, weights.tolist()), weights.tolist())


def _virtual_ladder(marginal: Joint) -> Ladder:
    values = marginal.types[0]
    return Ladder.of(values, ironed_virtual_values(values, marginal.weights))
