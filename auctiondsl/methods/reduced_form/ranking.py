"""How one unit is awarded: a fixed order of types, which one coin cuts into tiers."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from auctiondsl.mechanisms.groups import Descent
from auctiondsl.methods.reduced_form.population import Population

ZERO, ONE = Fraction(0), Fraction(1)


class Tier(NamedTuple):
    """The places of the order from `start` up to `end` form one tier with this chance."""

    start: int
    end: int
    chance: Fraction


def tied_reaches(sweep: Descent, weights: Iterable[tuple[int, int]]) -> dict[int, int]:
    """Each group's reach in the next tier, from the group and weight of each of its types."""
    summed: Counter[int] = Counter()
    for group, weight in weights:
        summed[group] += weight
    ahead = sweep.copy()
    return {group: ahead.take(group, summed[group]) for group in sorted(summed)}


@dataclass(frozen=True)
class Ranking:
    """Toss a coin that is uniform from 0 to 1. Break the order after each cut that it reaches.

    The pieces are tiers, and the first tier that has a bidder wins. Within it the
    earliest group wins, and each of its members there has the same chance. A type after the last
    break, or not in the order, cannot win. So whatever the cuts, there is one winner at most.
    """

    order: tuple[int, ...]
    cuts: tuple[Fraction, ...]

    @cached_property
    def places(self) -> dict[int, int]:
        return {k: place for place, k in enumerate(self.order)}

    def tiers(self) -> Iterator[Tier]:
        """Each stretch of the order that is a tier at some coins. The stretches are nested."""
        # The stack holds the stretches that reach this far, by the cut that ends each as a whole.
        stack: list[tuple[int, Fraction]] = []
        for place, cut in enumerate(self.cuts):
            start, until = place, ONE
            while True:
                since = max(cut, self.cuts[start - 1] if start else ZERO)
                if since < until:
                    yield Tier(start, place + 1, until - since)
                if not stack or stack[-1][1] < cut:
                    break
                start, until = stack.pop()
            stack.append((start, cut))

    def chances(self, population: Population) -> list[Fraction]:
        """Each type's chance of winning, on average over the coin and the others' types."""
        weighed = [(population.group_of[k], population.weights[k]) for k in self.order]
        starting: dict[int, list[Tier]] = defaultdict(list)
        for tier in self.tiers():
            starting[tier.start].append(tier)
        sweep, found = Descent(population.groups), [ZERO] * len(population)
        # Each group's reach, summed over the tiers that hold the present place.
        reach = [ZERO] * len(population.groups)
        ending: dict[int, list[tuple[int, Fraction]]] = defaultdict(list)
        for place, (k, (g, weight)) in enumerate(zip(self.order, weighed, strict=True)):
            for _, end, chance in starting.pop(place, ()):
                for group, own in tied_reaches(sweep, weighed[place:end]).items():
                    reach[group] += chance * own
                    ending[end].append((group, chance * own))
            for group, amount in ending.pop(place, ()):
                reach[group] -= amount
            members, total = len(population.groups[g]), population.groups[g].total
            found[k] = reach[g] * total / (members * sweep.denominator)
            sweep.take(g, weight)
        return found

    def winners(self, population: Population, types: list[int | None]) -> dict[int, Fraction]:
        """The chance of each bidder who may win, given each bidder's type if she takes part."""
        present: dict[int, list[int]] = defaultdict(list)
        for bidder, k in enumerate(types):
            if k in self.places:
                present[self.places[k]].append(bidder)
        # At coins below `until`, the tier of the first bidder reaches at least this far.
        chances: dict[int, Fraction] = defaultdict(Fraction)
        until, leading, tied = ONE, len(population.groups), list[int]()
        for place in range(min(present, default=len(self.order)), len(self.order)):
            group = population.group_of[self.order[place]]
            if place in present and group <= leading:
                tied = tied + present[place] if group == leading else present[place]
                leading = group
            if (cut := self.cuts[place]) < until:
                share = (until - cut) / len(tied)
                for bidder in tied:
                    chances[bidder] += share
                until = cut
        return chances

    def chances_of_sale(self) -> dict[int, Fraction]:
        """For each type, the chance that the order breaks somewhere after it."""
        lowest, found = ONE, {}
        for k, cut in zip(reversed(self.order), reversed(self.cuts), strict=True):
            lowest = min(lowest, cut)
            found[k] = 1 - lowest
        return found
