"""Single-parameter markets: a type is a number, and a lot is a share that it multiplies.

A new set is a frozen dataclass with `name` and `take`, listed in `FEASIBLE_SETS`. Its fields are
what a certificate stores. The inherited welfare oracle serves until a faster one is wanted.
"""

import heapq
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, fields
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

from auctiondsl.errors import InputError
from auctiondsl.exact.matching import best_matching
from auctiondsl.exact.numbers import Rationals, exact, number_text
from auctiondsl.problem.markets.market import Market, Weights, require_few_states
from auctiondsl.problem.priors.finite import Supports
from auctiondsl.problem.types import Allocation, Lot, Oxs, Type, Xor, type_text, value_of

ZERO, ONE = Fraction(0), Fraction(1)


def _amount(value: object, what: str) -> Fraction:
    number = exact(value)
    if number < 0:
        raise InputError(f"the {what} {number_text(number)} is negative")
    return number


def _whole(value: object, what: str) -> int:
    number = _amount(value, what)
    if number.denominator != 1:
        raise InputError(f"the {what} {number_text(number)} is not a whole number")
    return number.numerator


def _listed(values: object, what: str) -> list[Any]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        raise InputError(f"expected a list of {what}")
    return list(values)


def _one_each(listed: int, what: str, bidders: int) -> None:
    if listed != bidders:
        raise InputError(f"{listed} {what} for {bidders} bidders", "Give one for each bidder.")


@dataclass(frozen=True)
class FeasibleSet(Market):
    name: ClassVar[str]
    nothing: ClassVar[Lot] = ZERO

    def require_fit(self, bidders: int, items: int) -> None:
        """Raise an `InputError` unless the set is about this many bidders and items."""

    def read_type(self, value: object) -> Type:
        if isinstance(value, tuple | list | Oxs | Xor):
            raise InputError(
                "a type here is one number",
                "For several items, declare them and a valuation such as additive.",
            )
        return value_of(value)

    def value(self, bidder_type: Type, lot: Lot) -> Fraction:
        worth: Fraction = bidder_type * lot
        return worth

    def lots(self, supports: Supports) -> tuple[Lot, ...]:
        return (ONE,)

    def never_clash(self, bidders: Sequence[int], count: int) -> bool:
        if len(bidders) < 2 or self.lots(()) != (ONE,):
            return len(bidders) < 2
        return self.allows(tuple(ONE if i in bidders else ZERO for i in range(count)))

    def best_outcome(self, weights: Sequence[object]) -> Allocation:
        """The shares that maximise the sum of weight times share. Weights may be negative."""
        lots = self.lots(())
        return self.best([[exact(w) * share for share in lots] for w in weights], lots)

    @property
    def arguments(self) -> tuple[Any, ...]:
        return tuple(getattr(self, field.name) for field in fields(self))

    def __str__(self) -> str:
        listed = self.arguments
        spread = listed[0] if len(listed) == 1 and isinstance(listed[0], tuple) else listed
        return f"{self.name}{type_text(spread)}"

    def _set(self, field: str, value: object) -> None:
        object.__setattr__(self, field, value)


@dataclass(frozen=True)
class Units(FeasibleSet):
    """Any `count` bidders or fewer."""

    count: int
    name: ClassVar[str] = "units"

    def __post_init__(self) -> None:
        self._set("count", _whole(self.count, "number of units"))

    def take(self, used: Any, bidder: int, lot: Lot) -> Hashable | None:
        after: int = used + 1 if lot else used
        return after if (not lot or lot == 1) and after <= self.count else None

    def best(self, weights: Weights, lots: Sequence[Lot]) -> Allocation:
        top = set(heapq.nlargest(self.count, range(len(weights)), key=lambda i: weights[i][0]))
        return tuple(ONE if i in top and row[0] > 0 else ZERO for i, row in enumerate(weights))


@dataclass(frozen=True)
class Slots(FeasibleSet):
    """A bidder a slot at most. Her share is its rate."""

    rates: tuple[Fraction, ...]
    name: ClassVar[str] = "slots"

    def __post_init__(self) -> None:
        rates = (_amount(rate, "rate") for rate in _listed(self.rates, "rates"))
        self._set("rates", tuple(sorted(rates, reverse=True)))

    def lots(self, supports: Supports) -> tuple[Lot, ...]:
        return tuple(dict.fromkeys(rate for rate in self.rates if rate)) or (ONE,)

    def take(self, used: Any, bidder: int, lot: Lot) -> Hashable | None:
        if not lot:
            return int(used)
        free = (k for k, rate in enumerate(self.rates) if rate == lot and not used >> k & 1)
        return next((int(used | 1 << k) for k in free), None)

    def by_slot(self, weights: Weights, lots: Sequence[Lot]) -> Weights:
        """The weights with a column for each slot of positive rate, in order."""
        columns = [lots.index(rate) for rate in self.rates if rate]
        return [[row[k] for k in columns] for row in weights]

    def best(self, weights: Weights, lots: Sequence[Lot]) -> Allocation:
        held, _ = best_matching(self.by_slot(weights, lots))
        return tuple(ZERO if k is None else self.rates[k] for k in held)


