"""What every rule comes down to: rows that are linear in the seats' payments and lots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from auctiondsl.exact.numbers import Index, Ints


@dataclass(frozen=True, eq=False)
class Slacks:
    """Each row's slack, which may not be negative: a constant, plus the row's entries.

    Entry k adds `payment[k]` times what `seat[k]` pays. It also adds, for each lot that the seat
    gets, `factor[k]` times that lot's weight in `table[weights[k]]`.
    """

    constants: Ints
    row: Index
    seat: Index
    payment: Ints
    factor: Ints
    weights: Index
    table: Ints

    @classmethod
    def of_utilities(
        cls, rows: int, row: Index, seat: Index, factor: Ints, judge: Index, values: Ints
    ) -> "Slacks":
        """Sums of multiples of a utility: that which `values[judge]` has for a seat's deal."""
        return cls(np.zeros(rows, np.int64), row, seat, -factor, factor, judge, values)

    @classmethod
    def stacked(cls, parts: Sequence["Slacks"]) -> "Slacks":
        """The rows of all the parts, in order. A table that they share is kept once."""
        tables = {id(part.table): part.table for part in parts}
        starts = dict(zip(tables, np.cumsum([0, *map(len, tables.values())]), strict=False))
        firsts = np.cumsum([0, *map(len, parts)])
        return cls(
            np.concatenate([part.constants for part in parts]),
            np.concatenate([part.row + first for part, first in zip(parts, firsts, strict=False)]),
            np.concatenate([part.seat for part in parts]),
            np.concatenate([part.payment for part in parts]),
            np.concatenate([part.factor for part in parts]),
            np.concatenate([part.weights + starts[id(part.table)] for part in parts]),
            np.concatenate(list(tables.values())),
        )

    def in_utilities(self, judge: Index, values: Ints) -> "Slacks":
        """The same rows, with `payment` now counting each seat's utility: its value less that."""
        paying = np.flatnonzero(self.payment)
        seat = self.seat[paying]
        shared = values is self.table
        return Slacks(
            self.constants,
            np.r_[self.row, self.row[paying]],
            np.r_[self.seat, seat],
            np.concatenate([-self.payment, np.zeros(len(seat), np.int64)]),
            np.concatenate([self.factor, self.payment[paying]]),
            np.r_[self.weights, judge[seat] + (0 if shared else len(self.table))],
            values if shared else np.concatenate([self.table, values]),
        )

    def __len__(self) -> int:
        return len(self.constants)

    def __neg__(self) -> "Slacks":
        return replace(self, constants=-self.constants, payment=-self.payment, factor=-self.factor)
