"""Auctions in which the highest scores win, and each winner pays the least bid that would have won.

Myerson's auction, second price and a posted price are all of this kind. So are selling the items
separately and selling them as one bundle.
"""

import itertools
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from auctiondsl.certificates.require import fraction, require
from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import count_text
from auctiondsl.limits import MAX_PRODUCTS
from auctiondsl.mechanisms.lotteries import systematic
from auctiondsl.mechanisms.mechanism import Outcome, coupled
from auctiondsl.methods.continuous.laws import (
    ONE,
    Law,
    Polynomial,
    counts_above,
    flint,
    law_of,
    line,
    mean,
)
from auctiondsl.methods.continuous.mechanisms.running import (
    Award,
    ContinuousMechanism,
    Deal,
    Values,
)
from auctiondsl.problem.auction import Auction


class Score(NamedTuple):
    """A rising function through some points: linear between them, and with slope 1 past the last.

    At a jump it takes the upper level. A bid below the first point takes no part.
    """

    bids: tuple[Fraction, ...]
    levels: tuple[Fraction, ...]

    @classmethod
    def through(cls, *points: tuple[Fraction, Fraction]) -> "Score":
        return cls(*zip(*dict.fromkeys(points), strict=True))

    @property
    def reserve(self) -> Fraction:
        return self.bids[0]

    def at(self, bid: Fraction) -> Fraction:
        return _read_off(self.bids, self.levels, bid, bisect_right(self.bids, bid))

    def reaches(self, level: Fraction) -> Fraction:
        """The least bid that scores so much."""
        return _read_off(self.levels, self.bids, level, bisect_left(self.levels, level))

    def passes(self, level: Fraction) -> Fraction:
        """The bid from which, or above which, she scores more."""
        return _read_off(self.levels, self.bids, level, bisect_right(self.levels, level))


def _read_off(xs: Sequence[Fraction], ys: Sequence[Fraction], x: Fraction, k: int) -> Fraction:
    """The line from point k - 1 to point k, at x."""
    if k == 0:
        return ys[0]
    slope = (ys[k] - ys[k - 1]) / (xs[k] - xs[k - 1]) if k < len(xs) else 1
    return ys[k - 1] + slope * (x - xs[k - 1])


class Entrant(NamedTuple):
    law: Law
    score: Score


class Stage(NamedTuple):
    """A bidder's progress, as polynomials on [0, 1], through one level or between two."""

    #: The chance that she has been passed.
    below: Polynomial
    #: What she would pay on average if she won just where she has not been passed.
    earnings: Polynomial


def _through_level(entrant: Entrant, level: Fraction) -> Stage:
    """Ties go at random, so those who have this very score are passed at an even pace."""
    law, score = entrant
    first, last = score.reaches(level), score.passes(level)
    before = law.below(first)
    after = law.at_most(last) if score.at(last) == level else law.below(last)
    return Stage(line(before, after), line(first * (1 - before), last * (1 - after)))


def _between_levels(entrant: Entrant, low: Fraction, high: Fraction) -> Stage:
    law, score = entrant
    first, last = score.passes(low), score.reaches(high)
    bid = line(first, last)
    below = law.after(first)(bid) if first < last else flint(law.below(first)) * ONE
    return Stage(below, bid * (1 - below))


def require_few_products(count: int) -> None:
    if count > MAX_PRODUCTS:
        raise LimitError(
            f"an exact revenue takes {count_text(count)} products of polynomials; "
            f"the limit is {MAX_PRODUCTS:,}",
            "Use fewer kinds of bidder, or fewer intervals.",
        )


