"""Large linear programs in floats, built from arrays of variables that may share their numbers."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from auctiondsl.exact.numbers import Index, Rationals
from auctiondsl.lp.floats import Floats

#: Variables and their coefficients, which broadcast together. The variable `ABSENT` is 0.
Summand = tuple[Index, Any]
ABSENT = -1


class Matrices(NamedTuple):
    """Minimise `cost · y` with `rows @ y` at most `limits`, and y at least 0 unless free."""

    cost: Floats
    rows: Any
    limits: Floats
    free: Any
    #: Which rows are equations.
    equations: Any


class GridProgram:
    def __init__(self) -> None:
        self._free: list[Any] = []
        self._costs: list[Summand] = []
        self._blocks: list[tuple[Any, Floats, bool]] = []

    @property
    def count(self) -> int:
        return sum(map(len, self._free))

    def variables(self, shape: Sequence[int], costs: Any = 0.0) -> Index:
        variables = self.shared(np.arange(np.prod(shape)).reshape(shape))
        self.minimise(variables, costs)
        return variables

    def shared(self, labels: Index, free: bool = False) -> Index:
        """A variable for each label from 0 up."""
        first = self.count
        self._free.append(np.full(labels.max(initial=ABSENT) + 1, free))
        return np.where(labels == ABSENT, ABSENT, labels + first)

    def minimise(self, variables: Index, costs: Any) -> None:
        self._costs.append((variables, costs))

    def require(
        self, summands: Iterable[Summand], limit: Any, equal: bool = False, stress: float = 1.0
    ) -> None:
        """A row for each place in the arrays: the sum is at most the limit, or equals it.

        `stress` is about how large the rows' multipliers will be. It only speeds the solver.
        """
        limits, *arrays = np.broadcast_arrays(limit, *(a for pair in summands for a in pair))
        variables, entries = (np.stack(arrays[k::2], axis=-1).ravel() for k in (0, 1))
        entries = np.where(variables == ABSENT, 0.0, entries * stress)
        starts = np.arange(limits.size + 1) * (len(arrays) // 2)
        self._add((entries, variables.clip(0), starts), limits.ravel() * stress, equal)

    def require_sums(self, variables: Index, entries: Any, limits: Floats) -> None:
        """A row for each column of the table of variables."""
        variables, entries = (a.T.ravel() for a in np.broadcast_arrays(variables, entries))
        starts = np.linspace(0, len(variables), len(limits) + 1).round().astype(int)
        self._add((entries, variables, starts), limits, False)

    def _add(self, arrays: tuple[Any, Any, Any], limits: Floats, equal: bool) -> None:
        rows = sparse.csr_array(arrays, shape=(len(limits), self.count))
        rows.sum_duplicates()
        rows.eliminate_zeros()
        self._blocks.append((rows, limits, equal))

    def matrices(self) -> Matrices:
        cost = np.zeros(self.count + 1)
        for variables, costs in self._costs:
            np.add.at(cost, *np.broadcast_arrays(variables, costs))
        for block, _, _ in self._blocks:
            block.resize(block.shape[0], self.count)
        rows = sparse.vstack([block for block, _, _ in self._blocks], format="csr")
        limits = np.concatenate([limits for _, limits, _ in self._blocks]).astype(float)
        equations = np.concatenate([np.full(len(b), equal) for _, b, equal in self._blocks])
        kept = _distinct(rows, limits)
        return Matrices(
            cost[:-1], rows[kept], limits[kept], np.concatenate(self._free), equations[kept]
        )


def _distinct(rows: Any, limits: Floats) -> Index:
    """One of each set of equal rows, which shared variables make, and none that is empty."""
    prints = rows @ np.random.default_rng(0).random(rows.shape[1]) + np.pi * limits
    first = np.sort(np.unique(prints, return_index=True)[1])
    kept: Index = first[np.diff(rows.indptr)[first] > 0]
    return kept


def orbits(shape: Sequence[int], images: Iterable[Index]) -> Index:
    """Labels from 0 up, equal where some of these permutations of the places lead to each other."""
    labels = np.arange(np.prod(shape))
    for image in images:
        count = labels.max() + 1
        links = sparse.coo_array(
            (np.ones(len(labels), bool), (labels, labels[image.ravel()])), shape=(count, count)
        )
        labels = connected_components(links, directed=False)[1][labels]
    return labels.reshape(shape).astype(np.int64)


def read_off(solution: Floats, variables: Index) -> Floats:
    return np.where(variables == ABSENT, 0.0, solution[variables])


def floats(array: Rationals) -> Floats:
    if array.numerators.dtype == object or array.denominator >= 2**63:
        return np.asarray(array.numerators.astype(object) / array.denominator, float)
    return np.asarray(array.numerators / array.denominator, float)
