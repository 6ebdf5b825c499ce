"""A feasible set known only through a user's welfare oracle."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, ClassVar

from auctiondsl.auction.feasible import ONE, ZERO, FeasibleSet
from auctiondsl.auction.markets import Weights
from auctiondsl.auction.numbers import exact
from auctiondsl.auction.types import Allocation, Lot, type_text
from auctiondsl.errors import InputError, OracleError

OracleFunction = Callable[[tuple[Fraction, ...]], Iterable[object]]

#: How many earlier answers each new one is compared with.
_REMEMBERED = 256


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
    _given: dict[Allocation, None] = field(
        default_factory=dict, compare=False, repr=False, init=False
    )
    name: ClassVar[str] = "oracle"

    def __post_init__(self) -> None:
        self._set("label", self.label or getattr(self.function, "__name__", "oracle"))

    @property
    def arguments(self) -> tuple[Any, ...]:
        return self.label, self.closed, self.binary

    @property
    def downward_closed(self) -> bool:
        return self.closed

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
        if not any(allocation) or allocation in self._given:
            return True
        self.best_outcome([1 if share else -1 for share in allocation])
        return any(
            all(a == b or (self.closed and not a) for a, b in zip(allocation, given, strict=True))
            for given in reversed(self._given)
        )

    def best(self, weights: Weights, lots: Sequence[Lot]) -> Allocation:
        asked = tuple(Fraction(row[0]) for row in weights)
        outcome = self._ask(asked)

        def worth(shares: Allocation) -> Fraction:
            return sum((w * s for w, s in zip(asked, shares, strict=True) if s), ZERO)

        reached = worth(outcome)
        for earlier in [(ZERO,) * len(asked), *list(self._given)[-_REMEMBERED:]]:
            if self.closed:
                earlier = tuple(s if w > 0 else ZERO for w, s in zip(asked, earlier, strict=True))
            if worth(earlier) > reached:
                raise OracleError(
                    f"{self} contradicts itself: for the weights {type_text(asked)} it gave "
                    f"{type_text(outcome)}, but {type_text(earlier)} is feasible and worth more",
                    "It must return a best outcome, exactly, also when weights are negative.",
                )
        self._given[outcome] = None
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
            outcome = tuple(exact(int(s) if s is True or s is False else s) for s in answer)
        except InputError as error:
            raise OracleError(f"{self} returned a share that is wrong: {error}") from None
        if len(outcome) != len(weights):
            raise OracleError(f"{self} returned {len(outcome)} shares for {len(weights)} bidders")
        if min(outcome) < 0 or (self.binary and not set(outcome) <= {0, 1}):
            allowed = "0 or 1, as promised" if self.binary else "at least 0"
            raise OracleError(f"{self} returned {type_text(outcome)}; shares must be {allowed}")
        return outcome
