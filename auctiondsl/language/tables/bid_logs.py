"""Tables with a bid in each row: from bids to the profile of each auction."""

import re
from collections.abc import Sequence, Set
from typing import NamedTuple

import numpy as np

from auctiondsl.data.cells import TableColumn
from auctiondsl.data.texts import MISSING, column_key
from auctiondsl.errors import InputError, did_you_mean, printable
from auctiondsl.exact.arithmetic import Number, simplest
from auctiondsl.exact.columns import Column, encode, zipped
from auctiondsl.exact.grid import ranges, run_starts
from auctiondsl.exact.numbers import Index, number_text
from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.wording import counted, listing, quoted

_TOTALS = {"total", "totals", "subtotal", "grand total"}
_ANYBODY = {"unknown", "anonymous", "private", "withheld", "redacted", "undisclosed", "other"}


class Log(NamedTuple):
    """A column of values for each seat, with a row for each auction."""

    columns: tuple[Column, ...]
    #: The bid behind each entry, as a position among the bids, or -1 where a seat is empty.
    origins: Index
    #: What became of the bids.
    report: list[str]


def _labels(column: TableColumn) -> Sequence[str]:
    """The distinct cells. A spreadsheet may write the label 17 as 17.0."""
    texts = column.texts.values
    if not re.search(r"[.,]0", "".join(texts)):
        return texts
    return [re.sub(r"^([0-9]+)[.,]0+$", r"\1", t) if t.endswith("0") else t for t in texts]


def identities(columns: Sequence[TableColumn], rows: Index, what: str) -> Index:
    """A number for each row's auction or bidder, which the columns name together."""
    parts = []
    for column in columns:
        labels, merged = encode(_labels(column))
        codes = merged[column.texts.codes[rows]]
        _require_labels(column, rows, Column(labels, codes), what)
        parts.append(Column(labels, codes))
    return parts[0].codes if len(parts) == 1 else zipped(parts, len(rows)).codes


def _require_labels(column: TableColumn, rows: Index, labels: Column, what: str) -> None:
    """Refuse or report the labels under which strangers would be taken for one."""
    file, lowered = column.table.file, [label.casefold() for label in labels.values]

    def first_row(texts: Sequence[str], wanted: Set[str]) -> int | None:
        if wanted.isdisjoint(texts):
            return None
        found = np.isin(labels.codes, [k for k, text in enumerate(texts) if text in wanted])
        return int(rows[np.argmax(found)]) if found.any() else None

    def leave_out(row: int) -> str:
        return f"out such rows with where={column.key} != {quoted(column.texts.at(row))}."

    if (row := first_row(labels.values, MISSING)) is not None:
        state = "marks a missing value" if column.texts.at(row) else "is empty"
        hint = f"Fill it in, or leave {leave_out(row)}"
        if what == "bidder":
            hint += " Without bidder=, each row is a different bidder's."
        raise column.error(row, f"{state}, so the row has no {what}", hint)
    if what == "auction" and (row := first_row(lowered, _TOTALS)) is not None:
        complaint = "looks like a row of totals, not an auction"
        raise column.error(row, complaint, f"Leave {leave_out(row)}")
    about = f"{file.name}: in column {printable(column.title)}"
    if (row := first_row(lowered, _ANYBODY)) is not None:
        label = quoted(column.texts.at(row))
        file.notes.append(f"{about}, all the rows of {label} were taken as one {what}'s")
    if len(set(lowered)) < len(lowered):
        file.notes.append(
            f"{about}, labels that differ only in case were taken as different {what}s"
        )


def in_order_of_appearance(labels: Index) -> tuple[Index, Index]:
    """The labels numbered from 0 as they first appear, and the row where each does."""
    _, first, codes = np.unique(labels, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(first))[codes], np.sort(first)


def named_seats(column: TableColumn, rows: Index, bidders: Sequence[str]) -> Index:
    """The seat of each row's bidder, or -1 if she is not one of these."""
    labels = _labels(column)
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


def _ranked(values: Column, absent: Number, lowest_wins: bool) -> Column:
    """The column with its values from the worst to the best, and an absentee's among them."""
    # Comparing whole numbers first spares most comparisons of fractions.
    ordered = sorted(
        {absent, *values.values},
        key=lambda v: ((v.numerator << 64) // v.denominator, v),
        reverse=lowest_wins,
    )
    rank = {value: k for k, value in enumerate(ordered)}
    return Column(ordered, np.array([rank[value] for value in values.values])[values.codes])


def _best_of_each(auctions: Index, bidders: Index, ranks: Index) -> Index:
    pairs = auctions * (int(bidders.max()) + 1) + bidders
    order = np.lexsort((-ranks, pairs))
    return order[run_starts(pairs[order])]


def gather(
    values: Column, auctions: Index, bidders: Index | None, seated: bool, scope: Scope
) -> Log:
    """Each auction's best bids, one a seat, or if `bidders` are `seated`, each one's own best."""
    count, lowest_wins = len(scope.bidders), scope.procurement is not None
    absent = simplest(scope.procurement or 0)
    ordered, ranks = _ranked(values, absent, lowest_wins)
    bids, report = np.arange(len(ranks)), []

    def narrow(kept: Index, why: str) -> Index:
        if len(kept) < len(bids):
            report.append(f"left out {counted(len(bids) - len(kept), 'row')} {why}")
        return kept

    if bidders is not None:
        kept = _best_of_each(auctions, bidders, ranks)
        bids = narrow(kept, "that the same bidder matched or beat")
    bids = bids[np.lexsort((-ranks[bids], auctions[bids]))]
    starts = run_starts(auctions[bids])
    seats, row = ranges(np.zeros_like(starts), np.diff(np.r_[starts, len(bids)]))
    if seated and bidders is not None:
        seats = bidders[bids]
    placed = seats < count
    beaten = f"above the {count:,} lowest" if lowest_wins else f"below the {count:,} highest"
    bids = narrow(bids[placed], f"{beaten} of their auction")
    scope.work.spend(len(starts) * count)
    origins = np.full((len(starts), count), -1)
    origins[row[placed], seats[placed]] = bids
    padded = int((origins < 0).any(axis=1).sum())
    report.append(f"used {counted(len(starts), 'auction')}")
    if padded:
        filler = f"costs of {number_text(absent)}" if lowest_wins else "zeros"
        report[-1] += f", {padded:,} padded with {filler}"
    columns = []
    for seat in np.where(origins < 0, ordered.index(absent), ranks[origins]).T:
        used, codes = np.unique(seat, return_inverse=True)
        columns.append(Column([ordered[k] for k in used.tolist()], codes))
    return Log(tuple(columns), origins, report)
