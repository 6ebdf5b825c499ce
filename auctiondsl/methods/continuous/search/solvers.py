"""Approximate solutions of the programs. They are then rounded, mended and checked."""

from typing import Any, NamedTuple

import highspy
import numpy as np

from auctiondsl.lp.floats import Floats
from auctiondsl.methods.continuous.search.first_order import first_order
from auctiondsl.methods.continuous.search.programs import Matrices
from auctiondsl.watch import Watch

#: Past this many entries the interior-point method takes too much time and memory.
_MOST_FACTORED = 1_000_000
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "solver": "ipm",
    "presolve": "off",
    "run_crossover": "off",
    "ipm_optimality_tolerance": 1e-6,
}


class Effort(NamedTuple):
    watch: Watch
    #: Of the first-order method.
    iterations: int
    #: Whether the grid has at most two axes. Factors then stay sparse, so an interior-point method
    #: is as quick, and is not slowed by uneven chances.
    flat: bool = False

    def work(self, entries: int) -> int:
        """Roughly in proportion to the time for a program of this size."""
        return entries * self.iterations * (5 if self.flat else 1)


def approximate(
    program: Matrices, effort: Effort, weight: float = 1.0, polish: bool = False
) -> Floats:
    small = program.rows.nnz <= _MOST_FACTORED
    if effort.flat and small and (found := _interior_point(program, effort.watch)) is not None:
        return found
    return first_order(program, effort.watch, effort.iterations, weight, polish)


def _interior_point(program: Matrices, watch: Watch) -> Floats | None:
    highs, rows = highspy.Highs(), program.rows  # type: ignore[no-untyped-call]
    for option, value in _OPTIONS.items():
        highs.setOptionValue(option, value)
    highs.passModel(
        len(program.cost),
        len(program.limits),
        rows.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        program.cost,
        np.where(program.free, -np.inf, 0.0),
        np.full(len(program.cost), np.inf),
        np.where(program.equations, program.limits, -np.inf),
        program.limits,
        rows.indptr.astype(np.int32),
        rows.indices.astype(np.int32),
        rows.data,
        np.zeros(len(program.cost), np.int32),
    )
    # Running Python at each iteration also lets it see a Ctrl-C.
    highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(not watch.remaining))
    highs.run()
    watch.check()
    solution = highs.getSolution()
    return (
        np.array(solution.col_value).clip(np.where(program.free, -np.inf, 0))
        if solution.value_valid
        else None
    )
