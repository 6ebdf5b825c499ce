"""HiGHS, given arrays directly."""

import threading
from typing import Any

import highspy
import numpy as np

from auctiondsl.lp.floats import Approximation, FloatProgram
from auctiondsl.lp.program import Mask
from auctiondsl.watch import Watch

#: A program with fewer entries is solved before anyone could press Ctrl-C, and needs no thread.
_QUICK = 5_000
_CHOOSE_SIMPLEX = 0
_DEVEX = 1
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    # These programs have little to remove, and looking for it takes as long as solving them.
    "presolve": "off",
    # Perturbed costs swamp those of rare profiles, and undoing that takes far more iterations.
    "dual_simplex_cost_perturbation_multiplier": 0.0,
}


class Highs:
    name = "highs"

    def solve(
        self, problem: FloatProgram, watch: Watch, start: Approximation | None
    ) -> Approximation | None:
        watch.check()
        highs = highspy._core._Highs()
        for option, value in (_OPTIONS | {"time_limit": watch.remaining}).items():
            highs.setOptionValue(option, value)
        rows, columns = len(problem.limits), len(problem.cost)
        highs.passModel(
            columns,
            rows,
            len(problem.entries),
            int(highspy.MatrixFormat.kRowwise),
            int(highspy.ObjSense.kMaximize),
            0.0,
            problem.cost,
            problem.lower,
            problem.upper,
            problem.limits if problem.equations else np.full(rows, -np.inf),
            problem.limits,
            np.searchsorted(problem.rows, np.arange(rows + 1)).astype(np.int32),
            problem.columns.astype(np.int32),
            problem.entries,
            np.zeros(columns, np.int32),
        )
        if start and start.basis:
            highs.setOptionValue("simplex_strategy", _CHOOSE_SIMPLEX)
            if start.near:  # Exact edge weights cost more to set up than they would save.
                highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
            highs.setBasis(_extended(start, rows, columns))
        elif start and start.basic is not None:
            highs.setOptionValue("simplex_strategy", _CHOOSE_SIMPLEX)
            highs.setBasis(_nearest_to_zero(problem, start.basic))
        _run(highs, watch, len(problem.entries))
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            watch.check()
            return self.solve(problem, watch, None) if start else None
        solution = highs.getSolution()
        primal, dual = np.array(solution.col_value), np.array(solution.row_dual)
        return Approximation(primal, dual, highs.getBasis(), 1e-11, basic=_basic(highs, columns))


def _basic(highs: highspy._core._Highs, columns: int) -> Mask:
    """HiGHS names a basic row r as -1 - r."""
    names = np.array(highs.getBasicVariables()[1])  # type: ignore[attr-defined]
    basic = np.zeros(columns + len(names), bool)
    basic[np.where(names < 0, columns - 1 - names, names)] = True
    return basic


def _nearest_to_zero(problem: FloatProgram, basic: Mask) -> highspy.HighsBasis:
    """A basis for equations, in which each other variable is at its bound that is nearer to 0."""
    status, columns = highspy.HighsBasisStatus, len(problem.cost)
    choices = np.array([status.kLower, status.kUpper, status.kZero, status.kBasic], object)
    free = np.isinf(problem.lower) & np.isinf(problem.upper)
    side = np.where(free, 2, np.abs(problem.upper) < np.abs(problem.lower))
    basis = highspy.HighsBasis()
    basis.col_status = choices[np.where(basic[:columns], 3, side)].tolist()
    basis.row_status = choices[np.where(basic[columns:], 3, 0)].tolist()
    basis.valid, basis.alien = True, False
    return basis


def _extended(start: Approximation, rows: int, columns: int) -> highspy.HighsBasis:
    """The last basis, with new rows slack and new columns at 0."""
    basis: highspy.HighsBasis = start.basis
    if (len(start.dual), len(start.primal)) == (rows, columns):
        return basis
    status, grown = highspy.HighsBasisStatus, highspy.HighsBasis()
    grown.col_status = [*basis.col_status, *[status.kLower] * (columns - len(start.primal))]
    grown.row_status = [*basis.row_status, *[status.kBasic] * (rows - len(start.dual))]
    grown.valid, grown.alien = True, False
    return grown


def _run(highs: highspy._core._Highs, watch: Watch, entries: int) -> None:
    if entries < _QUICK:
        highs.run()
        return
    # Python handles signals on the main thread only, so HiGHS runs on another. It looks at its time
    # limit at every iteration, which stops it at no cost; a callback would run Python each time.
    done = threading.Event()

    def work() -> None:
        try:
            highs.run()
        finally:
            highs.resetGlobalScheduler(False)  # Release this thread's pool of workers.
            done.set()

    threading.Thread(target=work, daemon=True).start()
    try:
        while watch.chores:
            watch.chores.pop()()
        while watch.remaining and not done.wait(0.05):
            pass
    finally:
        if not done.is_set():
            highs.setOptionValue("time_limit", 0.0)
            done.wait()
