"""Any solver that Pyomo knows, served from `models/linear_program.py`."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from auctiondsl.errors import SolverError
from auctiondsl.lp.floats import Approximation, FloatProgram
from auctiondsl.models.linear_program import model
from auctiondsl.watch import Watch


@contextmanager
def _quiet() -> Iterator[None]:
    """Pyomo logs to standard output, and the library prints nothing."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)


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
        with _quiet():
            try:
                return bool(self._solver().available(exception_flag=False))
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

    def _run(self, problem: FloatProgram, watch: Watch) -> Approximation | None:
        """The solver's answer. Its dual is empty if the solver gives none."""
        watch.check()
        instance, solver = _instance(problem), self._solver()
        instance.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT if self._duals else pyo.Suffix.LOCAL)
        limit = {"timelimit": math.ceil(watch.remaining)} if watch.remaining < 1e6 else {}
        with _quiet():
            try:
                results = solver.solve(instance, load_solutions=False, **limit)
                if not pyo.check_optimal_termination(results):
                    watch.check()
                    return None
                instance.solutions.load_from(results)
            except Exception as error:
                watch.check()
                if self._duals:
                    self._duals = False
                    return self._run(problem, watch)
                raise SolverError(
                    f"the solver {self.name} failed: {error}", "Try another with --solver."
                ) from error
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
