"""Any outcomes and any values. Exactly one outcome happens, and it is every bidder's lot."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

from auctiondsl.errors import InputError
from auctiondsl.exact.numbers import exact
from auctiondsl.problem.markets.market import Market, Weights
from auctiondsl.problem.priors.finite import Supports
from auctiondsl.problem.types import Allocation, Lot, Profile, Type

#: What each outcome is worth to one bidder, by her type, or by the profile if interdependent.
ValueTable = tuple[tuple[Type | Profile, tuple[Fraction, ...]], ...]


@dataclass(frozen=True)
class General(Market):
    #: Names, numbers, or tuples of numbers.
    outcomes: tuple[Lot, ...]
    #: A table for each bidder, in order of its keys, over her support or the product of supports.
    tables: tuple[ValueTable, ...] = field(default=(), repr=False)
    #: Whether some value depends on another bidder's type. Then every table is by profile.
    interdependent: bool = False
    nothing: ClassVar[Lot] = None

    @cached_property
    def _tables(self) -> list[dict[Type | Profile, tuple[Fraction, ...]]]:
        return list(map(dict, self.tables))

    @cached_property
    def places(self) -> dict[Lot, int]:
        return {outcome: k for k, outcome in enumerate(self.outcomes)}

    def values_at(self, bidder: int, profile: Profile, lots: Sequence[Lot]) -> list[Fraction]:
        row = self._tables[bidder][profile if self.interdependent else profile[bidder]]
        return [row[self.places[lot]] for lot in lots]

    def value(self, bidder_type: Type, lot: Lot) -> Fraction:
        raise InputError("with valuation general, a type alone does not say what a lot is worth")

    def read_type(self, value: object) -> Type:
        if isinstance(value, Iterable) and not isinstance(value, str | dict | set):
            return tuple(map(exact, value))
        return exact(value)

    def lots(self, supports: Supports) -> tuple[Lot, ...]:
        return self.outcomes

    @property
    def downward_closed(self) -> bool:
        return False

    def take(self, used: Any, bidder: int, lot: Lot) -> Hashable | None:
        chosen = self.places[lot] + 1 if lot in self.places else None
        return chosen if used in (0, chosen) else None

    def parts(self, lot: Lot) -> list[tuple[Lot, Fraction]]:
        return [(lot, Fraction(1))]

    def best(self, weights: Weights, lots: Sequence[Lot]) -> Allocation:
        totals = [sum(column) for column in zip(*weights, strict=True)]
        return (lots[totals.index(max(totals))],) * len(weights)