@dataclass(frozen=True)
class Knapsack(FeasibleSet):
    """Sets of bidders whose sizes fit."""

    capacity: Fraction
    sizes: tuple[Fraction, ...]
    name: ClassVar[str] = "knapsack"

    def __post_init__(self) -> None:
        self._set("capacity", _amount(self.capacity, "capacity"))
        self._set("sizes", tuple(_amount(size, "size") for size in _listed(self.sizes, "sizes")))

    def require_fit(self, bidders: int, items: int) -> None:
        _one_each(len(self.sizes), "sizes", bidders)

    @cached_property
    def _scaled(self) -> list[int]:
        """The sizes, then the capacity, as whole numbers."""
        return list(Rationals.of([*self.sizes, self.capacity]).numerators.tolist())

    def take(self, used: Any, bidder: int, lot: Lot) -> Hashable | None:
        after: int = used + self._scaled[bidder] if lot else used
        return after if (not lot or lot == 1) and after <= self._scaled[-1] else None

    def best(self, weights: Weights, lots: Sequence[Lot]) -> Allocation:
        # Nemhauser and Ullmann's list: only sets that no smaller one outweighs.
        front: list[tuple[int, Any, int]] = [(0, 0, 0)]
        for i, (weight,) in enumerate(weights):
            if weight <= 0:
                continue
            size = self._scaled[i]
            room = self._scaled[-1] - size
            grown = [(s + size, w + weight, who | 1 << i) for s, w, who in front if s <= room]
            merged, front = sorted(front + grown), []
            for entry in merged:
                if not front or entry[1] > front[-1][1]:
                    front.append(entry)
            require_few_states(2 * len(front))
        return tuple(ONE if front[-1][2] >> i & 1 else ZERO for i in range(len(weights)))


@dataclass(frozen=True)
class SingleMinded(FeasibleSet):
    """Each bidder wants one known bundle, given by item positions. Winners' are disjoint."""

    bundles: tuple[tuple[int, ...], ...]
    name: ClassVar[str] = "single_minded"

    def __post_init__(self) -> None:
        bundles = (
            tuple(sorted({_whole(item, "item position") for item in _listed(bundle, "items")}))
            for bundle in _listed(self.bundles, "bundles")
        )
        self._set("bundles", tuple(bundles))

    def require_fit(self, bidders: int, items: int) -> None:
        _one_each(len(self.bundles), "bundles", bidders)
        if any(item >= items for bundle in self.bundles for item in bundle):
            raise InputError(f"a bundle names an unknown item: there are {items}")

    @cached_property
    def _rivals(self) -> list[int]:
        """For each bidder, the later ones whom she shuts out, as bits counted from her own."""
        return [
            sum(1 << k for k, other in enumerate(self.bundles[i:]) if set(bundle) & set(other))
            for i, bundle in enumerate(self.bundles)
        ]

    def take(self, used: Any, bidder: int, lot: Lot) -> Hashable | None:
        if not lot:
            return int(used >> 1)
        return int(used | self._rivals[bidder]) >> 1 if lot == 1 and not used & 1 else None

    def __str__(self) -> str:
        return f"{self.name}({', '.join(str([j + 1 for j in b]) for b in self.bundles)})"


@dataclass(frozen=True)
class Outcomes(FeasibleSet):
    """Exactly these share vectors, and serving nobody."""

    shares: tuple[Allocation, ...]
    name: ClassVar[str] = "outcomes"

    def __post_init__(self) -> None:
        shares = {
            tuple(_amount(share, "share") for share in _listed(outcome, "shares"))
            for outcome in _listed(self.shares, "outcomes")
        }
        self._set("shares", tuple(sorted(shares)))

    def require_fit(self, bidders: int, items: int) -> None:
        for outcome in self.shares:
            _one_each(len(outcome), "shares", bidders)

    @cached_property
    def _prefixes(self) -> set[Allocation]:
        return {outcome[: i + 1] for outcome in self.shares for i in range(len(outcome))}

    @cached_property
    def downward_closed(self) -> bool:
        return all(
            self.allows((*outcome[:i], ZERO, *outcome[i + 1 :]))
            for outcome in self.shares
            for i in range(len(outcome))
        )

    @cached_property
    def _levels(self) -> tuple[Lot, ...]:
        return tuple(sorted({s for outcome in self.shares for s in outcome if s})) or (ONE,)

    def lots(self, supports: Supports) -> tuple[Lot, ...]:
        return self._levels

    def take(self, used: Any, bidder: int, lot: Lot) -> Hashable | None:
        so_far = (*(used or ()), lot)
        return so_far if so_far in self._prefixes or not any(so_far) else None

    @cached_property
    def _served(self) -> list[list[tuple[int, int]]]:
        return [[(i, self._levels.index(s)) for i, s in enumerate(o) if s] for o in self.shares]

    def best(self, weights: Weights, lots: Sequence[Lot]) -> Allocation:
        totals = [sum(weights[i][k] for i, k in served) for served in self._served]
        top = max(totals, default=0)
        return self.shares[totals.index(top)] if top > 0 else (ZERO,) * len(weights)


FEASIBLE_SETS: dict[str, type[FeasibleSet]] = {
    kind.name: kind for kind in (Units, Slots, Knapsack, SingleMinded, Outcomes)
}
