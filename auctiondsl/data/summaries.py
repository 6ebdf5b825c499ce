"""Rows that are not data: totals, subtotals, averages and the like.

A row is one if it is labelled so and its numbers agree. Either sign alone only raises a doubt.
Floats will do here, since a spreadsheet's own figures are rounded.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from auctiondsl.data.cells import Floats, Table, TableColumn
from auctiondsl.data.numbers import spelling
from auctiondsl.data.texts import column_key, trimmed
from auctiondsl.exact.columns import zipped
from auctiondsl.exact.numbers import Index
from auctiondsl.wording import counted, listing, quoted

Statistic = Callable[[Floats], Any]

_TOTAL = (
    r"(grand|sub)?total(s|e|es|i)?|totaal|sums?|summ[ae]|suma|somm[ae]|soma|(ins)?gesamt(summe)?"
    r"|zwischensumme|итого|всего|\w*[合小総总][計计]|합계"
)
_MEAN = r"average|avg|mean|mittelwert|durchschnitt|moyenne|promedio|m[eé]dia|среднее|平均\w?"
_SPREADS = (np.std, partial(np.std, ddof=1))
#: Labels that count anywhere in a table, and what they stand for.
_ANYWHERE: dict[str, tuple[Statistic, ...]] = {
    rf"(.*_)?({_TOTAL})(_.*)?": (np.sum,),
    rf"(.*_)?({_MEAN})(_.*)?": (np.mean,),
}
#: Those that count only in its first and last rows.
_AT_THE_ENDS: dict[str, tuple[Statistic, ...]] = {
    r"all|overall": (np.sum, np.mean),
    r"(overall_)?median(_.*)?": (np.median,),
    r"(max|maximum|highest)(_.*)?": (np.max,),
    r"(min|minimum|lowest)(_.*)?": (np.min,),
    r"n|(count|number_of|no_of|total)(_.*)?": (len,),
    r"sd|std|(std?_?dev|standard_deviation)(_.*)?": _SPREADS,
    r"var|variance": (np.var, partial(np.var, ddof=1)),
}
# Every label of the first kind has one of these in it, which is quick to look for.
_STEMS = "tota sum som gesamt итого всего 計 计 합계 av mean mittel durch moy medi média средн 平均"
_LONGEST_LABEL = 60
_LAST_ROWS = 12


class Roles(NamedTuple):
    """What is known of a table's use: the names of some columns, and of the bidders."""

    auction: Collection[str] = ()
    values: Collection[str] = ()
    bidders: Collection[str] = ()


class _Label(NamedTuple):
    column: TableColumn
    text: str
    statistics: tuple[Statistic, ...]


def _statistics(cell: str, meanings: dict[str, tuple[Statistic, ...]]) -> tuple[Statistic, ...]:
    key = column_key(cell) if len(cell) <= _LONGEST_LABEL else ""
    return tuple(s for label, meant in meanings.items() if re.fullmatch(label, key) for s in meant)


def _cells_with_stems(column: TableColumn) -> list[str]:
    text = "".join(column.cells)
    if text.isascii() and text.lower() == text.upper():
        return []
    distinct = [cell for cell in set(column.cells) if len(cell) <= _LONGEST_LABEL]
    text = "\n".join(distinct).lower()
    stems = [stem for stem in _STEMS.split() if stem in text]
    return [c for c in distinct if any(stem in c.lower() for stem in stems)] if stems else []


