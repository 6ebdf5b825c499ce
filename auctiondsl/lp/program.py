"""An exact sparse linear program, and an exact point of it."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from auctiondsl.exact.grid import run_starts
from auctiondsl.exact.numbers import (
    Index,
    Ints,
    Rationals,
    plus,
    summable,
    sums_by,
    times,
    total,
    wide_enough,
)

Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Matrix:
    """Nonzero whole entries, ordered by row and then by column."""

    rows: Index
    columns: Index
    entries: Ints

    @classmethod
    def of(cls, rows: Index, columns: Index, entries: Ints) -> "Matrix":
        """From entries in any order. Those in one place add up."""
        if not len(rows):
            return cls(rows, columns, entries)
        places = rows * (int(columns.max()) + 1) + columns
        order = np.argsort(places, kind="stable")
        starts = run_starts(places[order])
        sums = wide_enough(np.add.reduceat(summable(entries)[order], starts), 0)
        kept = order[starts[sums != 0]]
        return cls(rows[kept], columns[kept], sums[sums != 0])


@dataclass(frozen=True, eq=False)
class Program:
    """Maximise `cost · x` subject to `matrix x <= limits`. It must have an optimum.

    A variable is at least 0 unless it is `free`, and at most 1 if it is `capped`.
    """

    cost: Ints
    matrix: Matrix
    limits: Ints
    capped: Mask
    free: Mask
    #: About how many bits each variable's value has, for scaling. By default none.
    bits: Index | None = None
    #: A label for each variable's orbit, under a group that maps the whole program to itself.
    orbits: Index | None = None

    def slack(self, x: Rationals) -> Rationals:
        a = self.matrix
        used = sums_by(a.rows, times(a.entries, x.numerators[a.columns]), len(self.limits))
        return Rationals(plus(times(self.limits, x.denominator), -used), x.denominator)

    def reduced_cost(self, y: Rationals) -> Rationals:
        a = self.matrix
        paid = sums_by(a.columns, times(a.entries, y.numerators[a.rows]), len(self.cost))
        return Rationals(plus(times(self.cost, y.denominator), -paid), y.denominator)

    def value(self, x: Rationals) -> Fraction | None:
        """The objective at a point, or None if it is not feasible."""
        top = x.numerators
        inside = (top[~self.free] >= 0).all() and int(
            top[self.capped].max(initial=0)
        ) <= x.denominator
        if not inside or (self.slack(x).numerators < 0).any():
            return None
        return Fraction(total(times(self.cost, top)), x.denominator)

    def bound(self, y: Rationals) -> Fraction | None:
        """The bound that multipliers on the rows prove, or None if they prove none."""
        left = self.reduced_cost(y).numerators
        if (y.numerators < 0).any() or (left[~self.capped] > 0).any() or left[self.free].any():
            return None
        paid = total(times(self.limits, y.numerators)) + total(left[left > 0])
        return Fraction(paid, y.denominator)


@dataclass(frozen=True, eq=False)
class Optimum:
    """A feasible point, and multipliers that bound the objective by its value."""

    primal: Rationals
    dual: Rationals
    value: Fraction
