"""Rows that are not data: totals, subtotals, averages and the like.

A row is one if it is labelled so and its numbers agree. Either sign alone only raises a doubt.
Floats will do here, since a spreadsheet's own figures are rounded.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from auctiondsl.data.cells import DataTable, TableColumn
from auctiondsl.data.numbers import spelling
from auctiondsl.data.statistics import (
    Statistic,
    agrees,
    is_just_total,
    may_be_a_firm,
    possible_labels,
    statistics_named,
)
from auctiondsl.data.texts import UNSAVED, column_key, trimmed
from auctiondsl.exact.columns import zipped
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


def without_summaries(table: DataTable, roles: Roles) -> DataTable:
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
    def __init__(self, table: DataTable, roles: Roles) -> None:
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
        self._doubts: dict[int, str] = {}

    def summaries(self) -> dict[int, _Label]:
        found: dict[int, _Label] = {}
        for column in self._table.columns:
            if self._auction and column not in self._auction:
                found |= self._within_auctions(column)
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
        return found | self._last_total()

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

    def _within_auctions(self, column: TableColumn) -> dict[int, _Label]:
        """Rows such as `A, Total, 9`, which sum up their own auction."""
        sample = sorted({*range(min(self._count, _FIRST_ROWS)), *self._ends})
        worded = [row for row in sample if not column.cells[row][:1].isdigit()]
        if not self._fitting_their_auctions(column, worded):
            return {}
        found = self._fitting_their_auctions(column, {*possible_labels(column.cells), *worded})
        if len(found) == 1 and may_be_a_firm((label := next(iter(found.values()))).text):
            self._doubts[next(iter(found))] = f"is labelled {quoted(label.text)} and may be a total"
            return {}
        return found

    def _fitting_their_auctions(
        self, column: TableColumn, rows: Iterable[int]
    ) -> dict[int, _Label]:
        labels = {row: self._label(column, row) for row in sorted(rows)}
        labelled = {
            k: label for k, label in labels.items() if label and self._is_like_a_bid(k, label)
        }

        def bids(row: int) -> Index:
            order, auctions = self._by_auction
            start, end = np.searchsorted(auctions, self._auctions[row] + np.arange(2))
            return np.array([k for k in order[start:end].tolist() if k not in labelled], dtype=int)

        found: dict[int, _Label] = {}
        for alike in _by_label(labelled):
            if all(self._fits(row, labelled[row], bids(row)) for row in alike):
                found |= {row: labelled[row] for row in alike}
        # A bid that ties with the only other is no evidence.
        return found if any(len(bids(row)) > 1 for row in found) else {}

    @cached_property
    def _auctions(self) -> Index:
        first, *others = (column.texts for column in self._auction)
        return zipped([first, *others], self._count).codes if others else first.codes

    @cached_property
    def _by_auction(self) -> tuple[Index, Index]:
        """The rows in the order of their auctions, and those auctions."""
        order = np.argsort(self._auctions, kind="stable")
        return order, self._auctions[order]

    def _last_total(self) -> dict[int, _Label]:
        """A total that seems to name an auction, as when a sum is drawn across all the columns."""
        last = self._count - 1
        if self._auction and last:
            alone = self._auction_of(last) != self._auction_of(last - 1)
            for label in filter(None, (self._label(c, last) for c in self._table.columns)):
                plain = alone or not may_be_a_firm(label.text)
                if plain and np.sum in label.statistics and self._last_adds_up():
                    self._is_data[last] = False
                    return {last: label}
        return {}

    def _confirmed(self, others_found: bool) -> list[int]:
        """The suspects that sum up other rows."""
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

        sure: list[int] = []
        possible: list[int] = []
        for rows in _by_label(self._suspects):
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
        doubts, last = dict(self._doubts), self._count - 1
        for row, label in self._suspects.items():
            if _stands_alone(label.column.cells, row):
                doubts[row] = f"is labelled {quoted(label.text)}, but does not sum up other rows"
        if self._last_adds_up():
            doubts[last] = "is the sum of the rows above it, and may be a total"
        elif self._table.written.missing is not None and not self._filled(last):
            doubts[last] = "has no number, and may be a footnote"
        return {self._table.lines[row]: why for row, why in doubts.items() if self._is_data[row]}


def _by_label(labels: dict[int, _Label]) -> list[list[int]]:
    """The rows with each label, which stand or fall together."""
    rows = defaultdict(list)
    for row, label in labels.items():
        rows[label.column, label.text].append(row)
    return list(rows.values())


def _ends_low(column: TableColumn) -> bool:
    """Whether a long column's first cells already outweigh its last, which spares adding it up."""
    if len(column.cells) <= _FIRST_ROWS:
        return False
    *first, last = map(spelling, map(trimmed, [*column.cells[:20], column.cells[-1]]))
    sums = ((sum(s.under(m) or 0 for s in first if s), last and last.under(m)) for m in ".,")
    return all(not end or above > 2 * end for above, end in sums)


def _stands_alone(cells: list[str], row: int) -> bool:
    return cells[max(row - 1, 0) : row + 2].count(cells[row]) == 1
