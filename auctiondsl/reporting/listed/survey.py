"""What a listed mechanism does at its prior's profiles, exactly, for all that describes it."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from auctiondsl.exact.numbers import Index, Ints
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import Entry, Option, Point, TableMechanism
from auctiondsl.presentation.mechanisms import by_items, item_chances, told_price
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Lot, Profile

ListedMechanism = PriceMechanism | TableMechanism
#: The most bids (profiles times bidders) that are gone through in search of a pattern.
_EXAMINED = 10_000


@dataclass(frozen=True)
class Prospect:
    """What one type of one bidder can expect, on average over the others' types and the coins."""

    #: The type's place in `Auction.axes`.
    place: int
    probability: Fraction
    option: Option
    utility: Fraction


def largest(sizes: Ints, most: int) -> Index:
    """The positions of the `most` largest entries, in their own order."""
    return np.sort(np.argsort(-sizes, kind="stable")[:most])


def essence(auction: Auction, option: Option) -> Hashable:
    """Equal for options that differ in nothing that any bidder cares about."""
    if by_items(auction):
        return tuple(item_chances(option.lottery).items()), option.price
    return frozenset(option.lottery), option.price


def orderings(bids: Point) -> int:
    """In how many ways these bids can be dealt to the bidders."""
    return math.factorial(len(bids)) // math.prod(map(math.factorial, Counter(bids).values()))


def entry_at(mechanism: ListedMechanism, bids: Profile) -> Entry:
    if isinstance(mechanism, TableMechanism):
        return mechanism.entry(bids)
    outcomes = [outcome for outcome in mechanism.outcomes(bids) if outcome.probability]
    paid = (
        sum((o.probability * o.payments[i] for o in outcomes), Fraction(0))
        for i in range(len(bids))
    )
    return Entry(tuple((o.probability, o.allocation) for o in outcomes), tuple(paid))


class Survey:
    def __init__(self, mechanism: ListedMechanism) -> None:
        self.mechanism, self.auction = mechanism, mechanism.auction
        self.bidders = range(len(self.auction.bidders))
        #: Whether there are few enough profiles to look for a pattern in them.
        self.examinable = self.auction.support.size <= _EXAMINED

    @cached_property
    def weights(self) -> dict[Point, int]:
        """The prior's profiles, as places in `Auction.axes`, each with its weight."""
        points = map(tuple, self.auction.support.tolist())
        return dict(zip(points, self.auction.joint.weights.tolist(), strict=True))

    def profiles(self) -> Iterator[Profile]:
        return map(self.auction.bids_at, self.weights)

    def entry(self, point: Point) -> Entry:
        return entry_at(self.mechanism, self.auction.bids_at(point))

    @cached_property
    def symmetric(self) -> bool:
        """Whether, on the prior, reordering the bidders only reorders what they get and pay."""
        auction = self.auction
        if len(self.bidders) < 2 or not self.examinable or len(set(auction.axes)) > 1:
            return False
        weights: dict[Point, list[int]] = defaultdict(list)
        seen: dict[tuple[int, Point], Hashable] = {}
        for point, weight in self.weights.items():
            ordered, entry = tuple(sorted(point)), self.entry(point)
            weights[ordered].append(weight)
            for i, place in enumerate(point):
                hers = essence(auction, entry.option(i))
                if seen.setdefault((place, ordered), hers) != hers:
                    return False
        return all(found == found[:1] * orderings(bids) for bids, found in weights.items())

    @cached_property
    def prospects(self) -> list[list[Prospect]]:
        """For each bidder, those of each of her types."""
        return [self._prospects(i) for i in self.bidders]

    def _prospects(self, bidder: int) -> list[Prospect]:
        points: dict[int, list[Point]] = defaultdict(list)
        for point in self.weights:
            points[point[bidder]].append(point)
        return [self._prospect(bidder, points[place]) for place in sorted(points)]

    def _prospect(self, bidder: int, points: list[Point]) -> Prospect:
        """From the profiles at which she has one type."""
        auction, whole = self.auction, sum(self.weights[point] for point in points)
        chances: dict[Lot, Fraction] = defaultdict(Fraction)
        paid = worth = Fraction(0)
        for point in points:
            option = self.entry(point).option(bidder)
            belief = Fraction(self.weights[point], whole)
            lots = [lot for _, lot in option.lottery]
            values = auction.market.values_at(bidder, auction.bids_at(point), lots)
            for (chance, lot), value in zip(option.lottery, values, strict=True):
                chances[lot] += belief * chance
                worth += belief * chance * value
            paid += belief * option.price
        average = Option(tuple((chance, lot) for lot, chance in chances.items()), paid)
        probability = Fraction(whole, auction.joint.total)
        return Prospect(points[0][bidder], probability, average, worth - paid)

    @cached_property
    def menu(self) -> list[tuple[Option, list[int]]]:
        """A lone buyer's options by price, each with the places of the types that choose it."""
        auction = self.auction
        chosen: dict[Hashable, tuple[Option, list[int]]] = {}
        for point in self.weights:
            option = self.entry(point).option(0)
            chosen.setdefault(essence(auction, option), (option, []))[1].append(point[0])
        return sorted(chosen.values(), key=lambda pair: told_price(auction, pair[0]))
