"""A program with symmetries has a symmetric optimum, so one variable can stand for an orbit."""

from collections.abc import Sequence

import numpy as np

from auctiondsl.exact.numbers import Index, Ints, Rationals, sums_by, times
from auctiondsl.lp.program import Matrix, Optimum, Program


def orbits_of(permutations: Sequence[Index]) -> Index:
    """The least member of each position's orbit, under permutations that are their own inverses."""
    least = np.arange(len(permutations[0]))
    while True:
        lower = np.minimum.reduce([least, *(least[moved] for moved in permutations)])
        if np.array_equal(lower, least):
            return least
        least = lower[lower]


def _classes(keys: Ints) -> tuple[Index, Index]:
    """The first of each set of equal keys, in order, and which set each key is in."""
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    order = np.argsort(firsts)
    return firsts[order], np.argsort(order)[which]


def _row_keys(matrix: Matrix, limits: Ints) -> Ints:
    """A 64-bit hash of each row. Were two to collide, the checker would reject the answer."""
    rng = np.random.default_rng(0)

    def hashed(numbers: Ints) -> Ints:
        distinct, which = np.unique(numbers, return_inverse=True)
        return rng.integers(2**64, size=len(distinct), dtype=np.uint64)[which]

    keys = hashed(limits)
    np.add.at(keys, matrix.rows, (hashed(matrix.columns) | 1) * hashed(matrix.entries))
    return keys


class Folded:
    """A program with one variable for each orbit, and one of each set of rows that become equal.

    Both keep their order, so a program that grows at its end still does when it is folded.
    """

    def __init__(self, whole: Program, orbits: Index) -> None:
        first, self.columns = _classes(orbits)
        a = Matrix.of(whole.matrix.rows, self.columns[whole.matrix.columns], whole.matrix.entries)
        chosen, self.rows = _classes(_row_keys(a, whole.limits))
        #: How many rows of the whole program each row stands for.
        self.sizes = np.bincount(self.rows)
        kept = chosen[self.rows[a.rows]] == a.rows
        self.program = Program(
            sums_by(self.columns, whole.cost, len(first)),
            Matrix(self.rows[a.rows[kept]], a.columns[kept], a.entries[kept]),
            whole.limits[chosen],
            whole.capped[first],
            whole.free[first],
            None if whole.bits is None else whole.bits[first],
        )

    def unfold(self, optimum: Optimum) -> Optimum:
        """Copy each value over its orbit, and share each multiplier out over its rows."""
        sizes = self.sizes.astype(object)
        common = int(np.lcm.reduce(np.unique(sizes), initial=1))
        shares = times(optimum.dual.numerators, common // sizes)
        dual = Rationals(shares[self.rows], optimum.dual.denominator * common)
        return Optimum(optimum.primal.take(self.columns), dual, optimum.value)
