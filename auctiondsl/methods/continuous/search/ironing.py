"""Myerson's ironed virtual values of a histogram on one item, and the flow that proves them."""

import itertools
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from auctiondsl.exact.numbers import Rationals
from auctiondsl.methods.continuous.bounds.flows import AXIS_TERMS, Flow, Layer
from auctiondsl.methods.continuous.laws import Law, law_of
from auctiondsl.methods.continuous.mechanisms.scores import Score
from auctiondsl.methods.continuous.setting import Histogram, coarsest_cuts, merged

#: The level of an ironed stretch solves a quadratic. It is found to this many bits.
_BITS = 64


class _Stretch(NamedTuple):
    """Values of even density, or a single value, seen as the prices that a seller might ask."""

    low: Fraction
    high: Fraction
    #: The chance of a sale at the lowest of them.
    buyers: Fraction
    density: Fraction

    def virtual(self, value: Fraction) -> Fraction:
        return 2 * value - self.low - self.buyers / self.density if self.density else value

    def price(self, cost: Fraction) -> Fraction:
        """The best for a seller with this cost."""
        return min(max(self.low + (cost - self.virtual(self.low)) / 2, self.low), self.high)

    def profit(self, cost: Fraction) -> Fraction:
        price = self.price(cost)
        return (price - cost) * (self.buyers - self.density * (price - self.low))


def marginal(histogram: Histogram, item: int) -> Histogram:
    return merged(((box[item],), chance) for box, chance in histogram)


def _cells(law: Law, cuts: tuple[Fraction, ...]) -> list[tuple[Fraction, Fraction, Fraction]]:
    """The ends of each cell, and its chance."""
    return [
        (a, b, law.below(b) - law.at_most(a) if a < b else law.at_most(a) - law.below(a))
        for a, b in itertools.pairwise(cuts)
    ]


def _stretches(histogram: Histogram) -> list[_Stretch]:
    stretches, buyers = [], Fraction(1)
    for low, high, mass in _cells(law_of(histogram, (0,)), coarsest_cuts(histogram)[0]):
        if mass:
            density = mass / (high - low) if high > low else Fraction(0)
            stretches.append(_Stretch(low, high, buyers, density))
        buyers -= mass
    return stretches


def _overtaken(lower: _Stretch, higher: _Stretch) -> Fraction:
    """The least cost at which the higher prices are as good. At any greater cost they still are."""
    width = higher.high or Fraction(1)
    low, high = -width, higher.high
    while lower.profit(low) <= higher.profit(low):
        low *= 2
    for _ in range(_BITS):
        middle = (low + high) / 2
        low, high = (
            (low, middle) if lower.profit(middle) <= higher.profit(middle) else (middle, high)
        )
    return (high / width).limit_denominator(2 ** (_BITS // 2 - 8)) * width


@lru_cache(maxsize=256)
def ironed(histogram: Histogram) -> Score:
    """A value's ironed virtual value is the greatest cost at which the best price is within it."""
    stretches = _stretches(histogram)
    # The stretches that are best at some cost, and the costs at which each gives way to the next.
    best, turns = stretches[:1], list[Fraction]()
    for stretch in stretches[1:]:
        turn = _overtaken(best[-1], stretch)
        while turns and turn <= turns[-1]:
            del best[-1], turns[-1]
            turn = _overtaken(best[-1], stretch)
        best.append(stretch)
        turns.append(turn)
    top = stretches[-1].high
    costs = [min([best[0].virtual(best[0].low), *turns]), *turns, top]
    points = []
    for stretch, (start, end) in zip(best, itertools.pairwise(costs), strict=True):
        kinks = (stretch.virtual(value) for value in (stretch.low, stretch.high))
        levels = [start, *(kink for kink in kinks if start < kink < end), end]
        points += [(stretch.price(level), level) for level in levels]
    return Score.through(*points)


def is_ironed_exactly(histogram: Histogram) -> bool:
    """Whether the two ends of each ironed stretch earn just the same, at its level as the cost."""
    law, points = law_of(histogram, (0,)), zip(*ironed(histogram), strict=True)
    return all(
        (start - level) * (1 - law.below(start)) == (end - level) * (1 - law.below(end))
        for (start, level), (end, after) in itertools.pairwise(points)
        if level == after >= 0
    )


def myerson_score(histogram: Histogram) -> Score:
    """The ironed virtual value, where that is not negative."""
    score, zero = ironed(histogram), Fraction(0)
    points = [point for point in zip(*score, strict=True) if point[1] >= 0]
    if score.levels[0] < 0:
        points.insert(0, (score.reaches(zero), zero))
    return Score.through(*points)


@lru_cache(maxsize=256)
def myerson_flow(histogram: Histogram) -> Flow:
    """All of the chance flows down, and the ironing turns each weight into the ironed one."""
    score, coarse = ironed(histogram), coarsest_cuts(histogram)[0]
    flats = [a for a, b in itertools.pairwise(score.levels) if a == b]
    # Cutting where the ironing function turns keeps its Bernstein coefficients at least 0.
    turning = {stretch.price(level) for stretch in _stretches(histogram) for level in flats}
    cuts = tuple(sorted([*coarse, *({*score.bids, *turning} - set(coarse))]))
    rows, buyers, iron = [], Fraction(1), Fraction(0)
    for low, high, mass in _cells(law_of(histogram, (0,)), cuts):
        raw = mass * low - (high - low) * buyers
        excess = raw - mass * score.at(low)
        rows.append((buyers, iron, max(iron + excess / 2, Fraction(0))))
        mean_excess = high * (mass - buyers) + low * buyers - mass * score.at((low + high) / 2)
        buyers, iron = buyers - mass, max(iron + mean_excess, Fraction(0))
    columns = zip(AXIS_TERMS, zip(*rows, strict=True), strict=True)
    return Flow((cuts,), {Layer(name, (-1,)): Rationals.of(c) for name, c in columns if any(c)})
