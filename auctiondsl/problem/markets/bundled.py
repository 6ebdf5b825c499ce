"""Several items where a lot is a whole bundle, because some rule looks at more than its value."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from auctiondsl.problem.markets.valuations import Items
from auctiondsl.problem.priors.finite import Supports
from auctiondsl.problem.types import Lot, Type


@dataclass(frozen=True)
class Bundled(Items):
    valuation: Items
    #: How many items may be handed out in all.
    most: int
    #: Whether the valuation's own lots are too few, so that every bundle is one.
    every_bundle: bool

    def read_type(self, value: object) -> Type:
        return self.valuation.read_type(value)

    def value(self, bidder_type: Type, lot: Lot) -> Fraction:
        return self.valuation.value(bidder_type, lot)

    def values(self, bidder_type: Type, lots: Sequence[Lot]) -> list[Fraction]:
        return self.valuation.values(bidder_type, lots)

    def lots(self, supports: Supports) -> tuple[Lot, ...]:
        return self.bundles(self.most) if self.every_bundle else self.valuation.lots(supports)

    def take(self, used: Any, bidder: int, lot: Lot) -> Hashable | None:
        after: Any = super().take(used, bidder, lot)
        return None if after is None or after.bit_count() > self.most else int(after)
