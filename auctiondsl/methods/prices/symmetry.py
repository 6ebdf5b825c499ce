"""A symmetric prior has a symmetric randomised optimum, on up to n! times fewer variables."""

from dataclasses import replace

import numpy as np

from auctiondsl.exact.numbers import Index, Rationals, plus, sums_by, times
from auctiondsl.lp.program import Matrix, Optimum, Program
from auctiondsl.methods.prices.compact import Compact
from auctiondsl.problem.priors.finite import Joint


def is_symmetric(joint: Joint) -> bool:
    """One swap and one rotation generate every order of the bidders."""
    if joint.bidders < 2 or any(support != joint.types[0] for support in joint.types):
        return False
    keys, seats = joint.grid.keys(joint.index), list(range(joint.bidders))
    for order in ([1, 0, *seats[2:]], [*seats[1:], 0]):
        moved = joint.grid.keys(joint.index[:, order])
        back = np.argsort(moved)
        if (moved[back] != keys).any() or (joint.weights[back] != joint.weights).any():
            return False
    return True


def averaged_with_swap(optimum: Optimum) -> Optimum:
    """For two like bidders, whose variables are the two halves of the program's."""
    x = optimum.primal
    both = plus(x.numerators, np.roll(x.numerators, len(x) // 2))
    return replace(optimum, primal=Rationals(both, 2 * x.denominator))


class FoldedPrices:
    """The compact program with one variable, and one row, for each orbit."""

    def __init__(self, compact: Compact) -> None:
        grid, whole = compact.grid, compact.program
        # An orbit of variables is the own price, then the others' bids in order.
        index = grid.index(compact.keys)
        place = np.arange(len(index)), compact.bidders
        own = index[place]
        index[place] = -1
        index.sort(axis=1)
        index[:, 0] = own
        orbits, self._columns = np.unique(grid.keys(index), return_inverse=True)
        crossings = grid.keys(np.sort(grid.index(compact.crossings), axis=1))
        names = np.r_[
            self._columns[compact.steps], len(orbits) + np.unique(crossings, return_inverse=True)[1]
        ]
        self._rows: Index
        _, chosen, self._rows = np.unique(names, return_index=True, return_inverse=True)

        a = whole.matrix
        kept = chosen[self._rows[a.rows]] == a.rows
        self.program = Program(
            sums_by(self._columns, whole.cost, len(orbits)),
            Matrix.of(self._rows[a.rows[kept]], self._columns[a.columns[kept]], a.entries[kept]),
            whole.limits[chosen],
            np.ones(len(orbits), bool),
            np.zeros(len(orbits), bool),
        )

    def unfold(self, optimum: Optimum) -> Optimum:
        """Copy each value over its orbit, and share each multiplier out over its orbit."""
        sizes = np.bincount(self._rows).astype(object)
        common = int(np.lcm.reduce(np.unique(sizes), initial=1))
        shares = times(optimum.dual.numerators, common // sizes)
        dual = Rationals(shares[self._rows], optimum.dual.denominator * common)
        return Optimum(optimum.primal.take(self._columns), dual, optimum.value)
