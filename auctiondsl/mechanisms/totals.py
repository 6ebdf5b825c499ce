"""What a mechanism makes of its prior, over all bidders."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple, Protocol, runtime_checkable

from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.mechanisms.performance import Performance, performance


class Totals(NamedTuple):
    revenue: Fraction
    #: This and the next are None where there is no way to find them without listing profiles.
    welfare: Fraction | None
    #: The chance that anybody gets anything.
    sale: Fraction | None

    @classmethod
    def of(cls, done: Performance) -> "Totals":
        return cls(done.revenue, done.welfare, done.sale)


@runtime_checkable
class Summed(Protocol):
    def totals(self) -> Totals | None:
        """Found without running the mechanism at each profile, or None if they cannot be."""


@runtime_checkable
class Itemised(Protocol):
    def item_sales(self) -> list[Fraction] | None:
        """The chance that each item is handed out, found in the same way."""


def shortcut(mechanism: Mechanism) -> Totals | None:
    return mechanism.totals() if isinstance(mechanism, Summed) else None


def totals(mechanism: Mechanism) -> Totals:
    """Under the mechanism's own prior, which is listed only if there is no other way."""
    return shortcut(mechanism) or Totals.of(performance(mechanism))


def weighted(parts: Iterable[tuple[Totals, Fraction]]) -> Totals:
    """The sum of multiples of totals."""
    each, weights = zip(*parts, strict=True)

    def summed(figures: tuple[Fraction | None, ...]) -> Fraction | None:
        if None in figures:
            return None
        return sum((f * w for f, w in zip(figures, weights, strict=True)), Fraction(0))

    revenue, welfare, sale = map(summed, zip(*each, strict=True))
    assert revenue is not None
    return Totals(revenue, welfare, sale)
