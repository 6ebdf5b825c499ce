"""The second try: read off which constraints are tight, and solve them exactly."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from flint import fmpq

from auctiondsl.exact.numbers import Index, Ints, Rationals
from auctiondsl.lp.floats import Approximation, FloatProgram, Floats
from auctiondsl.lp.program import Mask, Program
from auctiondsl.lp.recovery.elimination import ONE, Equation, as_rationals, solve_equations
from auctiondsl.watch import Watch

_NOISE = 1e-11


@dataclass(frozen=True, eq=False)
class Pattern:
    """What a float solution says of each variable, and then of each row's slack."""

    at_lower: Mask
    at_upper: Mask
    #: Whether its reduced cost is 0. For a slack, that is whether the row's multiplier is.
    indifferent: Mask
    #: Whether the indifferent ones are a basis. Any other that is at no bound then stays put.
    is_basis: bool = False

    @classmethod
    def of_basis(cls, problem: FloatProgram, estimate: Approximation) -> "Pattern":
        """The solver's own basis. Unlike a test of floats, it tells 1e-30 from 0."""
        assert estimate.basic is not None
        x, (basic, rows) = estimate.primal, np.split(estimate.basic, [len(problem.cost)])
        low = np.abs(x - problem.lower) <= np.abs(problem.upper - x)
        at_lower, at_upper = low & np.isfinite(problem.lower), ~low
        if problem.equations:
            # An equation that is basic stands for its slack, which is among the last variables.
            basic = basic | np.r_[np.zeros(len(x) - len(rows), bool), rows]
        else:
            basic = estimate.basic
            at_lower, at_upper = np.r_[at_lower, ~rows], np.r_[at_upper, np.zeros_like(rows)]
        return cls(at_lower & ~basic, at_upper & ~basic, basic, is_basis=True)

    @classmethod
    def of(cls, problem: FloatProgram, estimate: Approximation, precision: float) -> "Pattern":
        """If the program is one of equations, its slacks are already among its variables."""
        x, y = estimate.primal, estimate.dual
        at_lower, at_upper = x - problem.lower <= _NOISE, problem.upper - x <= _NOISE
        paid = problem.entries * y[problem.rows]
        size = np.abs(problem.cost) + problem.column_sums(np.abs(paid))
        zero = np.abs(problem.cost - problem.column_sums(paid)) <= precision * size + _NOISE
        indifferent = zero | ~(at_lower | at_upper)
        if problem.equations:
            return cls(at_lower, at_upper, indifferent)
        used = problem.entries * x[problem.columns]
        size = np.abs(problem.limits) + problem.row_sums(np.abs(used))
        priced = np.abs(y) > _NOISE
        tight = priced | (problem.limits - problem.row_sums(used) <= precision * size + _NOISE)
        return cls(
            np.r_[at_lower, tight],
            np.r_[at_upper, np.zeros(len(y), bool)],
            np.r_[indifferent, ~priced],
        )


def binary(values: Floats, bits: Index) -> Callable[[int], fmpq]:
    """Each float, times 2 to its power, as the rational that it is."""
    return lambda k: fmpq(*float(values[k]).as_integer_ratio()) * fmpq(2) ** int(bits[k])


def _equations(names: Index, unknowns: Index, entries: Ints, constants: Ints) -> list[Equation]:
    equations: dict[int, Equation] = defaultdict(dict)
    for name, unknown, entry in zip(
        names.tolist(), unknowns.tolist(), entries.tolist(), strict=True
    ):
        equations[name][unknown] = fmpq(entry)
    for name, equation in equations.items():
        if constant := int(constants[name]):
            equation[ONE] = fmpq(-constant)
    return list(equations.values())


def primal_vertex(
    program: Program, pattern: Pattern, guess: Callable[[int], fmpq], watch: Watch
) -> Rationals:
    a, count = program.matrix, len(program.cost)
    fixed = pattern.at_upper[:count].astype(np.int64)
    loose = ~(pattern.at_lower | pattern.at_upper)[:count]
    used = pattern.at_lower[count:][a.rows] & loose[a.columns]
    room = program.slack(Rationals(fixed)).numerators
    equations = _equations(a.rows[used], a.columns[used], a.entries[used], room)
    if pattern.is_basis and (held := np.flatnonzero(loose & ~pattern.indifferent[:count])).size:
        equations += [{k: fmpq(1), ONE: -guess(k)} for k in held.tolist()]
    return _filled(fixed, loose, solve_equations(equations, guess, watch))


def dual_vertex(
    program: Program, pattern: Pattern, guess: Callable[[int], fmpq], watch: Watch
) -> Rationals:
    a, count = program.matrix, len(program.cost)
    priced = ~pattern.indifferent[count:]
    used = priced[a.rows] & pattern.indifferent[a.columns]
    equations = _equations(a.columns[used], a.rows[used], a.entries[used], program.cost)
    zeros = np.zeros(len(priced), np.int64)
    return _filled(zeros, priced, solve_equations(equations, guess, watch))


def _filled(fixed: Index, loose: Mask, value: Callable[[int], fmpq]) -> Rationals:
    found = as_rationals([value(k) for k in np.flatnonzero(loose).tolist()])
    numerators = fixed.astype(object) * found.denominator
    numerators[loose] = found.numerators.tolist()
    return Rationals(numerators, found.denominator)
