"""Columns whose values repeat, each stored once."""

import itertools
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from auctiondsl.exact.numbers import Index


class Column(NamedTuple):
    """A value for each row: `values[codes[row]]`."""

    values: Sequence[Any]
    codes: Index

    def at(self, row: int) -> Any:
        return self.values[self.codes[row]]

    def listed(self) -> list[Any]:
        return [self.values[code] for code in self.codes.tolist()]


def encode(values: Iterable[Hashable]) -> Column:
    seen: dict[Hashable, int] = defaultdict(itertools.count().__next__)
    codes = np.fromiter(map(seen.__getitem__, values), dtype=np.int64)
    return Column(list(seen), codes)


def zipped(columns: Sequence[Column], rows: int) -> Column:
    """The column of tuples."""
    if not columns:
        return Column([()], np.zeros(rows, dtype=np.int64))
    codes = np.zeros(rows, dtype=np.int64)
    for column in columns:
        keys = codes * len(column.values) + column.codes
        _, first, codes = np.unique(keys, return_index=True, return_inverse=True)
    parts = (Column(column.values, column.codes[first]).listed() for column in columns)
    return Column(list(zip(*parts, strict=True)), codes)
