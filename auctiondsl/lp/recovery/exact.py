"""An exact optimum from any floating-point backend: round, solve the vertex, refine, pivot."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from auctiondsl.errors import SolverError
from auctiondsl.exact.numbers import Rationals
from auctiondsl.lp.floats import Approximation, Backend, Scaled, persevering, shifted
from auctiondsl.lp.program import Optimum, Program
from auctiondsl.lp.recovery.pivoting import pivot_to_optimum
from auctiondsl.lp.recovery.refinement import Refinement
from auctiondsl.lp.recovery.rounding import rounded
from auctiondsl.lp.recovery.vertex import Pattern, binary, dual_vertex, primal_vertex
from auctiondsl.watch import Watch

#: Relative errors to allow for: a solver's own, then that of one that prints eight digits.
_PRECISIONS = (1e-11, 2e-7)
#: With fewer entries than this, pivoting in rationals costs less than refining.
_TINY = 400
#: Rounds of refinement to allow: these, and one more for so many bits in the largest cost.
_REFINEMENTS, _BITS_A_ROUND = 40, 16


def estimate(
    scaled: Scaled, backend: Backend, watch: Watch, start: Approximation | None = None
) -> Approximation | None:
    problem = scaled.problem
    if not len(problem.entries) or not problem.cost.any():
        # Solvers disagree on programs with no rows or no objective. The exact steps check this.
        return Approximation(
            np.minimum(problem.upper, problem.cost > 0), np.zeros(len(problem.limits))
        )
    return persevering(backend, problem, watch, start)


class _Best:
    """The best feasible point and the best bound so far. They are found separately."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._primal: tuple[Fraction, Rationals] | None = None
        self._dual: tuple[Fraction, Rationals] | None = None

    def offer(self, x: Rationals | None, y: Rationals | None) -> Optimum | None:
        value = None if x is None else self._program.value(x)
        if x is not None and value is not None and (not self._primal or value > self._primal[0]):
            self._primal = value, x
        bound = None if y is None else self._program.bound(y)
        if y is not None and bound is not None and (not self._dual or bound < self._dual[0]):
            self._dual = bound, y
        if self._primal and self._dual and self._primal[0] == self._dual[0]:
            return Optimum(self._primal[1], self._dual[1], self._dual[0])
        return None


def _patterns(scaled: Scaled, guess: Approximation) -> Iterator[Pattern]:
    if guess.basic is not None:
        yield Pattern.of_basis(scaled.problem, guess)
        return
    for precision in sorted(_PRECISIONS, key=lambda p: p != guess.precision):
        yield Pattern.of(scaled.problem, guess, precision)


def _attempts(
    scaled: Scaled, guess: Approximation | None, backend: Backend, watch: Watch
) -> Iterator[tuple[Rationals | None, Rationals | None]]:
    program, pattern = scaled.program, None
    if guess:
        primal = shifted(guess.primal, scaled.column_bits)
        dual = shifted(guess.dual, scaled.dual_bits)
        for precision in _PRECISIONS:
            yield rounded(primal, precision), rounded(dual, precision)
        for pattern in _patterns(scaled, guess):
            y = dual_vertex(program, pattern, binary(guess.dual, scaled.dual_bits), watch)
            yield None, y
            x = primal_vertex(program, pattern, binary(guess.primal, scaled.column_bits), watch)
            yield x, None
        if pattern and len(program.matrix.entries) >= _TINY:
            refinement = Refinement(scaled, backend, watch)
            for _ in range(_REFINEMENTS + max(scaled.cost_bits, 0) // _BITS_A_ROUND):
                if not (better := refinement.improved(x, y, pattern)):
                    break
                x, y, pattern = better
                yield x, y
    yield pivot_to_optimum(program, pattern, watch)


def made_exact(
    scaled: Scaled, guess: Approximation | None, backend: Backend, watch: Watch
) -> Optimum:
    best = _Best(scaled.program)
    for x, y in _attempts(scaled, guess, backend, watch):
        if optimum := best.offer(x, y):
            return scaled.folded.unfold(optimum) if scaled.folded else optimum
    raise SolverError("exact pivoting ended away from the optimum", "This is a bug in auctiondsl.")


def solve_exactly(program: Program, backend: Backend, watch: Watch) -> Optimum:
    scaled = Scaled(program)
    return made_exact(scaled, estimate(scaled, backend, watch), backend, watch)
