"""Distributions of one number whose distribution functions are piecewise polynomials."""

import itertools
import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import fmpq, fmpq_poly

from auctiondsl.certificates.require import fraction
from auctiondsl.methods.continuous.setting import Histogram

#: One of FLINT's polynomials with rational coefficients.
Polynomial = Any
ONE: Polynomial = fmpq_poly([1])
#: The two ends of an interval.
Span = tuple[Fraction, Fraction]


def flint(value: Fraction | int) -> Any:
    return fmpq(value.numerator, value.denominator)


def line(start: Fraction, end: Fraction) -> Polynomial:
    """The linear function with these values at 0 and at 1."""
    return fmpq_poly([flint(start), flint(end - start)])


def mean(function: Polynomial) -> Any:
    """The integral from 0 to 1, as one of FLINT's rationals."""
    return function.integral()(1)


@dataclass(frozen=True, eq=False)
class Law:
    knots: Sequence[Fraction]
    #: The distribution function below the first knot, and then from each knot to the next.
    pieces: Sequence[Polynomial]

    @classmethod
    def of_sums(cls, mixture: Iterable[tuple[Sequence[Span], Fraction]]) -> "Law":
        """Draw a list of intervals by its chance, then a number from each, and add them up."""
        changes: dict[Fraction, Polynomial] = defaultdict(fmpq_poly)
        for sides, chance in mixture:
            widths = [high - low for low, high in sides if high > low]
            # Inclusion and exclusion over the corners of the box.
            corners = {sum((low for low, _ in sides), Fraction(0)): 1}
            for width in widths:
                for corner, sign in list(corners.items()):
                    corners[corner + width] = corners.get(corner + width, 0) - sign
            size = flint(chance / math.prod(widths, start=math.factorial(len(widths))))
            for corner, sign in corners.items():
                changes[corner] += sign * size * fmpq_poly([-flint(corner), 1]) ** len(widths)
        knots = sorted(changes)
        return cls(knots, list(itertools.accumulate(map(changes.get, knots), initial=0 * ONE)))

    def after(self, value: Fraction) -> Polynomial:
        """The distribution function at a value and just above it."""
        return self.pieces[bisect_right(self.knots, value)]

    def at_most(self, value: Fraction) -> Fraction:
        return fraction(self.after(value)(flint(value)))

    def below(self, value: Fraction) -> Fraction:
        return fraction(self.pieces[bisect_left(self.knots, value)](flint(value)))


@lru_cache(maxsize=1024)
def law_of(histogram: Histogram, items: tuple[int, ...]) -> Law:
    """The distribution of a bidder's values for some items, added up."""
    return Law.of_sums(([(box[j].low, box[j].high) for j in items], p) for box, p in histogram)


def counts_above(below: Iterable[tuple[Polynomial, int]], most: int) -> list[Polynomial]:
    """The chances that exactly 0, 1, ..., `most` - 1 independent bidders are above a mark.

    They come in groups: the chance that each is below the mark, and how many they are.
    """
    chances = [ONE, *[0 * ONE] * (most - 1)]
    for under, count in below:
        own = [
            math.comb(count, k) * (1 - under) ** k * under ** (count - k)
            for k in range(min(most, count + 1))
        ]
        chances = [
            sum((own[k] * chances[n - k] for k in range(min(n + 1, len(own)))), 0 * ONE)
            for n in range(most)
        ]
    return chances[:most]


def expected_top(laws: Mapping[Law, int], most: int) -> Fraction:
    """The expected sum of the `most` greatest positive numbers, with so many drawn from each law.

    That sum is the integral over marks from 0 up of how many of them are above the mark.
    """
    marks = sorted({Fraction(0), *(knot for law in laws for knot in law.knots if knot > 0)})
    integral = fmpq(0)
    for start, end in itertools.pairwise(marks):
        mark = line(start, end)
        exactly = counts_above(((law.after(start)(mark), n) for law, n in laws.items()), most)
        missing = sum(((most - k) * chance for k, chance in enumerate(exactly)), 0 * ONE)
        integral += flint(end - start) * mean(most - missing)
    return fraction(integral)