def contest(
    entrants: Mapping[Entrant, int], units: int
) -> dict[Entrant, tuple[Fraction, Fraction]]:
    """For one of each group of independent bidders: her chance of winning, and her mean payment."""
    marks = {level for _, score in entrants for level in score.levels}
    marks |= {score.at(v) for law, score in entrants for v in law.knots if v >= score.reserve}
    levels = sorted(marks)
    require_few_products(2 * len(levels) * len(entrants) ** 2)
    stages = [[_through_level(e, level) for e in entrants] for level in levels]
    stages += [[_between_levels(e, *ends) for e in entrants] for ends in itertools.pairwise(levels)]
    results = {}
    for place, entrant in enumerate(entrants):
        rivals = [count - 1 if k == place else count for k, count in enumerate(entrants.values())]
        chance = payment = flint(0)
        for stage in stages:
            own = stage[place]
            if own.below.degree() > 0 or own.earnings.degree() > 0:
                others = zip((other.below for other in stage), rivals, strict=True)
                wins = sum(counts_above(others, units), 0 * ONE)
                chance += mean(wins * own.below.derivative())
                payment -= mean(wins * own.earnings.derivative())
        results[entrant] = fraction(chance), fraction(payment)
    return results


class Sale(NamedTuple):
    """Some items that are sold as one lot. A bid for it is the sum of the bids for them."""

    items: tuple[int, ...]
    scores: tuple[Score, ...]

    def options(self, bids: Sequence[Fraction], units: int) -> Iterator[Deal]:
        """Each bidder's chance of the lot, and her expected payment."""
        scored = {i: s.at(bids[i]) for i, s in enumerate(self.scores) if bids[i] >= s.reserve}
        for i, score in enumerate(self.scores):
            rivals = sorted((level for k, level in scored.items() if k != i), reverse=True)
            if i not in scored or not units:
                yield Deal.nothing(1)
            elif len(rivals) < units:
                yield Deal((Fraction(1),), score.reserve)
            else:
                yield _against(score, scored[i], rivals, units)


def _against(score: Score, level: Fraction, rivals: list[Fraction], units: int) -> Deal:
    mark = rivals[units - 1]
    if level < mark:
        return Deal.nothing(1)
    tie = Fraction(units - rivals.index(mark), rivals.count(mark) + 1)
    price = tie * score.reaches(mark)
    if level == mark:
        return Deal((tie,), price)
    return Deal((Fraction(1),), price + (1 - tie) * score.passes(mark))


@dataclass(frozen=True, eq=False)
class LinearScoreAuction(ContinuousMechanism):
    auction: Auction
    sales: tuple[Sale, ...]

    def sell(self, bids: Sequence[Values]) -> Iterable[Outcome]:
        rates = [list(bid) for bid in bids]
        lotteries: list[list[tuple[Fraction, list[Award]]]] = []
        for sale in self.sales:
            sums = [sum((bid[j] for j in sale.items), Fraction(0)) for bid in bids]
            options = list(sale.options(sums, self.setting.units))
            for own, option, bid in zip(rates, options, sums, strict=True):
                for j in sale.items:
                    own[j] *= option.rates((bid,))[0] / (bid or 1)
            winners = systematic([option.chances[0] for option in options])
            lotteries.append([(p, list(itertools.product(won, sale.items))) for p, won in winners])
        for chance, awards in coupled(lotteries):
            yield self.outcome(chance, itertools.chain(*awards), list(map(tuple, rates)))

    def expected_payments(self) -> Fraction:
        revenue = Fraction(0)
        for part, sale in itertools.product(self.setting.parts, self.sales):
            laws = (law_of(histogram, sale.items) for histogram in part.histograms)
            entrants = Counter(map(Entrant, laws, sale.scores))
            for entrant, (_, payment) in contest(entrants, self.setting.units).items():
                revenue += part.chance * entrants[entrant] * payment
        return revenue


def check_scores(mechanism: LinearScoreAuction) -> None:
    sold = [item for sale in mechanism.sales for item in sale.items]
    require("scores-items", len(set(sold)) == len(sold), "an item is in two lots")
    fault = "a unit-demand bidder could win two items"
    require("scores-demand", len(sold) < 2 or not mechanism.setting.unit_demand, fault)
    for bids, levels in {score for sale in mechanism.sales for score in sale.scores}:
        rising = list(bids) == sorted(bids) and list(levels) == sorted(levels)
        require("scores-rise", rising, "a score falls as the bid rises")
        require("scores-reserve", bids[0] >= 0, "a reserve price is negative")
