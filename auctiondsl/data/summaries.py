"""Rows that are not data: totals, subtotals, averages and the like.

A row is one if it is labelled so and its numbers agree. Either sign alone only raises a doubt.
Floats will do here, since a spreadsheet's own figures are rounded.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import compress, count, takewhile
from typing import NamedTuple

import numpy as np

from auctiondsl.data.cells import Table, TableColumn
from auctiondsl.data.numbers import spelling
from auctiondsl.data.statistics import (
    Statistic,
    agrees,
    is_just_total,
    possible_labels,
    statistics_named,
)
from auctiondsl.data.texts import UNSAVED, column_key, trimmed
from auctiondsl.exact.numbers import Index
from auctiondsl.wording import counted, listing, quoted

_LAST_ROWS = 12
# A table with subtotals has some among its first rows with such words, so the rest can be spared.
_FIRST_ROWS = 200


class Roles(NamedTuple):
    """What is known of a table's use: the names of some columns, and of the bidders."""

    auction: Collection[str] = ()
    values: Collection[str] = ()
    bidders: Collection[str] = ()


class _Label(NamedTuple):
    column: TableColumn
    text: str
    statistics: tuple[Statistic, ...]


def without_summaries(table: Table, roles: Roles) -> Table:
    """The table less its summary rows, with a word on each and on those that are in doubt."""
    search = _Search(table, roles)
    found = search.summaries()
    table.doubts.update(search.doubts())
    if not found:
        return table
    if len(found) == 1:
        ((row, label),) = found.items()
        kind = "row of totals" if np.sum in label.statistics else "summary row"
        table.skipped.append(
            f"left out the {kind} on line {table.lines[row]}, {quoted(label.text)}"
        )
    else:
        named = listing(f"{quoted(found[k].text)} on line {table.lines[k]}" for k in sorted(found))
        table.skipped.append(f"left out {counted(len(found), 'summary row')}: {named}")
    return table.without(found)


