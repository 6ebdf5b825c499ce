"""Any solver that Pyomo knows, for an instance of a model or for any program in floats."""

import logging
import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.tee import capture_output
from pyomo.common.tempfiles import TempfileManager
from pyomo.opt.solver import SystemCallSolver

from auctiondsl.errors import SolverError
from auctiondsl.lp.floats import Approximation, FloatProgram
from auctiondsl.models.linear_program import model
from auctiondsl.watch import Watch

#: Pyomo redirects the whole process's output while it solves. Two threads at that deadlock.
_TURN = threading.RLock()
#: These interfaces accept Pyomo's `timelimit` and ignore it. Each needs its solver's own option.
_TIME_OPTIONS = {
    "gurobi": "TimeLimit",
    "gurobi_direct": "TimeLimit",
    "cplex_direct": "timelimit",
    "mosek": "dparam.optimizer_max_time",
    "mosek_direct": "dparam.optimizer_max_time",
    "xpress": "timelimit",
    "xpress_direct": "timelimit",
}


@contextmanager
def using_pyomo(watch: Watch | None = None) -> Iterator[None]:
    """One thread at a time, with Pyomo's log silenced, and no temporary file left behind."""
    while not _TURN.acquire(timeout=0.05):
        if watch:
            watch.check()
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        with TempfileManager:
            yield
    finally:
        logger.setLevel(level)
        _TURN.release()


@contextmanager
def _silenced(solver: Any) -> Iterator[Any]:
    """A solver inside this process may print past Pyomo, as Gurobi does about its licence."""
    own_process = isinstance(solver, SystemCallSolver)
    with nullcontext() if own_process else capture_output(capture_fd=True):
        try:
            yield solver
        finally:
            if hasattr(solver, "release_license"):  # Or it would, aloud, when it is collected.
                solver.release_license()


def known_names() -> list[str]:
    return sorted(name for name in pyo.SolverFactory if not name.startswith("_"))


@dataclass
class PyomoBackend:
    name: str
    executable: str | None = None
    #: Whether to ask for duals. Some interfaces raise an error when asked.
    _duals: bool = True

    def _solver(self) -> Any:
        return pyo.SolverFactory(
            self.name, **({"executable": self.executable} if self.executable else {})
        )

    def available(self) -> bool:
        with using_pyomo():
            try:
                with _silenced(self._solver()) as solver:
                    return bool(solver.available(exception_flag=False))
            except Exception:  # Each plugin has its own way to say that it is not installed.
                return False

    def solve(
        self, problem: FloatProgram, watch: Watch, start: Approximation | None
    ) -> Approximation | None:
        found = self._run(problem, watch)
        if found is None or len(found.dual) == len(problem.limits):
            return found
        dual = self._run(_dual_program(problem), watch)
        return dual and Approximation(found.primal, dual.primal[: len(problem.limits)])

    def _time_limit(self, watch: Watch) -> dict[str, Any]:
        if watch.remaining > 1e6:
            return {}
        seconds = max(1, math.ceil(watch.remaining))
        if option := _TIME_OPTIONS.get(self.name):
            return {"options": {option: seconds}}
        return {"timelimit": seconds}

    def solve_instance(self, instance: Any, watch: Watch) -> bool:
        """Whether the solver found an optimum. If so it is loaded, with any duals in `dual`."""
        watch.check()
        instance.del_component("dual")
        instance.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT if self._duals else pyo.Suffix.LOCAL)
        try:
            with using_pyomo(watch), _silenced(self._solver()) as solver:
                results = solver.solve(instance, load_solutions=False, **self._time_limit(watch))
                if optimal := bool(pyo.check_optimal_termination(results)):
                    instance.solutions.load_from(results)
        except Exception as error:
            watch.check()
            if self._duals:
                self._duals = False
                return self.solve_instance(instance, watch)
            raise SolverError(
                f"the solver {self.name} failed: {error}", "Try another with --solver."
            ) from error
        if not optimal:
            watch.check()
        return optimal

    def _run(self, problem: FloatProgram, watch: Watch) -> Approximation | None:
        """The solver's answer. Its dual is empty if the solver gives none."""
        watch.check()
        with using_pyomo(watch):
            instance = _instance(problem)
        if not self.solve_instance(instance, watch):
            return None
        # A variable that no row and no cost mentions comes back as None.
        primal = np.array([x.value or 0.0 for x in instance.x.values()])
        dual = np.zeros(len(problem.limits) if instance.dual else 0)
        for row in instance.rows if instance.dual else ():
            dual[row] = instance.dual.get(instance.row[row], 0.0)
        return Approximation(np.clip(primal, problem.lower, problem.upper), _signed(problem, dual))


def _signed(problem: FloatProgram, dual: Any) -> Any:
    """Some interfaces report the duals of the minimisation that they really solved."""
    if not len(dual):
        return dual

    def bound(y: Any) -> float:
        left = problem.cost - problem.column_sums(problem.entries * y[problem.rows])
        best = np.where(left > 0, problem.upper, problem.lower).clip(-1e9, 1e9)
        wrong_sign = 0.0 if problem.equations else -1e9 * y.clip(max=0).sum()
        return float(problem.limits @ y + left @ best + wrong_sign)

    return min(dual, -dual, key=bound)


def _instance(problem: FloatProgram) -> Any:
    terms: dict[int, list[tuple[int, float]]] = {}
    entries = zip(problem.columns.tolist(), problem.entries.tolist(), strict=True)
    for row, term in zip(problem.rows.tolist(), entries, strict=True):
        terms.setdefault(row, []).append(term)
    lower, upper = (
        [None if math.isinf(b) else b for b in side.tolist()]
        for side in (problem.lower, problem.upper)
    )
    data = {
        "columns": {None: range(len(problem.cost))},
        "rows": {None: list(terms)},
        "cost": dict(enumerate(problem.cost.tolist())),
        "bounds": dict(enumerate(zip(lower, upper, strict=True))),
        "terms": terms,
        "limit": {row: float(problem.limits[row]) for row in terms},
        "equations": {None: problem.equations},
    }
    return model.create_instance({None: data})


def _dual_program(problem: FloatProgram) -> FloatProgram:
    """The dual, with the rows' multipliers first and then one for each finite bound."""
    above, below = (
        np.flatnonzero(np.isfinite(problem.upper)),
        np.flatnonzero(np.isfinite(problem.lower)),
    )
    first, extra = len(problem.limits), len(above) + len(below)
    rows = np.r_[problem.columns, above, below]
    order = np.argsort(rows, kind="stable")
    return FloatProgram(
        -np.r_[problem.limits, problem.upper[above], -problem.lower[below]],
        rows[order],
        np.r_[problem.rows, first + np.arange(extra)][order],
        np.r_[problem.entries, np.ones(len(above)), -np.ones(len(below))][order],
        problem.cost,
        np.r_[np.full(first, -np.inf if problem.equations else 0.0), np.zeros(extra)],
        np.full(first + extra, np.inf),
        equations=True,
    )
