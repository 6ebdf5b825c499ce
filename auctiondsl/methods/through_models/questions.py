"""What branching asks of a model: whether a bidder gets a lot at a bid vector."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from auctiondsl.certificates.proofs import Branch
from auctiondsl.exact.numbers import Ints, Rationals, plus, sums_by
from auctiondsl.lp.floats import Approximation, Backend, Floats, Scaled
from auctiondsl.lp.program import Optimum, Program
from auctiondsl.lp.recovery.exact import estimate, made_exact
from auctiondsl.watch import Watch


class Questions:
    """The chance of each yes is a sum of some variables."""

    def __init__(self, variables: Mapping[Branch, list[int]]) -> None:
        self.asked = list(variables)
        lengths = np.array([len(columns) for columns in variables.values()], np.int64)
        self._question = np.repeat(np.arange(len(lengths)), lengths)
        self._column = np.array([k for columns in variables.values() for k in columns], np.int64)

    def answers(self, x: Rationals) -> Rationals:
        sums = sums_by(self._question, x.numerators[self._column], len(self.asked))
        return Rationals(sums, x.denominator)

    def rough_answers(self, x: Floats) -> Floats:
        return np.bincount(self._question, x[self._column], len(self.asked)).astype(float)

    def need_no_coins(self, x: Rationals) -> bool:
        return all(answer.denominator == 1 for answer in self.answers(x).fractions())

    def with_bonus(self, program: Program, bonus: Ints) -> Program:
        earned = sums_by(self._column, bonus[self._question], len(program.cost))
        return replace(program, cost=plus(program.cost, earned))


class Relaxed:
    """A program as `lp.branching` takes it."""

    def __init__(self, program: Program, asked: Questions, backend: Backend, watch: Watch) -> None:
        self._program, self._asked, self._backend, self._watch = program, asked, backend, watch
        self.questions = len(asked.asked)
        self._scaled: Scaled
        self._last: Approximation | None = None

    def guess(self, bonus: Ints) -> tuple[float, Floats] | None:
        self._scaled = scaled = Scaled(self._asked.with_bonus(self._program, bonus))
        self._last = last = estimate(scaled, self._backend, self._watch, self._last)
        if last and scaled.fits_floats:
            return scaled.value(last), self._asked.rough_answers(scaled.primal(last))
        return None

    def settle(self, bonus: Ints) -> tuple[Optimum, Rationals]:
        optimum = made_exact(self._scaled, self._last, self._backend, self._watch)
        return optimum, self._asked.answers(optimum.primal)