class _Search:
    def __init__(self, table: Table, roles: Roles) -> None:
        self._table = table
        self._count = len(table.lines)
        self._auction = [column for name in roles.auction for column in table.called(name)]
        named = [column for name in roles.values for column in table.called(name)]
        self._values = named or [c for c in table.columns if c not in self._auction]
        self._bidders = {column_key(name) for name in roles.bidders}
        self._ends = {0, *range(max(self._count - _LAST_ROWS, 0), self._count)}
        self._is_data = np.ones(self._count, dtype=bool)
        #: The labelled rows that belong to no auction, and are not known to be summaries.
        self._suspects: dict[int, _Label] = {}

    def summaries(self) -> dict[int, _Label]:
        found = dict(self._within_auctions()) if self._auction else {}
        self._is_data[list(found)] = False
        places = {column: self._places_for_labels(column) for column in self._table.columns}
        self._suspects = self._labels({c: rows[:_FIRST_ROWS] for c, rows in places.items()})
        if any(len(rows) > _FIRST_ROWS for rows in places.values()):
            self._suspects = self._labels(places) if self._confirmed(False) else self._labels({})
        # Once the subtotals are gone, the totals of the next level have plain rows above them.
        for _ in range(_LAST_ROWS):
            rows = self._confirmed(others_found=bool(found))
            self._is_data[rows] = False
            found |= {row: self._suspects.pop(row) for row in rows}
        return found | self._drawn_across()

    def _label(self, column: TableColumn, row: int) -> _Label | None:
        text = trimmed(column.cells[row])
        statistics = statistics_named(text, row in self._ends)
        if not statistics or (self._bidders and column_key(text) in self._bidders):
            return None
        return _Label(column, text, statistics)

    def _auction_of(self, row: int) -> list[str]:
        return [trimmed(column.cells[row]) for column in self._auction]

    def _is_like_a_bid(self, row: int, label: _Label) -> bool:
        """Whether a labelled row names an auction, as a bid by a firm called Total does."""
        return (
            bool(self._auction) and label.column not in self._auction and all(self._auction_of(row))
        )

    def _places_for_labels(self, column: TableColumn) -> list[int]:
        if column in (self._auction or self._values):  # Its distinct cells are needed anyway.
            found = np.isin(column.texts.codes, possible_labels(column.texts.values))
            return list(np.flatnonzero(found).tolist())
        if not self._auction:
            return possible_labels(column.cells)
        blank = [c.texts for c in self._auction if "" in c.texts.values]
        rows = (np.flatnonzero(texts.codes == texts.values.index("")) for texts in blank)
        return sorted({row for some in rows for row in some.tolist()})

    def _labels(self, places: dict[TableColumn, list[int]]) -> dict[int, _Label]:
        """The labels in these places, and in the rows at the ends. A row's first one counts."""
        labels: dict[int, _Label] = {}
        for column in self._table.columns:
            for row in {*places.get(column, ()), *self._ends} - labels.keys():
                label = self._label(column, row)
                if label and self._is_data[row] and not self._is_like_a_bid(row, label):
                    labels[row] = label
        return dict(sorted(labels.items()))

    def _within_auctions(self) -> Iterator[tuple[int, _Label]]:
        """Rows such as `A, Total, 9`. There are several, and each sums up its own auction."""
        sample = sorted({*range(min(self._count, _FIRST_ROWS)), *self._ends})
        labels = {}
        for column in (c for c in self._table.columns if c not in self._auction):
            for row in sample:
                label = self._label(column, row) if not column.cells[row][:1].isdigit() else None
                if label and self._is_like_a_bid(row, label):
                    labels[column, column.cells[row]] = label
        for (column, cell), label in labels.items():
            beside = {other for own, other in labels if own is column}
            for row in self._subtotals(label, cell, beside):
                yield row, label

    def _subtotals(self, label: _Label, cell: str, beside: Collection[str]) -> list[int]:
        """The rows with this cell, if each sums up its auction, and that is no coincidence."""
        sizes = {}
        for row in compress(count(), map(cell.__eq__, label.column.cells)):
            if self._is_like_a_bid(row, label):
                bids = self._rivals(row, label.column, beside)
                if not self._fits(row, label, bids):
                    return []
                sizes[row] = len(bids)
        return list(sizes) if len(sizes) > 1 and max(sizes.values()) > 1 else []

    def _rivals(self, row: int, column: TableColumn, labels: Collection[str]) -> Index:
        """The rows around this one that are in its auction, but for those with these labels."""
        auction, start, end = self._auction_of(row), row, row + 1
        while start and self._auction_of(start - 1) == auction:
            start -= 1
        while end < self._count and self._auction_of(end) == auction:
            end += 1
        return np.array([k for k in range(start, end) if column.cells[k] not in labels], dtype=int)

    def _drawn_across(self) -> dict[int, _Label]:
        """A last row with sums in all the columns, so that it seems to name an auction."""
        last = self._count - 1
        if self._auction and last and self._auction_of(last) != self._auction_of(last - 1):
            for label in filter(None, (self._label(c, last) for c in self._table.columns)):
                if np.sum in label.statistics and self._last_adds_up():
                    self._is_data[last] = False
                    return {last: label}
        return {}

    def _confirmed(self, others_found: bool) -> list[int]:
        """The suspects that sum up other rows. Those with one label stand or fall together."""
        if not self._suspects:
            return []
        plain = self._is_data.copy()
        plain[list(self._suspects)] = False
        data = np.flatnonzero(plain)
        if not len(data):
            return []
        cuts = np.searchsorted(data, list(self._suspects))
        blocks = [block for block in np.split(data, cuts) if len(block)]
        starts = np.array([block[0] for block in blocks])

        def summed_up(row: int) -> int:
            """The size of the largest group of rows that it sums up: those beside it, or all."""
            above = int(np.searchsorted(starts, row))
            groups = blocks[max(above - 1, 0) : above + 1]
            if row in self._ends:
                groups += [data, np.flatnonzero(self._is_data[:row])]
            label = self._suspects[row]
            return max((len(rows) for rows in groups if self._fits(row, label, rows)), default=0)

        alike = defaultdict(list)
        for row, label in self._suspects.items():
            alike[label.column, label.text].append(row)
        sure: list[int] = []
        possible: list[int] = []
        for rows in alike.values():
            sizes = list(takewhile(bool, map(summed_up, rows)))
            if len(sizes) == len(rows):
                convincing = max(sizes) > 1 and not self._may_be_a_name(rows[0])
                (sure if convincing else possible).extend(rows)
            elif len(data) > 1 and rows[0] > data[-1] and self._has_a_gap(rows[0]):
                sure.append(rows[0])
        return sure + possible if sure or others_found else []

    def _may_be_a_name(self, row: int) -> bool:
        """Whether the label may be someone's name, as Max is, beside a single value that ties."""
        named = re.match(r"(max|min)\b", self._suspects[row].text.lower())
        return bool(named) and not self._auction and len(self._filled(row)) == 1

    def _has_a_gap(self, row: int) -> bool:
        """Whether a row labelled Total is blank where all the rows above it are not."""
        return is_just_total(self._suspects[row].text) and any(
            trimmed(column.cells[row]) in ("", UNSAVED) and all(map(trimmed, column.cells[:row]))
            for column in self._table.columns
        )

    def _filled(self, row: int) -> list[TableColumn]:
        return [column for column in self._values if spelling(trimmed(column.cells[row]))]

    def _agreeing(self, row: int, statistics: tuple[Statistic, ...], rows: Index) -> list[bool]:
        """For each number in the row, whether it is one of these statistics of its column."""
        with np.errstate(all="ignore"):
            return [
                any(agrees(float(r[row]), s, r[rows]) for r in column.readings for s in statistics)
                for column in self._filled(row)
            ]

    def _fits(self, row: int, label: _Label, rows: Index) -> bool:
        agreeing = self._agreeing(row, label.statistics, rows)
        if np.sum in label.statistics:  # Some columns, such as years, are not for adding.
            return any(agreeing) and 2 * sum(agreeing) >= len(agreeing)
        return 2 * sum(agreeing) > len(agreeing)

    def _last_adds_up(self) -> bool:
        """Whether most numbers in the last row are the sums of all those above them."""
        last = self._count - 1
        rows, columns = np.flatnonzero(self._is_data[:last]), self._filled(last)
        if not self._is_data[last] or len(rows) < 2 or all(map(_ends_low, columns)):
            return False
        return 2 * sum(self._agreeing(last, (np.sum,), rows)) > len(columns)

    def doubts(self) -> dict[int, str]:
        """What to say of the lines that show one sign of a summary, if they are used."""
        lines = self._table.lines
        doubts = {
            lines[row]: f"is labelled {quoted(label.text)}, but does not sum up the other rows"
            for row, label in self._suspects.items()
            if self._is_data[row] and _stands_alone(label.column.cells, row)
        }
        if self._last_adds_up():
            doubts[lines[-1]] = "is the sum of the rows above it, and may be a total"
        return doubts


def _ends_low(column: TableColumn) -> bool:
    """Whether a long column's first cells already outweigh its last, which spares adding it up."""
    if len(column.cells) <= _FIRST_ROWS:
        return False
    *first, last = map(spelling, map(trimmed, [*column.cells[:_FIRST_ROWS], column.cells[-1]]))
    sums = ((sum(s.under(m) or 0 for s in first if s), last and last.under(m)) for m in ".,")
    return all(not end or above > 2 * end for above, end in sums)


def _stands_alone(cells: list[str], row: int) -> bool:
    return cells[max(row - 1, 0) : row + 2].count(cells[row]) == 1
