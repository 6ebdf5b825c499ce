"""The three forms that a learnt auction takes, in exact numbers.

In each, a bidder faces a price that the others' bids set, and wins if her bid reaches it. So how
well it was fitted bears on revenue alone. `checking` has the conditions under which that is so.
A rule's `prices` leaves out those who are not in the lead, whose bids are below their prices.
Bids are values here, also in a procurement, and a value of 0 is an absent bidder.
"""

import random
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Context, Decimal
from fractions import Fraction
from typing import NamedTuple, NoReturn

from auctiondsl.errors import InputError
from auctiondsl.exact.numbers import Index
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.prices import sales
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Prior
from auctiondsl.problem.types import Profile, Type

ZERO, ONE = Fraction(0), Fraction(1)
#: Decimal's ln and exp are correctly rounded, so a signal is the same on every machine.
_WORKING, _SIGNAL = Context(prec=16), Context(prec=6)


def _decimal(value: Fraction) -> Decimal:
    return _WORKING.divide(value.numerator, value.denominator)


def _rivals(bids: Profile, bidder: int) -> Profile:
    return (*bids[:bidder], *bids[bidder + 1 :])


class Power(NamedTuple):
    """One factor of a signal: a rival's bid, raised to an exponent."""

    #: The rival's seat or, if `by_rank`, his place among the rivals from the best. Both from 0.
    rival: int
    by_rank: bool
    exponent: Fraction
    #: The factor if he is absent. Without one, his bid is read as usual.
    absent: Fraction | None = None


BEST_RIVAL = (Power(0, True, ONE),)


class Band(NamedTuple):
    """From the signal `start` up to the next band's, the reserve is `fixed + factor * signal`."""

    start: Fraction
    fixed: Fraction
    factor: Fraction


@dataclass(frozen=True)
class Reserve:
    """A reserve that the rivals' bids set. In a procurement, all its amounts are costs."""

    #: The signal is the product of these, to six digits. The best rival's bid alone is not rounded.
    powers: tuple[Power, ...]
    bands: tuple[Band, ...]
    #: The reserve when every rival is absent.
    alone: Fraction
    #: In a power, a lower bid counts as this.
    least: Fraction = ONE

    @classmethod
    def fixed(cls, amount: Fraction) -> "Reserve":
        return cls((), (Band(ZERO, amount, ZERO),), amount)

    def _signal(self, auction: Auction, bids: Profile, bidder: int) -> Fraction:
        ranked = sorted(_rivals(bids, bidder), reverse=True)
        if self.powers == BEST_RIVAL:
            return Fraction(auction.told(ranked[0]))
        logarithm = Decimal(0)
        for rival, by_rank, exponent, absent in self.powers:
            bid = ranked[rival] if by_rank else bids[rival]
            base, power = max(auction.told(bid), self.least), exponent
            if absent is not None and not bid:
                base, power = absent, ONE
            logarithm = _WORKING.fma(_WORKING.ln(_decimal(base)), _decimal(power), logarithm)
        return Fraction(_SIGNAL.exp(logarithm))

    def amount(self, auction: Auction, bids: Profile, bidder: int) -> Fraction:
        if not any(_rivals(bids, bidder)):
            return self.alone
        signal = self._signal(auction, bids, bidder)
        band = self.bands[bisect_right(self.bands, signal, key=lambda band: band.start) - 1]
        return band.fixed + band.factor * signal


@dataclass(frozen=True)
class Reserves:
    """The highest weighted bid leads, the earlier of equals. Only the leader can win.

    Her price is the least that she could bid and lead, or her reserve if that is more.
    """

    weights: tuple[Fraction, ...]
    reserves: tuple[Reserve, ...]

    @classmethod
    def second_price(cls, auction: Auction) -> "Reserves":
        count = len(auction.bidders)
        return cls((ONE,) * count, (Reserve.fixed(auction.told(ZERO)),) * count)

    def prices(self, auction: Auction, bids: Profile) -> dict[int, Fraction]:
        scores = tuple(weight * bid for weight, bid in zip(self.weights, bids, strict=True))
        leader = scores.index(max(scores))
        threshold = max(_rivals(scores, leader), default=ZERO) / self.weights[leader]
        reserve = auction.told(self.reserves[leader].amount(auction, bids, leader))
        return {leader: max(threshold, reserve)}


class Steps(NamedTuple):
    """A bid has the score of the highest step that it reaches. Below the first it cannot win."""

    bids: tuple[Fraction, ...]
    scores: tuple[Fraction, ...]


