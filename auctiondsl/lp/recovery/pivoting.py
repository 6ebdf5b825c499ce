"""The last resort: the simplex method in rationals, which ends right however numbers are scaled."""

from collections import defaultdict

import numpy as np
from flint import fmpq

from auctiondsl.errors import SolverError
from auctiondsl.exact.numbers import Rationals
from auctiondsl.lp.program import Program
from auctiondsl.lp.recovery.elimination import Equation, as_rationals, substitute
from auctiondsl.lp.recovery.vertex import Pattern
from auctiondsl.watch import Watch

_OBJECTIVE = -1


def _bits(value: fmpq) -> int:
    return value.p.bit_length() - value.q.bit_length()


class _Tableau:
    """`rows[b]` says how the basic variable b changes with each of the others. Slacks come last."""

    def __init__(self, program: Program) -> None:
        a, self.count = program.matrix, len(program.cost)
        self.free = set(np.flatnonzero(program.free).tolist())
        self.capped = set(np.flatnonzero(program.capped).tolist())
        self.value = [fmpq(0)] * self.count + [fmpq(limit) for limit in program.limits.tolist()]
        self.rows: dict[int, Equation] = {k: {} for k in range(self.count, len(self.value))}
        self.rows[_OBJECTIVE] = {j: fmpq(c) for j, c in enumerate(program.cost.tolist()) if c}
        for row, j, entry in zip(
            a.rows.tolist(), a.columns.tolist(), a.entries.tolist(), strict=True
        ):
            self.rows[self.count + row][j] = fmpq(-entry)
        self.uses: dict[int, set[int]] = defaultdict(set)
        for basic, equation in self.rows.items():
            for j in equation:
                self.uses[j].add(basic)

    def move(self, entering: int, change: fmpq) -> None:
        self.value[entering] += change
        for basic in self.uses[entering] - {_OBJECTIVE}:
            self.value[basic] += self.rows[basic][entering] * change

    def pivot(self, entering: int, leaving: int) -> None:
        row = self.rows.pop(leaving)
        for j in row:
            self.uses[j].discard(leaving)
        factor = row.pop(entering)
        solved = {j: -c / factor for j, c in row.items()} | {leaving: 1 / factor}
        for basic in self.uses.pop(entering):
            substitute(self.rows[basic], entering, solved, basic, self.uses)
        self.rows[entering] = solved
        for j in solved:
            self.uses[j].add(entering)

    def start_near(self, pattern: Pattern, watch: Watch) -> None:
        for j in np.flatnonzero(pattern.at_upper[: self.count]).tolist():
            self.move(j, fmpq(1))
        for j in np.flatnonzero(~(pattern.at_lower | pattern.at_upper)[: self.count]).tolist():
            watch.check()
            if tight := [k for k in self.uses[j] if k >= self.count and pattern.at_lower[k]]:
                slack = min(tight, key=lambda k: (pattern.indifferent[k], len(self.rows[k]), k))
                self.move(j, -self.value[slack] / self.rows[slack][j])
                self.pivot(j, slack)

    def wants(self, k: int) -> int:
        """The way that a variable must move to be within its bounds: 1, -1 or 0."""
        if self.value[k] < 0 and k not in self.free:
            return 1
        return -1 if k in self.capped and self.value[k] > 1 else 0

    def reach(self, k: int, rising: bool) -> fmpq | None:
        """How far a variable moves before it meets a bound, from either side."""
        bounds = [] if k in self.free else [0]
        if k in self.capped:
            bounds.append(1)
        ahead = [b - self.value[k] if rising else self.value[k] - b for b in bounds]
        if not self.wants(k):
            ahead = ahead[1:] if rising else ahead[:1]
        return min((distance for distance in ahead if distance >= 0), default=None)

    def edge_bits(self, j: int) -> int:
        """About how long the edge is along which a variable would enter, to pick the steepest."""
        return max([0, *(_bits(self.rows[k][j]) for k in self.uses[j] if k != _OBJECTIVE)])

    def slopes(self) -> tuple[Equation, bool]:
        """What each nonbasic variable does for feasibility or, once that holds, the objective."""
        outside = [(k, way) for k in self.rows if k != _OBJECTIVE and (way := self.wants(k))]
        slopes: Equation = defaultdict(fmpq)
        for k, way in outside:
            for j, c in self.rows[k].items():
                slopes[j] += way * c
        return (slopes, False) if outside else (self.rows[_OBJECTIVE], True)


def pivot_to_optimum(
    program: Program, pattern: Pattern | None, watch: Watch
) -> tuple[Rationals, Rationals]:
    table, stalled = _Tableau(program), 0
    if pattern:
        table.start_near(pattern, watch)
    while True:
        watch.check()
        slopes, feasible = table.slopes()
        useful = [j for j, slope in slopes.items() if slope and table.reach(j, slope > 0) != 0]
        if not useful:
            break
        if stalled > len(table.rows):  # Bland's rule is slow, but cannot cycle.
            entering = min(useful)
        else:
            entering = max(useful, key=lambda j: _bits(slopes[j]) - table.edge_bits(j))
        way = 1 if slopes[entering] > 0 else -1
        rates = {k: way * table.rows[k][entering] for k in table.uses[entering] - {_OBJECTIVE}}
        stops = [
            (distance / abs(rate), k)
            for k, rate in (rates | {entering: fmpq(way)}).items()
            if (distance := table.reach(k, rate > 0)) is not None
        ]
        if not stops:
            raise SolverError("the program is unbounded")
        step, leaving = min(stops)
        stalled = 0 if step else stalled + 1
        table.move(entering, way * step)
        if leaving != entering:
            table.pivot(entering, leaving)
    if not feasible:
        raise SolverError("the program is infeasible")
    duals = [-slopes.get(k, fmpq(0)) for k in range(table.count, len(table.value))]
    return as_rationals(table.value[: table.count]), as_rationals(duals)
