"""Hand an instance to a solver through Pyomo, and take its answer as a guess at the exact one."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from auctiondsl.errors import SolverError
from auctiondsl.exact.numbers import Rationals, integers
from auctiondsl.lp.backends.through_pyomo import PyomoBackend
from auctiondsl.lp.floats import Approximation, Backend, FloatProgram, Scaled, shifted, split
from auctiondsl.methods.formulations.extraction import Member, ModelProgram
from auctiondsl.watch import Watch

#: A guess with a larger relative error is dropped, and the scaled program is solved in its place.
_CLOSE = 1e-5


def _component(instance: Any, member: Member) -> Any:
    return instance.component(member.name)[member.key]


def solver_guess(
    instance: Any, exact: ModelProgram, scaled: Scaled, backend: Backend, watch: Watch
) -> Approximation | None:
    """The optimum with coins, in the units of `scaled`. None unless it is close, with duals."""
    if not exact.rows:
        return None
    variables = [_component(instance, member) for member in exact.variables]
    for variable in variables:
        if variable.is_binary():
            variable.domain = pyo.UnitInterval
    solver = backend if isinstance(backend, PyomoBackend) else PyomoBackend(backend.name)
    try:
        if not (solver.solve_instance(instance, watch) and instance.dual):
            return None
    except SolverError:  # Some fail on a model with no optimum. The scaled programs will tell.
        return None
    values = np.array([variable.value or 0.0 for variable in variables], float)
    primal = shifted(values, -scaled.column_bits).clip(scaled.problem.lower, scaled.problem.upper)

    duals = np.array([instance.dual.get(_component(instance, row), 0.0) for row in exact.rows])
    row_scales, row_bits = split(Rationals(integers(exact.row_scales)))
    scale, bits = split(Rationals(integers([exact.scale])))
    dual = shifted(duals * scale / row_scales, bits - row_bits - scaled.dual_bits)
    # Interfaces differ in the sign of duals. Of an equation's two rows, one takes the multiplier.
    guesses = [Approximation(primal, signed.clip(0)) for signed in (dual, -dual)]
    return next((guess for guess in guesses if _error(scaled.problem, guess) < _CLOSE), None)


def _error(problem: FloatProgram, guess: Approximation) -> float:
    """How far a guess is from feasible, from a bound, and from meeting that bound."""
    x, y = guess.primal, guess.dual
    with np.errstate(all="ignore"):
        excess = problem.row_sums(problem.entries * x[problem.columns]) - problem.limits
        left = problem.cost - problem.column_sums(problem.entries * y[problem.rows])
        capped, free = np.isfinite(problem.upper), np.isinf(problem.lower)
        uncovered = np.where(free, np.abs(left), left)[~capped].max(initial=0)
        gap = problem.limits @ y + left[capped].clip(0).sum() - problem.cost @ x
        size = max(1, np.abs(problem.cost).max(initial=0), abs(problem.cost @ x))
        return float(np.max([excess.max(initial=0), uncovered / size, abs(gap) / size]))
