"""The ellipsoid method on the dual of the master program (Theorem A.13).

A point is a multiplier for each incentive row. It must cancel the payments, and its value is the
sum over bid vectors of the greatest welfare under the weights that it implies. The welfare oracle
gives that value and a cut through the point. No linear program is solved here. The outcomes that
the oracle names stay in the master, which is solved exactly afterwards.

The ellipsoid is kept as a factor, {centre + B u : |u| <= 1}. Its matrix B Bᵀ therefore stays
positive definite under rounding, which the textbook update does not.
"""

import math

import numpy as np
from scipy.linalg import null_space

from auctiondsl.errors import LimitError
from auctiondsl.lp.floats import Floats, Scaled
from auctiondsl.methods.master.program import Master
from auctiondsl.watch import Progress, Watch

MAX_DIMENSION = 300
_MAX_ROWS = 2_000
#: The relative gap between its two bounds at which it stops.
_GAP = 1e-6


class _Dual:
    """The dual in floats, in coordinates u with multipliers `origin + basis @ u`."""

    def __init__(self, master: Master) -> None:
        self._master, seats = master, master.seats
        auction, self._points = seats.auction, len(seats.points)
        self._scaled = Scaled(master.program())
        rows = len(self._scaled.program.limits) - self._points
        _require_small(rows, _MAX_ROWS, "multipliers")
        if not self._scaled.fits_floats:
            raise LimitError("these numbers are too long for the ellipsoid method's floats", _HINT)
        #: Rows are scaled so that a multiplier of 1 moves about all the probability there is.
        paying = self._matrix()[:, : len(seats)]
        self._row_scale = auction.joint.total / np.abs(paying).max(axis=1, initial=1)
        paying = paying.T * self._row_scale / auction.joint.total
        mass = (seats.mass / auction.joint.total).astype(float)
        # With ex-post truth and participation, subsidies never help, so some optimum cancels the
        # payments exactly. Equations leave the ellipsoid far fewer dimensions.
        if auction.subsidies == "allowed" or (auction.ex_post and not auction.bayesian):
            self.origin, self.basis = np.linalg.lstsq(paying, mass)[0], null_space(paying)
            self.walls, self.room = -self.basis, self.origin
        else:
            self.origin, self.basis = np.zeros(rows), np.eye(rows)
            self.walls, self.room = np.r_[-self.basis, -paying], np.r_[self.origin, -mass]
        _require_small(self.basis.shape[1], MAX_DIMENSION, "dimensions")
        self._read_outcomes()

    def _matrix(self) -> Floats:
        program = self._master.program()
        dense = np.zeros((len(program.limits), len(program.cost)))
        dense[program.matrix.rows, program.matrix.columns] = program.matrix.entries
        self._supply = dense[: self._points, len(self._master.seats) :]
        return dense[self._points :]

    def _read_outcomes(self) -> None:
        """Tabulate each known outcome's welfare, as an affine function, by bid vector."""
        worth = -self._matrix()[:, len(self._master.seats) :].T * self._row_scale
        point, column = np.nonzero(self._supply)
        worth = worth[column] / self._supply[point, column, None]
        rank = np.arange(len(point)) - np.searchsorted(point, point) + 1
        self.outcomes = len(point)
        self._slopes = np.zeros((self._points, rank.max(initial=0) + 1, self.basis.shape[1]))
        self._heights = np.zeros(self._slopes.shape[:2])
        self._slopes[point, rank], self._heights[point, rank] = (
            worth @ self.basis,
            worth @ self.origin,
        )

    def known(self, u: Floats) -> tuple[Floats, Floats]:
        """The best welfare at each bid vector among outcomes met so far, and the sum's slope."""
        welfare = self._heights + (self._slopes.reshape(-1, len(u)) @ u).reshape(
            self._heights.shape
        )
        best = np.arange(self._points), welfare.argmax(axis=1)
        return welfare[best], self._slopes[best].sum(axis=0)

    def ask_oracle(self, u: Floats, welfare: Floats) -> bool:
        """Whether the oracle knows a better outcome at any bid vector."""
        duals = np.r_[welfare, (self.origin + self.basis @ u) * self._row_scale]
        if found := bool(self._master.add_outcomes(duals, 1e-12 * welfare.sum())):
            self._read_outcomes()
        return found


_HINT = "Use --method column-generation."


def _require_small(count: int, most: int, what: str) -> None:
    if count > most:
        raise LimitError(
            f"the ellipsoid method would have {count:,} {what}; the limit is {most:,}", _HINT
        )


def meet_outcomes(master: Master, watch: Watch) -> int:
    """Run the method, which leaves its outcomes in the master. Return the number of cuts."""
    dual, seats = _Dual(master), master.seats
    n = dual.basis.shape[1]
    if n == 0:
        dual.ask_oracle(np.zeros(0), np.zeros(len(seats.points)))
        return 0
    # A multiplier need not exceed what it takes to trade the highest value for the smallest step.
    levels = np.unique(np.r_[0, seats.values.ravel()]).astype(float)
    radius = math.sqrt(n) * (1 + min(1e6, levels[-1] / np.diff(levels).min(initial=np.inf)))
    centre, factor = np.zeros(n), radius * np.eye(n)
    lower, upper, cuts = 0.0, math.inf, 0
    for cuts in range(1, 80 * n * (n + 1)):
        if cuts % 500 == 0:
            shown = (bound / seats.scale if bound < math.inf else None for bound in (lower, upper))
            watch.report(Progress("ellipsoid", cuts, dual.outcomes, *shown))
        over = dual.walls @ centre - dual.room
        wall = int(over.argmax())
        if over[wall] > 1e-12:
            normal, depth = factor.T @ dual.walls[wall], over[wall]
        else:
            # An outcome met before may already show the centre to be no better: that cut is free.
            welfare, slope = dual.known(centre)
            if welfare.sum() < upper and dual.ask_oracle(centre, welfare):
                welfare, slope = dual.known(centre)
            upper = min(upper, value := float(welfare.sum()))
            normal, depth = factor.T @ slope, value - upper
            lower = max(lower, min(upper, value - math.sqrt(normal @ normal)))
        width = math.sqrt(normal @ normal)
        if depth >= width or upper - lower <= _GAP * lower:
            break
        centre, factor = _cut(centre, factor, normal / width, depth / width)
    return cuts


def _cut(centre: Floats, factor: Floats, normal: Floats, depth: float) -> tuple[Floats, Floats]:
    """The smallest ellipsoid around the part of this one that a deep cut leaves."""
    n, axis = len(centre), factor @ normal
    along = n * (1 - depth) / (n + 1)
    across = n * math.sqrt((1 - depth**2) / (n * n - 1)) if n > 1 else along
    shrunk = across * factor + ((along - across) * axis)[:, None] * normal
    return centre - (1 + n * depth) / (n + 1) * axis, shrunk