def _agrees(shown: float, statistic: Statistic, numbers: Floats) -> bool:
    """Whether a figure is the statistic of the numbers, to the decimals that it shows."""
    numbers = numbers[~np.isnan(numbers)]
    if not len(numbers) or not shown or (len(numbers) < 2 and statistic not in (np.sum, np.mean)):
        return False
    places = next((k for k in range(7) if round(shown, k) == shown), 7)
    slack = 10.0**-places / 2
    if statistic is np.sum:  # Each of its terms may have been rounded too.
        slack = min(slack * len(numbers), abs(shown) / 1000)
    return bool(abs(statistic(numbers) - shown) <= slack + abs(shown) / 10**12)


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
        #: The rows that are labelled as summaries, and not yet known to be.
        self._labels = self._find_labels({column_key(name) for name in roles.bidders})
        self._is_data = np.ones(self._count, dtype=bool)

    def _find_labels(self, bidders: Collection[str]) -> dict[int, _Label]:
        labels: dict[int, _Label] = {}
        ends = {0, *range(max(self._count - _LAST_ROWS, 0), self._count)}
        for column in reversed(self._table.columns):
            meant = {cell: _statistics(cell, _ANYWHERE) for cell in _cells_with_stems(column)}
            cells = enumerate(column.cells) if any(meant.values()) else ()
            rows = {row: meant[cell] for row, cell in cells if meant.get(cell)}
            for row in ends:
                rows[row] = rows.get(row, ()) + _statistics(column.cells[row], _AT_THE_ENDS)
            for row, statistics in rows.items():
                if statistics and column_key(column.cells[row]) not in bidders:
                    labels[row] = _Label(column, trimmed(column.cells[row]), statistics)
        return dict(sorted(labels.items()))

    def _has_auction(self, row: int) -> bool:
        """Whether a labelled row names an auction, as a bid by a firm called Total does."""
        cells = (trimmed(column.cells[row]) for column in self._auction)
        return bool(self._auction) and self._labels[row].column not in self._auction and all(cells)

    def summaries(self) -> dict[int, _Label]:
        found: dict[int, _Label] = {}
        # Once the subtotals are gone, the totals of the next level have plain rows above them.
        for _ in range(_LAST_ROWS):
            rows = [*self._of_each_auction(), *self._of_other_rows(bool(found))]
            if not rows or len(found) + len(rows) == self._count:
                break
            self._is_data[rows] = False
            found |= {row: self._labels.pop(row) for row in rows}
        return found

    def _alike(self, with_auction: bool) -> list[list[int]]:
        """The rows with each label. They are summaries only if all of them are."""
        rows = defaultdict(list)
        for row, label in self._labels.items():
            if self._has_auction(row) == with_auction:
                rows[label.column, label.text].append(row)
        return list(rows.values())

    @cached_property
    def _auctions(self) -> Index:
        return zipped([column.texts for column in self._auction], self._count).codes

    def _of_each_auction(self) -> Iterator[int]:
        """Rows such as `A, Total, 9`, if most auctions end or start with one."""
        groups = self._alike(with_auction=True)
        if not groups:
            return
        auctions, data = self._auctions, self._is_data.copy()
        sizes = np.bincount(auctions[data])
        regular = [rows for rows in groups if len(rows) > max(1, np.count_nonzero(sizes) / 2)]
        data[[row for rows in regular for row in rows]] = False
        order = np.flatnonzero(data)[np.argsort(auctions[data], kind="stable")]
        starts = np.searchsorted(auctions[order], np.arange(len(sizes) + 1))

        def bids(row: int) -> Index:
            return order[starts[auctions[row]] : starts[auctions[row] + 1]]

        for rows in regular:
            if all(self._fits(r, bids(r)) for r in rows) and max(len(bids(r)) for r in rows) > 1:
                yield from rows
        last = self._count - 1
        # A total that is drawn across all the columns adds up the auctions' numbers too.
        if [last] in groups and sizes[auctions[last]] == 1 and self._adds_up(last):
            yield last

    def _of_other_rows(self, others_found: bool) -> list[int]:
        groups = self._alike(with_auction=False)
        plain = self._is_data.copy()
        plain[[row for rows in groups for row in rows]] = False
        data = np.flatnonzero(plain)
        blocks = np.split(data, np.flatnonzero(np.diff(data) > 1) + 1)
        starts = [int(block[0]) for block in blocks if len(block)]

        def most_summarised(row: int) -> int:
            """The number of rows in the largest group that the row sums up."""
            above = int(np.searchsorted(starts, row))
            candidates = blocks[max(above - 1, 0) : above + 1]
            if above in (0, len(starts)):
                candidates += [data, np.flatnonzero(self._is_data[:row])]
            return max((len(rows) for rows in candidates if self._fits(row, rows)), default=0)

        sure, possible = [], []
        for rows in groups:
            if all(map(most_summarised, rows)):
                convincing = max(map(most_summarised, rows)) > 1 and not self._is_a_name(rows[0])
                (sure if convincing else possible).extend(rows)
            elif len(rows) == 1 and rows[0] > max(data, default=-1) > 0 and self._is_cut(rows[0]):
                sure.extend(rows)
        return sure + possible if sure or others_found else []

    def _is_a_name(self, row: int) -> bool:
        """Whether the label may be someone's name, as Max is, beside a value that ties."""
        named = re.match(r"(max|min)\b", self._labels[row].text.lower())
        return bool(named) and not self._auction and len(self._filled(row)) == 1

    def _is_cut(self, row: int) -> bool:
        """Whether a row of totals lacks a value or an auction, so that it cannot be data."""
        lacks_auction = not all(trimmed(column.cells[row]) for column in self._auction)
        exact = re.fullmatch(f"(grand_)?({_TOTAL})", column_key(self._labels[row].text))
        lacks_cell = any(
            not trimmed(column.cells[row]) and all(map(trimmed, column.cells[:row]))
            for column in (self._table.columns if exact else ())
        )
        return lacks_cell or ((lacks_auction or not self._filled(row)) and bool(exact))

    def _filled(self, row: int) -> list[TableColumn]:
        return [column for column in self._values if spelling(trimmed(column.cells[row]))]

    def _agreeing(self, row: int, rows: Index, statistics: tuple[Statistic, ...]) -> list[bool]:
        """For each number in the row, whether it is one of these statistics of its column."""
        with np.errstate(all="ignore"):
            return [
                any(_agrees(float(r[row]), s, r[rows]) for r in column.readings for s in statistics)
                for column in self._filled(row)
            ]

    def _fits(self, row: int, rows: Index) -> bool:
        statistics = self._labels[row].statistics
        agreeing = self._agreeing(row, rows, statistics)
        if np.sum in statistics:
            return any(agreeing) and 2 * sum(agreeing) >= len(agreeing)
        return 2 * sum(agreeing) > len(agreeing)

    def _adds_up(self, last: int) -> bool:
        """Whether most numbers in the last row are the sums of all those above them."""
        rows = np.flatnonzero(self._is_data[:last])
        columns = self._filled(last)
        if len(rows) < 2 or all(_is_exceeded(column.cells, last) for column in columns):
            return False
        return 2 * sum(self._agreeing(last, rows, (np.sum,))) > len(columns)

    def doubts(self) -> dict[int, str]:
        """What to say of the lines that show one sign of a summary, if they are used."""
        lines, last = self._table.lines, self._count - 1
        doubts = {
            lines[row]: f"is labelled {quoted(label.text)}, but does not sum up the other rows"
            for row, label in self._labels.items()
            if not self._has_auction(row) and _stands_alone(label.column.cells, row)
        }
        if self._is_data[last] and self._adds_up(last):
            doubts[lines[last]] = "is the sum of the rows above it, and may be a total"
        return doubts


def _is_exceeded(cells: list[str], last: int) -> bool:
    """Whether the first cells already show that the last is no total, sparing a long sum."""
    top, end = map(spelling, cells[: min(last, 200)]), spelling(trimmed(cells[last]))
    least = sum(min(n for n in cell[:2] if n is not None) for cell in top if cell)
    return last > 200 and end is not None and all(least > 2 * (n or 0) for n in end[:2])


def _stands_alone(cells: list[str], row: int) -> bool:
    return cells[max(row - 1, 0) : row + 2].count(cells[row]) == 1
