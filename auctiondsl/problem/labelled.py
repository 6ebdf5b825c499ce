"""Python values whose entries have labels, as a row of a data frame has. Labels decide order."""

from collections.abc import Mapping, Sequence, Sized
from typing import Any

import numpy as np

from auctiondsl.errors import InputError
from auctiondsl.wording import listing

FILL_IN = "If it means no bid, put 0 there, as fillna(0) does."


def is_missing(entry: object) -> bool:
    """Whether it is None, NaN, or one of pandas's own marks for no value."""
    is_nan = isinstance(entry, float | np.floating) and bool(np.isnan(entry))
    return is_nan or type(entry).__name__ in ("NoneType", "NAType", "NaTType")


def plain(value: Any) -> Any:
    """A matrix or a masked array as an ordinary array, and anything else as it is."""
    if type(value) is np.ndarray or not isinstance(value, np.ndarray):
        return value
    if not value.dtype.names and np.ma.is_masked(value):
        position = np.argwhere(np.ma.getmaskarray(value))[0].tolist()
        place = f"row {position[0]}, column {position[1]}" if len(position) > 1 else position
        entry = f"the entry at {place}" if position else "an entry"
        raise InputError(f"{entry} is masked", "If that means no bid, use array.filled(0).")
    return np.asarray(value)


def entries_by_label(row: Any) -> dict[Any, Any] | None:
    """The entries of a dict, a series, a named tuple or a record. None if it has no labels."""
    if isinstance(row, Mapping):
        return dict(row)
    if isinstance(row, np.void) and row.dtype.names:
        return {name: row[name] for name in row.dtype.names if name != "index"}
    if hasattr(row, "_fields"):  # A row from `itertuples` starts with the frame's index.
        return {name: v for name, v in zip(row._fields, row, strict=True) if name != "Index"}
    if hasattr(row, "to_frame") and hasattr(row, "index"):
        entries = dict(zip(row.index, row.array, strict=True))
        if len(entries) < len(row):
            raise InputError("two entries of the series have the same label")
        # The default labels, 0, 1, ..., mean nothing.
        return None if list(entries) == list(range(len(row))) else entries
    return None


def bids_in_order(bids: Any, bidders: Sequence[str], items: Sequence[str]) -> Any:
    """Bids in the order of the bidders, and each one's values in the order of the items."""
    if hasattr(bids, "columns") and hasattr(bids, "iloc"):
        if len(bids) != 1:
            raise InputError(f"bids are one row of a frame, not {len(bids):,}")
        bids = next(bids.astype(object).iterrows())[1]
    if isinstance(bids, np.matrix) and len(bids) == 1 < len(bidders):
        bids = bids.A1  # A row of a matrix is a matrix still.
    labels = entries_by_label(bids)
    if labels is None:
        listed = plain(bids)
    elif len(bidders) == 1 and (len(labels) > 1 or not isinstance(bids, Mapping)):
        listed = [bids] if len(labels) > 1 else list(labels.values())
    else:
        listed = _in_order(labels, bidders, "bids", strict=not isinstance(bids, tuple | np.void))
    if not isinstance(listed, list | tuple):
        return listed
    return [values_in_order(bid, items) for bid in listed]


def values_in_order(values: Any, items: Sequence[str]) -> Any:
    """One bidder's values in the order of the items, if they have labels."""
    labels = entries_by_label(values) if isinstance(values, Sized) and len(items) > 1 else None
    if labels is None:
        return plain(values)
    return _in_order(labels, items, "values", strict=isinstance(values, Mapping))


def _in_order(entries: dict[Any, Any], names: Sequence[str], what: str, strict: bool) -> list[Any]:
    """Unless `strict`, labels that are words say nothing of things that have only numbers."""
    for label in (label for label, entry in entries.items() if is_missing(entry)):
        raise InputError(f"among the {what}, that for {listing([str(label)])} is missing", FILL_IN)
    for spelt in (str, lambda label: str(label).casefold()):
        found = {spelt(label): entry for label, entry in entries.items()}
        if len(entries) == len(names) and sorted(found) == sorted(map(spelt, names)):
            return [found[spelt(name)] for name in names]
    if not strict and all(map(str.isdigit, names)) and not any(str(k).isdigit() for k in entries):
        return list(entries.values())
    hint = f"These are labelled {listing(map(str, entries))}."
    raise InputError(f"{what} by name need exactly: {listing(names)}", hint)
