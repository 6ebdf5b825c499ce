"""A small program written row by row, over named variables that lie between 0 and 1."""

from collections.abc import Hashable
from fractions import Fraction
from typing import Any

import numpy as np

from auctiondsl.exact.numbers import Rationals, integers
from auctiondsl.lp.program import Matrix, Program

#: A coefficient for each variable, by name.
NamedRow = dict[Any, Fraction | int]


class ProgramByRows:
    def __init__(self) -> None:
        #: The position of each variable, in the order of first mention.
        self.columns: dict[Any, int] = {}
        self._entries: list[tuple[int, int, int]] = []
        self._limits: list[int] = []

    def __len__(self) -> int:
        return len(self._limits)

    def _place(self, name: Hashable) -> int:
        return self.columns.setdefault(name, len(self.columns))

    def add(self, row: NamedRow, limit: Fraction | int) -> None:
        """The sum is at most the limit. A row with fractions is scaled to whole numbers."""
        *entries, whole = Rationals.of([*row.values(), limit]).numerators.tolist()
        places = map(self._place, row)
        self._entries += [(len(self._limits), *e) for e in zip(places, entries, strict=True)]
        self._limits.append(whole)

    def maximising(self, objective: NamedRow) -> Program:
        """The objective too is scaled to whole numbers."""
        for name in objective:
            self._place(name)
        cost = Rationals.of([objective.get(name, 0) for name in self.columns]).numerators
        rows, columns = np.array([e[:2] for e in self._entries], np.int64).reshape(-1, 2).T
        matrix = Matrix.of(rows, columns, integers(e[2] for e in self._entries))
        capped = np.ones(len(cost), bool)
        return Program(cost, matrix, integers(self._limits), capped, ~capped)

    def named(self, x: Rationals) -> dict[Any, Fraction]:
        return dict(zip(self.columns, x.fractions(), strict=True))
