"""Data frames and other rows with labels: which column is whose, and which holds weights.

A frame's labels are either followed or refused. They are never passed over.
"""

import re
from collections.abc import Mapping, Sequence, Set
from numbers import Number
from typing import Any, NamedTuple

import numpy as np

from auctiondsl.data.numbers import spelling
from auctiondsl.data.texts import WEIGHT_COLUMNS, names_labels, names_weights
from auctiondsl.errors import InputError, did_you_mean
from auctiondsl.language.evaluation.scope import are_named
from auctiondsl.problem.labelled import entries_by_label, plain
from auctiondsl.wording import listing


class LabelledRows(NamedTuple):
    columns: dict[str, Any]
    #: What each row is called.
    names: Sequence[Any]
    #: Whether the columns' labels are names, rather than mere positions.
    named: bool

    def find(self, name: str) -> str | None:
        loose = {label.casefold(): label for label in self.columns}
        return name if name in self.columns else loose.get(name.casefold())

    def require(self, name: str) -> str:
        if (found := self.find(name)) is None:
            hint = f"{did_you_mean(name, self.columns)} Its columns are {listing(self.columns)}."
            raise InputError(f"the frame has no column {listing([name])}", hint.strip())
        return found


def is_series(value: object) -> bool:
    return hasattr(value, "to_frame") and hasattr(value, "reindex")


def from_frame(frame: Any, bidders: tuple[str, ...]) -> LabelledRows:
    if getattr(frame.columns, "nlevels", 1) > 1:
        hint = "Give each column one name: a bidder's, or a bidder's and an item's, as ann_flat."
        raise InputError("the frame's columns have several levels of labels", hint)
    # Counts by profile, as from `value_counts`, have the profiles in their index.
    only_weights = all(str(label).casefold() in WEIGHT_COLUMNS for label in frame.columns)
    if only_weights and any(getattr(getattr(frame, "index", None), "names", ())):
        frame = frame.reset_index()
    labels = list(frame.columns)
    has_bidders = are_named(bidders) and set(bidders) <= set(map(str, labels))
    if not has_bidders:
        _require_no_crosstab(frame, labels)
    columns = {str(label): np.asarray(frame[label]) for label in labels}
    if len(columns) < len(labels):
        raise InputError("two columns of the frame have the same name")
    named = has_bidders or not any(isinstance(label, Number) for label in labels)
    return LabelledRows(columns, getattr(frame, "index", range(len(frame))), named)


def _require_no_crosstab(frame: Any, labels: list[Any]) -> None:
    """Refuse a frame whose labels may be the types, so that its cells are counts."""
    if (index := getattr(frame, "index", None)) is None:
        return
    labels = [label for label in labels if str(label).casefold() not in WEIGHT_COLUMNS]
    numbers = [label for label in labels if not isinstance(label, str) or spelling(label)]
    if frame.columns.name is not None:
        crossed = bool(numbers) or bool(index.isin(labels).any())
    elif numbers != labels:
        crossed = bool(numbers)
    else:  # Positions say nothing, on either axis.
        crossed = not (_are_positions(labels) or _are_positions(index))
    if crossed:
        raise InputError(
            f"the labels {listing(map(str, numbers or labels))} look like values, as in a "
            "crosstab, so the frame's cells may be counts rather than bids",
            "If they are counts, pass frame.stack().to_dict(), or name a column of them count. "
            "If each row is a profile, pass frame.to_numpy().",
        )


def _are_positions(labels: Any) -> bool:
    return list(map(str, labels)) == list(map(str, range(len(labels))))


def from_records(rows: Any) -> LabelledRows | None:
    """A structured array, or a list of dicts, series or named tuples. None for other rows."""
    if isinstance(rows, np.ndarray) and rows.dtype.names:
        columns = {name: plain(rows[name]) for name in rows.dtype.names}
        columns.pop("index", None)  # From `to_records`.
        return LabelledRows(columns, range(len(rows)), named=True)
    if not isinstance(rows, list) or not any(map(_has_labels, {type(r): r for r in rows}.values())):
        return None
    records = [entries_by_label(row) or {} for row in rows]
    for k, record in enumerate(records):
        if record.keys() != records[0].keys():
            raise InputError(f"row {k} does not have the labels of row 0", "Label all rows alike.")
    columns = {str(label): [record[label] for record in records] for label in records[0]}
    named = all(isinstance(label, str) for label in records[0])
    return LabelledRows(columns, range(len(rows)), named)


