"""Markets for several items. A lot is a frozenset of item positions."""

import itertools
import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np

from auctiondsl.errors import InputError, LimitError
from auctiondsl.exact.matching import best_matching
from auctiondsl.exact.numbers import Index, Rationals, count_text, summable
from auctiondsl.limits import MAX_BUNDLES, MAX_CLAUSE_BUNDLES
from auctiondsl.problem.markets.market import Market, Weights
from auctiondsl.problem.priors.finite import Supports
from auctiondsl.problem.types import Allocation, Lot, Oxs, Type, Xor, value_of
from auctiondsl.wording import counted


@dataclass(frozen=True)
class Items(Market):
    """Each item goes to one bidder at most."""

    count: int
    nothing: ClassVar[Lot] = frozenset()

    def take(self, used: Any, bidder: int, lot: Lot) -> Hashable | None:
        mask = 0
        for item in lot:
            if not 0 <= item < self.count:
                return None
            mask |= 1 << item
        return None if used & mask else int(used | mask)

    def read_type(self, value: object) -> Type:
        if isinstance(value, Iterable) and not isinstance(value, str | dict | set):
            values = tuple(map(value_of, value))
        elif self.count == 1 and not isinstance(value, Oxs | Xor):
            values = (value_of(value),)
        else:
            raise InputError(f"a type here lists {self.count} values, one for each item")
        if len(values) != self.count:
            raise InputError(f"this type has {len(values)} values, but there are {self._items}")
        return values

    def lots(self, supports: Supports) -> tuple[Lot, ...]:
        return tuple(frozenset([item]) for item in range(self.count))

    def bundles(self, most: int) -> tuple[Lot, ...]:
        """Every bundle of one item up to `most`."""
        sizes = range(1, min(max(most, 1), self.count) + 1)
        count = sum(math.comb(self.count, size) for size in sizes)
        if count > MAX_BUNDLES:
            raise LimitError(
                f"{self._items}, taken up to {most} at a time, make {count_text(count)} "
                f"bundles to consider; the limit is {MAX_BUNDLES:,}",
                "The problem is NP-hard. Try at most 16 items, or fewer OXS clauses or units.",
            )
        items = range(self.count)
        return tuple(frozenset(c) for size in sizes for c in itertools.combinations(items, size))

    @property
    def _items(self) -> str:
        return counted(self.count, "item")


class Additive(Items):
    def value(self, bidder_type: Type, lot: Lot) -> Fraction:
        return sum((bidder_type[item] for item in lot), Fraction(0))

    def parts(self, lot: Lot) -> list[tuple[Lot, Fraction]]:
        return [(frozenset([item]), Fraction(1)) for item in sorted(lot)]

    def best(self, weights: Weights, lots: Sequence[Lot]) -> Allocation:
        bundles: list[set[int]] = [set() for _ in weights]
        for item, column in enumerate(zip(*weights, strict=True)):
            if (top := max(column)) > 0:
                bundles[column.index(top)].add(item)
        return tuple(map(frozenset, bundles))


class UnitDemand(Items):
    def value(self, bidder_type: Type, lot: Lot) -> Fraction:
        return max((bidder_type[item] for item in lot), default=Fraction(0))

    def best(self, weights: Weights, lots: Sequence[Lot]) -> Allocation:
        return tuple(self.nothing if j is None else lots[j] for j in best_matching(weights)[0])


class OxsMarket(Items):
    def read_type(self, value: object) -> Type:
        if not isinstance(value, Oxs):
            raise InputError("a type here is oxs(...), with a list of values for each clause")
        for clause in value.clauses:
            if len(clause) != self.count:
                raise InputError(f"a clause has {len(clause)} values, but there are {self._items}")
        return value

    def value(self, bidder_type: Type, lot: Lot) -> Fraction:
        weights = [[clause[item] for clause in bidder_type.clauses] for item in lot]
        pairs = zip(weights, best_matching(weights)[0], strict=True)
        return sum((row[j] for row, j in pairs if j is not None), Fraction(0))

    def values(self, bidder_type: Type, lots: Sequence[Lot]) -> list[Fraction]:
        if len(lots) < 2 ** (self.count // 2):
            return super().values(bidder_type, lots)
        # One pass a clause over all bundles shares the work that separate matchings would repeat.
        flat = Rationals.of([value for clause in bidder_type.clauses for value in clause])
        places, removals = _removals(self, max(map(len, lots)))
        worth = np.zeros(len(places), summable(flat.numerators).dtype)
        for clause in flat.numerators.reshape(-1, self.count).tolist():
            before = worth.copy()
            for value, (having, without) in zip(clause, removals, strict=True):
                worth[having] = np.maximum(worth[having], before[without] + value)
        return Rationals(worth[[places[lot] for lot in lots]], flat.denominator).fractions()

    def lots(self, supports: Supports) -> tuple[Lot, ...]:
        clauses = [len(t.clauses) for support in supports for t in support]
        bundles = self.bundles(max(clauses))
        if sum(clauses) * len(bundles) > MAX_CLAUSE_BUNDLES:
            raise LimitError(
                f"{sum(clauses):,} OXS clauses are each tried on {len(bundles):,} bundles; "
                f"the limit on the product is {MAX_CLAUSE_BUNDLES:,}",
                "Try fewer items, clauses or types.",
            )
        return bundles


@lru_cache(maxsize=1)
def _removals(market: Items, most: int) -> tuple[dict[Lot, int], list[tuple[Index, Index]]]:
    """Each bundle's place; and for each item, the bundles that have it and those less the item."""
    places = {lot: k for k, lot in enumerate((market.nothing, *market.bundles(most)))}
    removals = []
    for item in range(market.count):
        having, without = np.array(
            [(k, places[b - {item}]) for b, k in places.items() if item in b]
        ).T
        removals.append((having, without))
    return places, removals


class XorMarket(Items):
    def read_type(self, value: object) -> Type:
        if not isinstance(value, Xor):
            raise InputError("a type here is xor { [item, ...]: value, ... }")
        for bundle, _ in value.bundles:
            if bundle[0] < 0 or bundle[-1] >= self.count:
                raise InputError(f"a bundle names an unknown item: there are {self._items}")
        return value

    def value(self, bidder_type: Type, lot: Lot) -> Fraction:
        inside = (value for bundle, value in bidder_type.bundles if lot.issuperset(bundle))
        return max(inside, default=Fraction(0))

    def lots(self, supports: Supports) -> tuple[Lot, ...]:
        listed = {bundle for support in supports for t in support for bundle, _ in t.bundles}
        return tuple(map(frozenset, sorted(listed, key=lambda b: (len(b), b)) or [(0,)]))


ITEM_MARKETS: dict[str, type[Items]] = {
    "additive": Additive,
    "unit-demand": UnitDemand,
    "oxs": OxsMarket,
    "xor": XorMarket,
}
