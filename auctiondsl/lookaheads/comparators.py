"""The three auctions that bound the lookahead auction's revenue from below (§5.1).

Each sells to the top k only. The paper's payments invite lies, so here a winner pays the least bid
with which she would still have won.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction

from auctiondsl.errors import InputError
from auctiondsl.exact.numbers import exact, number_text
from auctiondsl.lookaheads.lookahead import Lookahead
from auctiondsl.lookaheads.ranking import Sale, Top, outcomes_of
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Profile


def markup(k: int, t: object) -> Fraction:
    """A valid t. By default it is the one that the proof of Theorem 5.1 takes."""
    if t is None and k == 1:
        raise InputError("the default t = (2k - 1)/(k - 1) needs k of at least 2", "Give a t.")
    chosen = Fraction(2 * k - 1, k - 1) if t is None else exact(t)
    if chosen < 1:
        raise InputError(f"t must be at least 1, not {number_text(chosen)}")
    return chosen


@dataclass(frozen=True, eq=False)
class KHighest(Mechanism):
    """The optimal auction, but only the top k may win, and never for less than the next bid."""

    auction: Auction
    k: int
    optimum: PriceMechanism = field(repr=False)

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        top = Top.of(bids, self.k)
        sales = (
            (i, max(price, top.cut), chance)
            for i in top.members
            for price, chance in self.optimum.prices(i, bids)
            if price <= bids[i]
        )
        return outcomes_of(sales, len(bids))


@dataclass(frozen=True, eq=False)
class FixedPrice(Mechanism):
    """One of the top k is held in reserve, at random. The rest are offered t times the next bid,
    in the order of their seats. If none accepts, the reserve bidder wins and pays the next bid.
    """

    auction: Auction
    k: int
    t: Fraction

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        top, chance = Top.of(bids, self.k), Fraction(1, self.k)
        price = self.t * top.cut
        high = [i for i in top.members if bids[i] >= price]
        sales = (
            next(((i, price, chance) for i in high if i != reserve), (reserve, top.cut, chance))
            for reserve in top.members
        )
        return outcomes_of(sales, len(bids))


@dataclass(frozen=True, eq=False)
class Pivot(Mechanism):
    """One of the top k is the pivot, at random. If another bids t times the next bid or more, the
    lookahead auction runs. Otherwise the pivot wins and pays the next bid.
    """

    auction: Auction
    k: int
    t: Fraction
    lookahead: Lookahead = field(repr=False)

    def _sales(self, bids: Profile) -> Iterator[Sale]:
        top, chance = Top.of(bids, self.k), Fraction(1, self.k)
        trigger = self.t * top.cut
        high = {i for i in top.members if bids[i] >= trigger}
        inner = list(self.lookahead.sales(top, bids)) if high else []
        for pivot in top.members:
            if not high - {pivot}:
                yield pivot, top.cut, chance
                continue
            for i, price, p in inner:
                # A bidder who alone sets off the inner auction needed the trigger to win.
                alone = high - {pivot} == {i}
                yield i, max(price, trigger) if alone else price, chance * p

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        return outcomes_of(self._sales(bids), len(bids))
