"""Border's inequalities: no set of types wins more often than some bidder has one of them.

Chances are given as reaches (see `Sweep.take`), so that the inequalities have whole numbers.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from auctiondsl.mechanisms.groups import Descent
from auctiondsl.methods.reduced_form.population import Population


class Level(NamedTuple):
    """Types of one group that have the same reach, which is a whole or a rational number."""

    group: int
    types: list[int]
    weight: int
    reach: Any


def levels_of(population: Population, reaches: Sequence[Any]) -> list[Level]:
    """Types that never win are left out."""
    alike: dict[tuple[int, Any], list[int]] = defaultdict(list)
    for k, reach in enumerate(reaches):
        if reach > 0:
            alike[population.group_of[k], reach].append(k)
    return [
        Level(group, types, sum(population.weights[k] for k in types), reach)
        for (group, reach), types in alike.items()
    ]


def in_border_order(population: Population, levels: Iterable[Level], sweep: Descent) -> list[Level]:
    """An order such that, if any set of these levels wins too often, one at its top does.

    A level's key is its chance of winning, times the chance that her own type is left and wins no
    more often. The order is that of Cai, Daskalakis and Weinberg (arXiv 1112.4572).
    """
    left, keyed = sweep.left.copy(), []
    for level in sorted(levels, key=lambda level: level.reach, reverse=True):
        share = Fraction(left[level.group], len(population.groups[level.group]))
        keyed.append((level.reach * share, level))
        left[level.group] -= level.weight
    return [level for _, level in sorted(keyed, key=lambda pair: pair[0], reverse=True)]


def capacities(levels: Iterable[Level], sweep: Descent) -> list[int]:
    """For each level, the chance that the unit gets this far and is wanted there or before."""
    ahead, found = sweep.copy(), []
    for level in levels:
        ahead.take(level.group, level.weight)
        found.append(sweep.unsold - ahead.unsold)
    return found
