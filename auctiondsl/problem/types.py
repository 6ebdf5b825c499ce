"""What a bidder may be, and what she may get."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from auctiondsl.errors import InputError
from auctiondsl.exact.numbers import exact, number_text


def value_of(value: object) -> Fraction:
    """An exact number that may be a bidder's value."""
    number = exact(value)
    if number < 0:
        raise InputError(f"the value {number_text(number)} is negative", "Values are at least 0.")
    return number


@dataclass(frozen=True, order=True, init=False)
class Oxs:
    """A bidder with several needs (clauses), each met by one item: `Oxs((2, 2, 0), (0, 0, 1))`."""

    clauses: tuple[tuple[Fraction, ...], ...]

    def __init__(self, *clauses: Any) -> None:
        try:
            read = tuple(sorted(tuple(map(value_of, clause)) for clause in clauses))
        except TypeError:
            raise InputError("each clause of an oxs type lists one value for each item") from None
        object.__setattr__(self, "clauses", read)


@dataclass(frozen=True, order=True, init=False)
class Xor:
    """A bidder who wants one of some bundles, by item positions: `Xor({(0, 1): 5, (2,): 2})`."""

    bundles: tuple[tuple[tuple[int, ...], Fraction], ...]

    def __init__(self, bundles: Any) -> None:
        best: dict[tuple[int, ...], Fraction] = {}
        try:
            for items, value in bundles.items() if hasattr(bundles, "items") else bundles:
                key = tuple(sorted({item.__index__() for item in items}))
                best[key] = max(value_of(value), best.get(key, Fraction(0)))
        except (TypeError, ValueError, AttributeError):
            raise InputError("an xor type maps bundles of item positions to values") from None
        if best.get(()):
            raise InputError("the empty bundle is worth 0")
        object.__setattr__(self, "bundles", tuple(sorted(p for p in best.items() if p[1])))


@dataclass(frozen=True, order=True)
class Interval:
    """The uniform distribution from `low` to `high`, standing where a number does in a type."""

    low: Fraction
    #: If it equals `low`, the value is certain.
    high: Fraction

    def __post_init__(self) -> None:
        object.__setattr__(self, "low", value_of(self.low))
        object.__setattr__(self, "high", exact(self.high))
        if self.low > self.high:
            raise InputError(f"{type_text(self)} is empty")


#: A `Fraction`, a tuple with one for each item, an `Oxs` or an `Xor`, as the market says.
Type: TypeAlias = Any
Profile: TypeAlias = tuple[Type, ...]
#: What one bidder gets: a share (a `Fraction`), or a `frozenset` of item positions.
Lot: TypeAlias = Any
Allocation: TypeAlias = tuple[Lot, ...]


def type_text(
    value: Type, items: tuple[str, ...] = (), number: Callable[[Fraction], str] = number_text
) -> str:
    """A type, or a profile of them, as an `.auc` file writes it."""
    if isinstance(value, Oxs):
        return f"oxs({', '.join(type_text(c, items, number) for c in value.clauses)})"
    if isinstance(value, Xor):
        rows = (
            f"[{', '.join(items[j] if items else str(j + 1) for j in bundle)}]: {number(v)}"
            for bundle, v in value.bundles
        )
        return f"xor {{ {', '.join(rows)} }}"
    if isinstance(value, Interval):
        return f"interval({number(value.low)}, {number(value.high)})"
    if isinstance(value, tuple):
        return f"({', '.join(type_text(part, items, number) for part in value)})"
    return number(value)
