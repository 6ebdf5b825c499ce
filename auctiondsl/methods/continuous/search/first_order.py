"""Nearly optimal, nearly feasible solutions of large programs, by a first-order method.

It is the restarted, reflected Halpern form of the primal-dual hybrid gradient method (Lu and Yang,
2024). Each iteration costs two products with the matrix, where a factorisation would fill in.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from auctiondsl.lp.floats import Floats
from auctiondsl.methods.continuous.search.programs import Matrices
from auctiondsl.watch import Watch

#: Iterations between two looks at the clock and at the residual.
_ROUND = 40
#: Relative errors at which to stop early: of the whole search, and of the polishing.
_TOLERANCE, _FEASIBLE = 1e-5, 1e-8


class Iterate(NamedTuple):
    primal: NDArray[Any]
    dual: NDArray[Any]


def first_order(
    program: Matrices, watch: Watch, iterations: int, weight: float, polish: bool
) -> Floats:
    """The dual step starts at `weight`. To `polish` is to go on for feasibility alone."""
    rows, by_row, by_column = _balanced(program.rows)
    scaled = program._replace(
        cost=program.cost * by_column, rows=rows, limits=program.limits * by_row
    )
    origin = Iterate(np.zeros(len(scaled.cost)), np.zeros(len(scaled.limits)))
    primal = _Search(scaled, weight).run(origin, watch, iterations, _TOLERANCE).primal
    if polish:
        mending = _Search(scaled._replace(cost=origin.primal), weight)
        primal = mending.run(Iterate(primal, origin.dual), watch, iterations // 2, _FEASIBLE).primal
    solution: Floats = primal * by_column
    return solution


def _balanced(rows: Any) -> tuple[Any, Floats, Floats]:
    """Pock and Chambolle's scaling of rows and columns, after which the norm is at most 1."""
    sizes = abs(rows)
    columns = sizes.sum(axis=0)
    by_column = 1 / np.sqrt(np.where(columns > 0, columns, 1))
    by_row = 1 / np.sqrt(sizes.sum(axis=1))
    scaled = sparse.diags_array(by_row) @ rows @ sparse.diags_array(by_column)
    return scaled.tocsr(), by_row, by_column


class _Search:
    def __init__(self, program: Matrices, weight: float) -> None:
        single = np.float32
        self.cost, self.limits = program.cost.astype(single), program.limits.astype(single)
        self.rows = _narrow(program.rows)
        self.columns = _narrow(program.rows.T.tocsr())
        self.least_primal = np.where(program.free, -np.inf, 0).astype(single)
        self.least_dual = np.where(program.equations, -np.inf, 0).astype(single)
        #: The dual step is this, and the primal step its inverse.
        self.weight = weight
        self.least_weight = weight / 2

    def step(self, point: Iterate) -> Iterate:
        primal = self.columns @ point.dual
        primal += self.cost
        primal *= -1 / self.weight
        primal += point.primal
        np.maximum(primal, self.least_primal, out=primal)
        dual = self.rows @ (2 * primal - point.primal)
        dual -= self.limits
        dual *= self.weight
        dual += point.dual
        return Iterate(primal, np.maximum(dual, self.least_dual, out=dual))

    def run(self, start: Iterate, watch: Watch, iterations: int, tolerance: float) -> Iterate:
        anchor = point = Iterate(*(side.astype(np.float32) for side in start))
        since, first, previous = 0, math.inf, math.inf
        for done in range(1, iterations + 1):
            stepped = self.step(point)
            since += 1
            if since == 1:
                first = previous = self._distance(point, stepped)
            elif done % _ROUND == 0:
                watch.check()
                if self._error(stepped) < tolerance:
                    break
                residual = self._distance(point, stepped)
                stalled = previous < residual < 0.8 * first
                if residual < 0.2 * first or stalled or since > 0.25 * done:
                    self._reweigh(anchor, stepped)
                    anchor, point, since = stepped, stepped, 0
                    continue
                previous = residual
            point = Iterate(
                *(_pulled(*sides, since) for sides in zip(stepped, point, anchor, strict=True))
            )
        return Iterate(*(side.astype(float) for side in stepped))

    def _distance(self, start: Iterate, end: Iterate) -> float:
        primal, dual = _moves(start, end)
        return math.sqrt(self.weight * primal**2 + dual**2 / self.weight)

    def _reweigh(self, start: Iterate, end: Iterate) -> None:
        primal, dual = _moves(start, end)
        if primal > 0 and dual > 0:
            self.weight = max(math.sqrt(self.weight * dual / primal), self.least_weight)

    def _error(self, point: Iterate) -> float:
        """The worst of the gap and the two infeasibilities, each relative to its own scale."""
        excess = np.maximum(self.rows @ point.primal - self.limits, self.least_dual)
        shortfall = np.maximum(-(self.columns @ point.dual) - self.cost, self.least_primal)
        value, bound = float(self.cost @ point.primal), -float(self.limits @ point.dual)
        if not self.cost.any():
            return float(np.linalg.norm(excess) / (np.linalg.norm(self.limits) or 1))
        at_stake = float(np.linalg.norm(excess) * np.linalg.norm(point.dual))
        forgone = float(np.linalg.norm(shortfall) * np.linalg.norm(point.primal))
        return max(abs(value - bound), at_stake, forgone) / (abs(value) + abs(bound) + 1e-30)


def _narrow(rows: Any) -> Any:
    """Memory sets the pace, so entries and positions take 4 bytes each."""
    arrays = (
        rows.data.astype(np.float32),
        rows.indices.astype(np.int32),
        rows.indptr.astype(np.int32),
    )
    return sparse.csr_array(arrays, shape=rows.shape)


def _moves(start: Iterate, end: Iterate) -> list[float]:
    return [float(np.linalg.norm(b - a)) for a, b in zip(start, end, strict=True)]


def _pulled(stepped: Floats, point: Floats, anchor: Floats, since: int) -> Floats:
    """The point's reflection in its step, drawn towards the anchor by Halpern's weight."""
    pulled = 2 * stepped
    pulled -= point
    pulled -= anchor
    pulled *= since / (since + 1)
    pulled += anchor
    return pulled
