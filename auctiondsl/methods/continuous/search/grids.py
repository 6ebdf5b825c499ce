"""Where to cut the bidders' values."""

import itertools
import math
from fractions import Fraction

from auctiondsl.methods.continuous.laws import law_of
from auctiondsl.methods.continuous.setting import Cuts, Histogram, coarsest_cuts


def refined_cuts(histogram: Histogram, fineness: int) -> tuple[Cuts, ...]:
    """About `fineness` cells on the longest axis, square unless the chances call for smaller."""
    stretches = []
    for item, cuts in enumerate(coarsest_cuts(histogram)):
        law = law_of(histogram, (item,))
        stretches.append(
            [(a, b, law.below(b) - law.at_most(a)) for a, b in itertools.pairwise(cuts)]
        )
    longest = max(sum(b - a for a, b, mass in axis if mass > 0) for axis in stretches)
    refined = []
    for axis in stretches:
        points, length = [axis[0][0]], sum(b - a for a, b, mass in axis if mass > 0)
        for low, high, mass in axis:
            share = max(high - low, mass * length / 2) / longest if mass > 0 else 0
            count = max(round(fineness * share), 1)
            points += [low + (high - low) * Fraction(k + 1, count) for k in range(count)]
        refined.append(tuple(points))
    return tuple(refined)


def mesh_cuts(histogram: Histogram, fineness: int) -> tuple[Cuts, ...]:
    """Cuts for a mechanism. With two items the cells are equal squares, so diagonals line up."""
    coarse = coarsest_cuts(histogram)
    longest = max(axis[-1] - axis[0] for axis in coarse) or Fraction(1)
    if len(coarse) == 1:
        cuts = refined_cuts(histogram, fineness)[0]
        # A certain value at the top needs a segment of its own.
        beyond = [cuts[-1] + longest / fineness] if cuts[-1] == cuts[-2] else []
        return ((*sorted(set(cuts)), *beyond),)
    step = longest / fineness
    common = _common_measure([cut - axis[0] for axis in coarse for cut in axis])
    if common >= step:
        step = common / round(common / step)
    counts = [math.ceil((axis[-1] - axis[0]) / step) + (axis[-1] == axis[-2]) for axis in coarse]
    return tuple(
        tuple(axis[0] + k * step for k in range(count + 1))
        for axis, count in zip(coarse, counts, strict=True)
    )


def _common_measure(lengths: list[Fraction]) -> Fraction:
    whole = math.lcm(*(length.denominator for length in lengths))
    return Fraction(math.gcd(*(int(length * whole) for length in lengths)), whole)