def _has_labels(row: object) -> bool:
    return entries_by_label(row) is not None


def weights_by_row(weights: Any, index: Any = None) -> Any:
    """The weights in the order of the rows. A series is matched to a frame by their indexes."""
    if isinstance(weights, Mapping | Set) or hasattr(weights, "columns"):
        hint = "Give a list, an array or a series."
        raise InputError("weights lists one number for each profile", hint)
    if not is_series(weights):
        return plain(weights)
    own = weights.index
    if hasattr(index, "equals"):
        if own.equals(index):
            return np.asarray(weights)
        if own.is_unique and index.is_unique and index.isin(own).all():
            return np.asarray(weights.reindex(index))
        message = "the index of weights does not match the frame's"
    elif own.dtype.kind in "iu" and own.is_monotonic_increasing:
        return np.asarray(weights)
    else:
        message = "weights has an index, but the profiles have none to match it with"
    raise InputError(message, "To go by position, pass weights.to_numpy().")


def weight_column(rows: LabelledRows, weights: Any, bidders: Sequence[str]) -> str | None:
    """The column that `weights=` names or, without it, the one that is named for weights."""
    if weights is not None:
        return rows.require(weights) if isinstance(weights, str) else None
    found = _named_for_weights(rows, bidders)
    if len(found) > 1:
        message = f"the frame has several columns of weights: {listing(found)}"
        raise InputError(message, f'Choose one, as in weights="{found[0]}".')
    return found[0] if found else None


def _named_for_weights(rows: LabelledRows, bidders: Sequence[str]) -> list[str]:
    free = set(WEIGHT_COLUMNS) - {bidder.casefold() for bidder in bidders}
    return [name for name in rows.columns if name.casefold() in free]


def bidder_columns(
    rows: LabelledRows, weights: Any, bidders: tuple[str, ...], items: tuple[str, ...]
) -> tuple[list[list[str]], tuple[str, ...]]:
    """Each bidder's column, or her column for each item, and the bidders' names if it has them."""
    source = weights if isinstance(weights, str) else getattr(weights, "name", None)
    taken = {*_named_for_weights(rows, bidders), rows.find(str(source))} - {None}
    unweighted = weights is None and not taken
    free = [name for name in rows.columns if name not in taken]
    if not rows.named:
        return [[name] for name in free], ()
    if len(items) > 1 and (by_item := _by_item(rows, bidders, items)):
        return by_item, ()
    if are_named(bidders):
        return [[rows.require(bidder)] for bidder in bidders], bidders
    if bidders and all(map(rows.find, bidders)):
        return [[name] for name in bidders], ()
    for name in free:
        if names_labels(name):
            hint = "Leave it out, or list the bidders' columns in bidders=."
            raise InputError(f"the column {listing([name])} looks like labels, not bids", hint)
        last = name == free[-1] != free[0]
        if unweighted and (names_weights(name) or (last and _are_chances(rows, name))):
            raise InputError(
                f"the column {listing([name])} looks like weights, not bids",
                f'If so, add weights="{listing([name])}". If not, list the bidders in bidders=.',
            )
    renamed = any(re.fullmatch(r"_[0-9]+", name) for name in free)  # By `itertuples`.
    return [[name] for name in free], () if renamed else tuple(free)


def _by_item(
    rows: LabelledRows, bidders: tuple[str, ...], items: tuple[str, ...]
) -> list[list[str]] | None:
    if len(bidders) <= 1 and are_named(items) and any(map(rows.find, items)):
        return [[rows.require(item) for item in items]]
    names = [[f"{bidder}_{item}" for item in items] for bidder in bidders]
    if names and all(rows.find(name) for own in names for name in own):
        return [[rows.require(name) for name in own] for own in names]
    return None


def _are_chances(rows: LabelledRows, name: str) -> bool:
    """Whether the column sums to 1, among others whose numbers are larger."""
    arrays = {k: c for k, c in rows.columns.items() if isinstance(c, np.ndarray)}
    numeric = {k: c for k, c in arrays.items() if c.dtype.kind in "iuf"}
    own = numeric.pop(name, np.zeros(0))
    fractions = len(own) > 1 and 0 <= own.min() <= own.max() < 1 and np.isclose(own.sum(), 1)
    return bool(fractions) and all(column.max() > 1 for column in numeric.values())
