"""Where the search starts: a simple mechanism, and the lies that are likeliest to matter."""

import itertools
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from auctiondsl.exact.numbers import Ints
from auctiondsl.mechanisms.ironing import ironed, revenue_curve
from auctiondsl.methods.reduced_form.border import Level
from auctiondsl.methods.reduced_form.mechanism import InterimOption, ReducedFormMechanism
from auctiondsl.methods.reduced_form.population import Population
from auctiondsl.methods.reduced_form.ranking import Ranking

#: Positions in a population's lots.
Lots = tuple[int, ...]

ZERO, ONE = Fraction(0), Fraction(1)
#: A group with no more types than this starts with all its lies.
_FEW_TYPES = 16
#: With no more lots than this, neighbours along diagonals count too.
_FEW_LOTS = 3


def near_lies(values: Ints) -> Iterator[tuple[int, int]]:
    """The pairs of one group's types that are neighbours on the grid of their values."""
    count, lots = values.shape
    if count <= _FEW_TYPES:
        yield from itertools.permutations(range(count), 2)
        return
    grid = np.stack([np.unique(column, return_inverse=True)[1] for column in values.T], axis=1)
    place = {tuple(point): k for k, point in enumerate(grid.tolist())}
    steps = np.r_[np.eye(lots, dtype=int), -np.eye(lots, dtype=int)]
    if lots <= _FEW_LOTS:
        steps = np.unique([*steps, *(a + b for a, b in itertools.combinations(steps, 2))], axis=0)
    for step in steps[steps.any(axis=1)]:
        neighbours = (place.get(tuple(point)) for point in (grid + step).tolist())
        yield from ((k, other) for k, other in enumerate(neighbours) if other is not None)


class FavouriteLots:
    """Myerson's auction of one unit, whose winner takes the lot that she likes best at its cost."""

    def __init__(self, population: Population, unit: list[int], together: bool = False) -> None:
        """If `together`, the winner takes all of the lots."""
        self._population = population
        offers: list[Lots] = [tuple(unit)] if together else [(lot,) for lot in unit]
        #: For each type, what her favourite offer is worth to her above its cost, and its lots.
        self._picks = [self._pick(k, offers) for k in range(len(population))]
        ranked = []
        for g, span in enumerate(population.spans):
            weights: Counter[Fraction] = Counter()
            for k in span:
                weights[self._picks[k][0]] += population.weights[k]
            nets, masses = zip(*sorted(weights.items()), strict=True)
            virtual = dict(zip(nets, ironed(revenue_curve(nets, masses), masses), strict=True))
            ranked += [(virtual[self._picks[k][0]], -g, self._picks[k][0], k) for k in span]
        #: All the types, by their ironed virtual values, which stand in for their reaches.
        self.levels = []
        for (score, minus_g), rows in itertools.groupby(sorted(ranked)[::-1], lambda r: r[:2]):
            types = [k for *_, k in rows]
            weight = sum(population.weights[k] for k in types)
            self.levels.append(Level(-minus_g, types, weight, score))

    def _pick(self, k: int, offers: list[Lots]) -> tuple[Fraction, Lots]:
        population = self._population
        stakes, values = population.stakes[population.group_of[k]], population.values[k]
        costs = [
            max(-gain / stakes.payment, ZERO) if stakes.payment > 0 else ZERO
            for gain in stakes.items
        ]
        return max((sum((values[j] - costs[j] for j in lots), ZERO), lots) for lots in offers)

    def ranking(self) -> Ranking:
        served = [level.types for level in self.levels if level.reach > 0]
        cuts = (ZERO if k == types[-1] else ONE for types in served for k in types)
        return Ranking(tuple(itertools.chain.from_iterable(served)), tuple(cuts))

    def sales(self) -> Iterator[tuple[int, Lots, Fraction, Fraction]]:
        """Each type with her lots, her chance of them, and what she pays on average."""
        population = self._population
        chances = self.ranking().chances(population)
        for span in population.spans:
            utility, below, last = ZERO, ZERO, ZERO
            for k in sorted(span, key=self._picks.__getitem__):
                net, lots = self._picks[k]
                utility += (net - below) * last
                worth = sum(population.values[k][lot] for lot in lots)
                yield k, lots, chances[k], chances[k] * worth - utility
                below, last = net, chances[k]


def _mechanism(population: Population, auctions: list[FavouriteLots]) -> ReducedFormMechanism:
    """From the auction that awards each unit. One auction may award several."""
    chances = [[ZERO] * len(population.lots) for _ in population.types]
    payments = [ZERO] * len(population)
    for auction in dict.fromkeys(auctions):
        for k, lots, chance, payment in auction.sales():
            for lot in lots:
                chances[k][lot] = chance
            payments[k] += payment
    options = tuple(map(InterimOption, map(tuple, chances), payments))
    rankings = tuple(auction.ranking() for auction in auctions)
    return ReducedFormMechanism(population.auction, options, rankings)


def simple_mechanisms(population: Population) -> Iterator[ReducedFormMechanism]:
    """What a search that was stopped has to offer: each unit sold by itself, and all as one."""
    yield _mechanism(population, [FavouriteLots(population, unit) for unit in population.units])
    if len(population.units) > 1:
        bundle = FavouriteLots(population, list(range(len(population.lots))), together=True)
        yield _mechanism(population, [bundle] * len(population.units))
