"""Tables with a bid in each row: from bids to the profile of each auction."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from auctiondsl.data.cells import TableColumn, column_key
from auctiondsl.errors import InputError, did_you_mean, printable
from auctiondsl.exact.columns import Column, encode, zipped
from auctiondsl.exact.grid import ranges, run_starts
from auctiondsl.exact.numbers import Index
from auctiondsl.language.evaluation.scope import WorkLimit
from auctiondsl.values.value import counted, listing, shown

_TOTALS = ("total", "totals", "subtotal", "grand total")


class Log(NamedTuple):
    """A column of values for each seat, with a row for each auction."""

    columns: tuple[Column, ...]
    #: The bid behind each entry, as a position among the bids, or -1 for a zero that fills a seat.
    origins: Index
    #: What became of the bids.
    report: list[str]


def _label(text: str) -> str:
    """A spreadsheet may write the label 17 as 17.0."""
    return re.sub(r"^([0-9]+)[.,]0+$", r"\1", text) if text.endswith("0") else text


def identities(columns: Sequence[TableColumn], rows: Index, what: str) -> Index:
    """A number for each row's auction or bidder, which the columns name together."""
    parts = []
    for column in columns:
        labels, merged = encode(map(_label, column.texts.values))
        codes = merged[column.texts.codes[rows]]
        if "" in labels and (blank := codes == labels.index("")).any():
            hint = f'Fill it in, or leave out such rows with where={column.key} != "".'
            raise column.error(rows[np.argmax(blank)], f"is empty, so the row has no {what}", hint)
        totals = [k for k, label in enumerate(labels) if label.casefold() in _TOTALS]
        if what == "auction" and (summed := np.isin(codes, totals)).any():
            row = rows[np.argmax(summed)]
            hint = f"Leave out such rows with where={column.key} != {shown(column.texts.at(row))}."
            raise column.error(row, "looks like a row of totals, not an auction", hint)
        if len({label.casefold() for label in labels}) < len(labels):
            column.table.file.notes.append(
                f"{column.table.file.name}: in column {printable(column.title)}, "
                f"labels that differ only in case were taken as different {what}s"
            )
        parts.append(Column(labels, codes))
    return zipped(parts, len(rows)).codes


def named_seats(column: TableColumn, rows: Index, bidders: Sequence[str]) -> Index:
    """The seat of each row's bidder, or -1 if she is not one of these."""
    labels = [_label(text) for text in column.texts.values]
    exact = {name: seat for seat, name in enumerate(bidders)}
    loose = {column_key(name): seat for name, seat in exact.items()}
    if len(loose) < len(exact):
        loose = {}
    seats = np.array([exact.get(label, loose.get(column_key(label), -1)) for label in labels])
    for seat in np.setdiff1d(np.arange(len(bidders)), seats)[:1].tolist():
        name = bidders[seat]
        hint = did_you_mean(column_key(name), map(column_key, labels[:10_000]))
        raise InputError(
            f"{name} never appears in column {printable(column.title)} of {column.table.file.name}",
            f"{hint} It has {listing(dict.fromkeys(labels))}. "
            f"For each auction's highest bidders, write: bidders {len(bidders)}".strip(),
        )
    return np.asarray(seats[column.texts.codes[rows]])


def _ranked(values: Column) -> Column:
    """The column with its values in order, starting from a zero."""
    # Comparing whole numbers first spares most comparisons of fractions.
    ordered = sorted({0, *values.values}, key=lambda v: ((v.numerator << 64) // v.denominator, v))
    rank = {value: k for k, value in enumerate(ordered)}
    return Column(ordered, np.array([rank[value] for value in values.values])[values.codes])


def _highest_of_each(auctions: Index, bidders: Index, ranks: Index) -> Index:
    pairs = auctions * (int(bidders.max()) + 1) + bidders
    order = np.lexsort((-ranks, pairs))
    return order[run_starts(pairs[order])]


def gather(
    values: Column,
    auctions: Index,
    bidders: Index | None,
    seated: bool,
    count: int,
    budget: WorkLimit,
) -> Log:
    """Each auction's `count` highest values or, if `bidders` are `seated`, each one's own."""
    ordered, ranks = _ranked(values)
    bids, report = np.arange(len(ranks)), []

    def narrow(kept: Index, why: str) -> Index:
        if len(kept) < len(bids):
            report.append(f"left out {counted(len(bids) - len(kept), 'row')} {why}")
        return kept

    if bidders is not None:
        kept = _highest_of_each(auctions, bidders, ranks)
        bids = narrow(kept, "that the same bidder matched or beat")
    bids = bids[np.lexsort((-ranks[bids], auctions[bids]))]
    starts = run_starts(auctions[bids])
    seats, row = ranges(np.zeros_like(starts), np.diff(np.r_[starts, len(bids)]))
    if seated and bidders is not None:
        seats = bidders[bids]
    placed = seats < count
    bids = narrow(bids[placed], f"below the {count:,} highest of their auction")
    budget.spend(len(starts) * count)
    origins = np.full((len(starts), count), -1)
    origins[row[placed], seats[placed]] = bids
    padded = int((origins < 0).any(axis=1).sum())
    report.append(f"used {counted(len(starts), 'auction')}")
    report[-1] += f", {padded:,} padded with zeros" if padded else ""
    columns = []
    for seat in np.where(origins < 0, 0, ranks[origins]).T:
        used, codes = np.unique(seat, return_inverse=True)
        columns.append(Column([ordered[k] for k in used.tolist()], codes))
    return Log(tuple(columns), origins, report)
