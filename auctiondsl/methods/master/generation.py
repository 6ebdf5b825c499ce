"""Row and column generation on the master program. Floats run the rounds; the last one is exact."""

import numpy as np

from auctiondsl.exact.numbers import Ints, Rationals, magnitude
from auctiondsl.lp.floats import Approximation, Backend, Floats, Scaled
from auctiondsl.lp.program import Optimum
from auctiondsl.lp.recovery.exact import estimate, made_exact
from auctiondsl.methods.master.program import Master
from auctiondsl.watch import Progress, Watch

_TOLERANCE = 1e-8


class Generation:
    """A relaxation for `branching`, whose questions are whether each seat gets each lot."""

    def __init__(self, master: Master, backend: Backend, watch: Watch) -> None:
        self.master, self._backend, self._watch = master, backend, watch
        self.questions = len(master.seats) * len(master.seats.lots)
        self.rounds = 0
        #: The last program without penalties that the backend finished, and its answer.
        self.finished: tuple[Scaled, Approximation] | None = None
        self._scaled: Scaled
        self._last: Approximation | None = None

    def guess(self, bonus: Ints | None = None) -> tuple[float, Floats] | None:
        master = self.master
        while True:
            self.rounds += 1
            self._scaled = scaled = Scaled(master.program(bonus))
            self._last = last = estimate(scaled, self._backend, self._watch, self._last)
            if last and bonus is None:
                self.finished = scaled, last
            if not last or not scaled.fits_floats:
                return None
            x, value = scaled.primal(last), scaled.value(last)
            answers = master.lots(x).ravel()
            lies, subsidised = master.broken(x, _TOLERANCE * magnitude(master.seats.values))
            gain = master.add_outcomes(scaled.dual(last), _TOLERANCE * abs(value) / len(x), bonus)
            added = master.add_lies(lies) + master.forbid_subsidies(subsidised)
            if bonus is None:
                lower = upper = None
                if master.rules.for_revenue_alone:
                    lower = None if added else value / master.scale
                    upper = (value + float(gain)) / master.scale
                columns = len(x) - len(master.seats)
                self._watch.report(Progress("generating", self.rounds, columns, lower, upper))
            if not gain and not added:
                return value, answers

    def settle(self, bonus: Ints | None = None) -> tuple[Optimum, Rationals]:
        master = self.master
        while True:
            optimum = made_exact(self._scaled, self._last, self._backend, self._watch)
            x, y = (side.numerators.astype(object) for side in (optimum.primal, optimum.dual))
            answers = Rationals(master.lots(x).ravel(), optimum.primal.denominator)
            lies, subsidised = master.broken(x, 0)
            gain = master.add_outcomes(y, 0, bonus, optimum.dual.denominator)
            if not master.add_lies(lies) + master.forbid_subsidies(subsidised) and not gain:
                return optimum, answers
            self.guess(bonus)

    def optimum(self) -> tuple[Optimum, bool]:
        """The randomised optimum, and whether it needs no coins."""
        self.guess()
        optimum, answers = self.settle()
        return optimum, bool(np.isin(answers.numerators, [0, answers.denominator]).all())
