"""The linear program over interim chances and utilities, with the rows that it has so far.

Chances are reaches and values are whole, so that only the limits have long numbers. Utilities are
in the units of their product. Like items share their variables.
"""

import itertools
from collections.abc import Iterable, Sequence
from fractions import Fraction

import numpy as np

from auctiondsl.exact.numbers import Index, Ints, Rationals, integers, magnitude, sums_by, times
from auctiondsl.lp.program import Matrix, Program
from auctiondsl.mechanisms.groups import Descent
from auctiondsl.methods.reduced_form.certificate import InterimProof
from auctiondsl.methods.reduced_form.like_items import LikeItems
from auctiondsl.methods.reduced_form.mechanism import InterimOption
from auctiondsl.methods.reduced_form.population import Population, whole_rows

#: Past this, the solver's own rounding errors come near its tolerance.
_MOST_MAGNIFIED = 16


def _magnification(population: Population) -> int:
    """How many bits too large the solver sees the numbers, lest its tolerance hide a rare type."""
    rarity = max(
        group.total // (min(group.weights) * len(group.types)) for group in population.groups
    )
    return min(rarity.bit_length() + 4, _MOST_MAGNIFIED)


class InterimProgram:
    def __init__(self, population: Population) -> None:
        self.population, self.sweep = population, Descent(population.groups)
        scaled = whole_rows(population.values)
        self.values, self._value_unit = scaled.numerators, scaled.denominator
        self.like = LikeItems(population, self.values)
        #: The columns of each type's chances, and of her utility.
        self.chances, self.utilities = (
            self.like.chances,
            self.like.chances.max() + 1 + self.like.types,
        )
        self._weights = integers(population.weights)
        self._cost, self._cost_unit = self._objective()
        #: How many columns there are before those for slacks.
        self.variables = len(self._cost)

        whole = self.sweep.denominator
        bits = np.array([(whole // group.total).bit_length() - 1 for group in population.groups])
        self.bits = np.zeros(len(self._cost), np.int64)
        self.bits[self.chances] = bits[population.group_of, None]
        self.bits[self.utilities] = bits[population.group_of] + self._bits_of_a_step()
        self._magnified = _magnification(population)
        self.bits -= self._magnified
        self._usual_part = whole // len(population)

        self._entries: list[tuple[Index, Index, Ints]] = []
        self._limits: list[int] = []
        #: The row of each lie that has one, the lies that those stand for, and the other rows.
        self._lie_rows: dict[tuple[int, int], int] = {}
        self._lies: set[tuple[int, int]] = set()
        self._unsubsidised: set[int] = set()
        self._sets: set[tuple[int, int]] = set()

    def _bits_of_a_step(self) -> int:
        """Those of the usual difference between neighbouring values."""
        steps = max(len(set(column)) for column in self.values.T.tolist())
        return max((magnitude(self.values) // steps).bit_length() - 1, 0)

    def supply_bits(self, capacity: int) -> int:
        """About how many bits one type's part of an inequality of Border's has."""
        return min(capacity, self._usual_part).bit_length() - 1 - self._magnified

    def _objective(self) -> tuple[Ints, int]:
        """A payment is the value of what she gets, less her utility."""
        population, rows = self.population, []
        for g, values in zip(population.group_of, population.values, strict=True):
            stakes = population.stakes[g]
            lots = zip(population.lots, values, strict=True)
            gains = (stakes.payment * v + stakes.of_lot(lot, v) for lot, v in lots)
            rows.append([*(gain * self._value_unit for gain in gains), -stakes.payment])
        each, columns = whole_rows(rows), np.c_[self.chances, self.utilities]
        weighted = times(each.numerators, self._weights[:, None]).ravel()
        return sums_by(columns.ravel(), weighted, columns.max() + 1), each.denominator

    def _add(self, columns: Index, entries: Ints) -> None:
        """Rows of equal length whose limits are 0."""
        rows = len(self._limits) + np.repeat(np.arange(len(columns)), columns.shape[1])
        self._entries.append((rows, columns.ravel(), entries.ravel()))
        self._limits += [0] * len(columns)

    def forbid_lies(self, lies: Iterable[tuple[int, int]]) -> int:
        """Add the rows of these pairs of a type and a report. Return how many were new."""
        new: list[tuple[int, int]] = []
        for lie in lies:
            if lie not in self._lies:
                self._lies.update(self.like.like_lies(*lie))
                self._lie_rows[lie] = len(self._limits) + len(new)
                new.append(lie)
        true, told = np.array(new, np.int64).reshape(-1, 2).T
        columns = np.c_[self.chances[told], self.utilities[told], self.utilities[true]]
        signs = np.tile([1, -1], (len(new), 1))
        self._add(columns, np.c_[self.values[true] - self.values[told], signs])
        return len(new)

    def forbid_subsidies(self, types: Iterable[int]) -> int:
        orbits = {int(self.like.types[k]): k for k in types}
        new = np.array([k for o, k in orbits.items() if o not in self._unsubsidised], np.int64)
        self._unsubsidised.update(orbits)
        columns = np.c_[self.chances[new], self.utilities[new]]
        self._add(columns, np.c_[-self.values[new], np.ones(len(new), np.int64)])
        return len(new)

    def limit_sets(
        self, unit: list[int], blocks: Sequence[list[int]], capacities: Sequence[int | None]
    ) -> int:
        """Add Border's inequality for the types down to each block that is given a capacity.

        Each row has a column for its slack, which the next may use. So a type is in one row only.
        """
        types: list[int] = []
        rows: list[int] = []
        limits, members = [0], 0
        for block, capacity in zip(blocks, capacities, strict=True):
            types += block
            members += sum(1 << k for k in block)
            if capacity is not None and (unit[0], members) not in self._sets:
                self._sets.add((unit[0], members))
                rows += [len(self._limits) + len(limits) - 1] * (len(types) - len(rows))
                limits.append(capacity)
        if count := len(limits) - 1:
            types = types[: len(rows)]
            for lot in unit:
                self._entries.append(
                    (np.array(rows), self.chances[types, lot], self._weights[types])
                )
            slacks, own = len(self.bits) + np.arange(count), len(self._limits) + np.arange(count)
            signs = np.repeat([1, -1], [count, count - 1])
            self._entries.append((np.r_[own, own[1:]], np.r_[slacks, slacks[:-1]], signs))
            self.bits = np.r_[self.bits, list(map(self.supply_bits, limits[1:]))]
            self._limits += [high - low for low, high in itertools.pairwise(limits)]
        return count

    def program(self) -> Program:
        matrix = Matrix.of(*(np.concatenate(part) for part in zip(*self._entries, strict=True)))
        cost = np.r_[self._cost, np.zeros(len(self.bits) - len(self._cost), np.int64)]
        none = np.zeros(len(cost), bool)
        return Program(cost, matrix, integers(self._limits), none, none, self.bits)

    def options(self, point: Rationals) -> tuple[InterimOption, ...]:
        population, found = self.population, []
        reaches, utilities = (
            point.numerators[columns].tolist() for columns in (self.chances, self.utilities)
        )
        for k, values in enumerate(self.values.tolist()):
            group = population.groups[population.group_of[k]]
            unit = len(group) * (self.sweep.denominator // group.total) * point.denominator
            paid = (
                sum(v * reach for v, reach in zip(values, reaches[k], strict=True)) - utilities[k]
            )
            chances = tuple(Fraction(reach, unit) for reach in reaches[k])
            found.append(InterimOption(chances, Fraction(paid, unit * self._value_unit)))
        return tuple(found)

    def proof(self, duals: Rationals) -> InterimProof:
        """The multiplier of a row is shared out among the lies that it stands for."""
        population, multipliers = self.population, []
        for lie, row in self._lie_rows.items():
            if row < len(duals) and duals.numerators[row] > 0:
                alike = self.like.like_lies(*lie)
                total = population.groups[population.group_of[lie[0]]].total
                share = duals[row] / (len(alike) * total * self._cost_unit)
                multipliers += [(*pair, share) for pair in alike]
        return InterimProof(tuple(sorted(multipliers)))
