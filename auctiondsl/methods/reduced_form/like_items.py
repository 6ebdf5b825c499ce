"""Items that the prior and the objective treat alike. Some optimum then does so too."""

from typing import NamedTuple

import numpy as np

from auctiondsl.exact.numbers import Index, Ints
from auctiondsl.methods.reduced_form.population import Population


class _Swap(NamedTuple):
    """Where the exchange of two items takes each type, and each lot."""

    types: list[int]
    lots: list[int]


def _swap(population: Population, values: Ints, first: int, second: int) -> _Swap | None:
    if any(stakes.items[first] != stakes.items[second] for stakes in population.stakes):
        return None
    lots = list(range(len(population.lots)))
    lots[first], lots[second] = second, first

    def keys(rows: Ints) -> list[tuple[int, ...]]:
        return list(zip(population.group_of, population.weights, *rows.T.tolist(), strict=True))

    number = {key: k for k, key in enumerate(keys(values))}
    images = [number.get(key, -1) for key in keys(values[:, lots])]
    return _Swap(images, lots) if len(set(images) - {-1}) == len(images) else None


def _orbits(count: int, permutations: list[Index]) -> Index:
    """A label for each position, from 0, which is shared by all that it can be taken to."""
    least = np.arange(count)
    while not all(np.array_equal(least[moved], least) for moved in permutations):
        for moved in permutations:
            least = np.minimum(least, least[moved])
    labels: Index = np.unique(least, return_inverse=True)[1]
    return labels


class LikeItems:
    def __init__(self, population: Population, values: Ints) -> None:
        self._swaps: list[_Swap] = []
        lasts: list[int] = []
        #: One of each set of like lots.
        self.firsts: list[int] = []
        for lot in range(len(population.lots)):
            for k, last in enumerate(lasts):
                if swap := _swap(population, values, last, lot):
                    self._swaps.append(swap)
                    lasts[k] = lot
                    break
            else:
                lasts.append(lot)
                self.firsts.append(lot)
        types, lots = values.shape
        #: The orbit of each type, and of each type with each lot.
        self.types = _orbits(types, [np.array(swap.types) for swap in self._swaps])
        moves = [np.add.outer(np.array(s.types) * lots, s.lots).ravel() for s in self._swaps]
        self.chances = _orbits(types * lots, moves).reshape(types, lots)

    def like_lies(self, truth: int, lie: int) -> list[tuple[int, int]]:
        """A lie, and all that exchanges of like items make of it."""
        found, known = [(truth, lie)], {(truth, lie)}
        for true, told in found:
            images = {(swap.types[true], swap.types[told]) for swap in self._swaps}
            found += sorted(images - known)
            known |= images
        return found
