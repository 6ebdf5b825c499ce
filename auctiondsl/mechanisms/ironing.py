"""Myerson's ironing."""

import itertools
from collections.abc import Sequence
from fractions import Fraction

from auctiondsl.exact.numbers import Rationals


def from_the_top(amounts: Sequence[int]) -> list[int]:
    """The sum of each amount and all that follow it."""
    return list(itertools.accumulate(reversed(amounts)))[::-1]


def revenue_curve(values: Sequence[Fraction], weights: Sequence[int]) -> Rationals:
    """What each of some rising values earns as a price, times the sum of the weights."""
    scaled = Rationals.of(values)
    buying = from_the_top(weights)
    return Rationals(scaled.numerators.astype(object) * buying, scaled.denominator)


def ironed(curve: Rationals, weights: Sequence[int]) -> list[Fraction]:
    """For each value, from the lowest: the slope of the curve's concave hull."""
    # Stretches of values that share a slope, as (gain, weight, count), pooled until they rise.
    pools: list[tuple[int, int, int]] = []
    earnings = itertools.pairwise([*curve.numerators.tolist(), 0])
    for (earned, kept), own in zip(earnings, weights, strict=True):
        gain, weight, count = earned - kept, own, 1
        while pools and pools[-1][0] * weight >= gain * pools[-1][1]:
            below = pools.pop()
            gain, weight, count = gain + below[0], weight + below[1], count + below[2]
        pools.append((gain, weight, count))
    slopes = ([Fraction(g, w * curve.denominator)] * count for g, w, count in pools)
    return list(itertools.chain.from_iterable(slopes))