@dataclass(frozen=True)
class Scores:
    """Myerson's form. The highest score wins, the earlier of equals, at her least winning step."""

    ladders: tuple[Steps, ...]

    def prices(self, auction: Auction, bids: Profile) -> dict[int, Fraction]:
        ranking = sorted(
            (-ladder.scores[step - 1], i)
            for i, ladder in enumerate(self.ladders)
            if (step := bisect_right(ladder.bids, bids[i]))
        )
        if not ranking:
            return {}
        leader, lowest = ranking[0][1], 0
        ladder = self.ladders[leader]
        for score, runner_up in ranking[1:2]:
            lowest = (bisect_left if leader < runner_up else bisect_right)(ladder.scores, -score)
        return {leader: ladder.bids[lowest]}


@dataclass(frozen=True, eq=False)
class PriceTable:
    """Prices by the others' bids, rounded down to grids.

    With fewer grids than bidders, only the highest bidders take the table's seats, in their own
    order, and no price is below the next bid. A rival's bid above the ceiling is off the table:
    the price is then that bid, and of equal bids the earlier wins.
    """

    grids: tuple[tuple[Fraction, ...], ...]
    #: For each seat, an array with an axis for each other seat. An entry is her price, as a place
    #: in her grid. The place past its end means that she cannot win.
    places: tuple[Index, ...]
    ceiling: Fraction

    def prices(self, auction: Auction, bids: Profile) -> dict[int, Fraction]:
        order = sorted(range(len(bids)), key=lambda i: -bids[i])
        ranked = [*(bids[i] for i in order), ZERO]
        if ranked[1] > self.ceiling:
            return {order[0]: ranked[1]}
        seated, floor = sorted(order[: len(self.grids)]), ranked[len(self.grids)]
        point = [
            bisect_right(grid, bids[i]) - 1 for grid, i in zip(self.grids, seated, strict=True)
        ]
        prices = {}
        for seat, (bidder, grid) in enumerate(zip(seated, self.grids, strict=True)):
            place = self.places[seat][*point[:seat], *point[seat + 1 :]]
            if place < len(grid) and (bidder == order[0] or ranked[0] <= self.ceiling):
                prices[bidder] = max(grid[place], floor)
        return prices


Rule = Reserves | Scores | PriceTable


@dataclass(frozen=True)
class NoPrior(Prior):
    """What a learnt auction has in place of a prior: it keeps none of the bids that it saw."""

    count: int

    @property
    def bidders(self) -> int:
        return self.count

    def expand(self) -> NoReturn:
        raise InputError("a learnt auction has no prior", "`evaluate` runs it on one of yours.")

    @property
    def supports(self) -> NoReturn:
        self.expand()

    @property
    def size(self) -> NoReturn:
        self.expand()

    def given(self, known: Mapping[int, Type]) -> NoReturn:
        self.expand()

    def sample(self, rng: random.Random) -> NoReturn:
        self.expand()


def without_prior(bidders: tuple[str, ...], title: str, worth: Fraction | None) -> Auction:
    return Auction(bidders, NoPrior(len(bidders)), title, procurement=worth)


@dataclass(frozen=True)
class LearntMechanism(Mechanism):
    """A rule for these bidders. An absent bidder never wins, which costs her nothing."""

    auction: Auction
    rule: Rule = field(repr=False)

    def outcomes(self, bids: Profile) -> Iterator[Outcome]:
        prices = self.rule.prices(self.auction, bids)
        menus = [[(prices[i], ONE)] if bid and i in prices else [] for i, bid in enumerate(bids)]
        return sales(bids, menus)

    def price(self, bidder: int, bids: Profile) -> Fraction | None:
        """The least value with which she wins against the others' values, if any does."""
        unbeatable = (1 + max(bids)) * 10**400
        raised = (*bids[:bidder], unbeatable, *bids[bidder + 1 :])
        return self.rule.prices(self.auction, raised).get(bidder)

    @property
    def treats_all_alike(self) -> bool:
        """Whether the price and the winning bid are the same in every order of the bids."""
        rule = self.rule
        if not isinstance(rule, Reserves) or len({*rule.weights}) > 1 or len({*rule.reserves}) > 1:
            return False
        return all(power.by_rank for power in rule.reserves[0].powers)

    def extended(self) -> "LearntMechanism":
        """Itself, since it was made for any bids."""
        return self
