"""A feasible set known only through a user's welfare oracle."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar

import numpy as np

from auctiondsl.errors import InputError, OracleError
from auctiondsl.exact.numbers import exact
from auctiondsl.problem.markets.feasible import ONE, ZERO, FeasibleSet
from auctiondsl.problem.markets.market import Weights
from auctiondsl.problem.types import Allocation, Lot, type_text

OracleFunction = Callable[[tuple[Fraction, ...]], Iterable[object]]


class _Answers:
    """The outcomes that an oracle has given, each with the weights that first drew it."""

    def __init__(self) -> None:
        self.asked: dict[Allocation, tuple[Fraction, ...]] = {}
        self._outcomes: list[Allocation] = []
        self._floats = np.zeros((0, 0))

    def add(self, weights: tuple[Fraction, ...], outcome: Allocation) -> None:
        if outcome not in self.asked:
            self.asked[outcome] = weights
            self._outcomes.append(outcome)
            self._floats = np.r_[self._floats.reshape(-1, len(outcome)), [np.array(outcome, float)]]

    def better(
        self, weights: tuple[Fraction, ...], outcome: Allocation, closed: bool
    ) -> Allocation | None:
        """A known outcome that is worth more. Floats only pick out which ones to compare."""

        def worth(shares: Allocation) -> Fraction:
            return sum((w * s for w, s in zip(weights, shares, strict=True) if s), ZERO)

        reached = worth(outcome)
        if reached < 0:
            return (ZERO,) * len(weights)
        top = max(map(abs, weights))
        if not top or not self._outcomes:
            return None
        rough = np.array([0 if closed and w < 0 else w / top for w in weights], float)
        for k in np.flatnonzero(self._floats @ rough > float(reached / top) * (1 - 1e-9)):
            pairs = zip(weights, self._outcomes[k], strict=True)
            known = tuple(ZERO if closed and w < 0 else share for w, share in pairs)
            if worth(known) > reached:
                return known
        return None


@dataclass(frozen=True)
class WelfareOracle(FeasibleSet):
    """`function(weights)` returns the feasible shares of the greatest weighted sum.

    The weights are `Fraction`s, one a bidder, and may be negative. Serving nobody is always
    feasible. `closed` promises that an outcome stays feasible when a bidder's share is taken away,
    which makes the problem far smaller. `binary` promises that every share is 0 or 1, which a
    deterministic optimum needs. Whatever is proved rests on the function and on those promises.
    """

    function: OracleFunction | None = field(compare=False)
    label: str = ""
    closed: bool = False
    binary: bool = False
    _answers: _Answers = field(default_factory=_Answers, compare=False, repr=False, init=False)
    name: ClassVar[str] = "oracle"

    def __post_init__(self) -> None:
        self._set("label", self.label or getattr(self.function, "__name__", "oracle"))

    @property
    def arguments(self) -> tuple[Any, ...]:
        return self.label, self.closed, self.binary

    @property
    def downward_closed(self) -> bool:
        return self.closed

    @property
    def assumption(self) -> str:
        promises = ["always returns a feasible outcome of the greatest weight"]
        if self.closed:
            promises.append("has outcomes that stay feasible when a bidder is dropped")
        if self.binary:
            promises.append("has only shares of 0 and 1")
        return f"The bound rests on {self}, as does feasibility: it {'; it '.join(promises)}."

    def __str__(self) -> str:
        return f"the oracle {self.label}"

    def parts(self, lot: Lot) -> list[tuple[Lot, Fraction]]:
        return [(ONE, lot)] if lot else []

    def take(self, used: Any, bidder: int, lot: Lot) -> Hashable | None:
        raise OracleError(f"{self} judges whole outcomes only")

    def never_clash(self, bidders: Sequence[int], count: int) -> bool:
        return super().never_clash(bidders, count) if self.binary else len(bidders) < 2

    def allows(self, allocation: Allocation) -> bool:
        """Whether the oracle has given this outcome (or one above it, if closed), or gives it now.

        An outcome of 0s and 1s is the only best one under weights of 1 and -1, so one call decides.
        """
        if any(allocation) and self.witness(allocation) is None:
            self.best_outcome([1 if share else -1 for share in allocation])
        return not any(allocation) or self.witness(allocation) is not None

    def witness(self, allocation: Allocation) -> tuple[Fraction, ...] | None:
        """Weights for which the oracle's answer showed the allocation to be feasible."""
        asked = self._answers.asked
        if allocation in asked or not self.closed:
            return asked.get(allocation)
        served = [(i, share) for i, share in enumerate(allocation) if share]
        return next((asked[o] for o in asked if all(o[i] == share for i, share in served)), None)

    def best(self, weights: Weights, lots: Sequence[Lot]) -> Allocation:
        asked = tuple(Fraction(row[0]) for row in weights)
        outcome = self._ask(asked)
        if better := self._answers.better(asked, outcome, self.closed):
            raise OracleError(
                f"{self} contradicts itself: for the weights {type_text(asked)} it gave "
                f"{type_text(outcome)}, but {type_text(better)} is feasible and worth more",
                "It must return a best outcome, exactly, also when weights are negative.",
            )
        self._answers.add(asked, outcome)
        return outcome

    def _ask(self, weights: tuple[Fraction, ...]) -> Allocation:
        if self.function is None:
            raise InputError(
                f"this auction's feasible set is {self}, which a file cannot hold",
                "Check the certificate from Python: auctiondsl.verify(path, oracle=function).",
            )
        try:
            answer = list(self.function(weights))
        except Exception as error:
            raise OracleError(
                f"{self} gave no list of shares for the weights {type_text(weights)}: "
                f"{type(error).__name__}: {error}"
            ) from error
        try:
            outcome = tuple(exact(int(s) if isinstance(s, np.bool_) else s) for s in answer)
        except InputError as error:
            raise OracleError(f"{self} returned a share that is wrong: {error}") from None
        if len(outcome) != len(weights):
            raise OracleError(f"{self} returned {len(outcome)} shares for {len(weights)} bidders")
        if min(outcome) < 0 or (self.binary and not set(outcome) <= {0, 1}):
            allowed = "0 or 1, as promised" if self.binary else "at least 0"
            raise OracleError(f"{self} returned {type_text(outcome)}; shares must be {allowed}")
        return outcome
