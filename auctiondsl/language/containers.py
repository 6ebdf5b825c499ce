"""Dicts, arrays, data frames and priors, as distributions."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from auctiondsl.data.texts import WEIGHT_COLUMNS, names_weights
from auctiondsl.errors import InputError
from auctiondsl.exact.columns import Column, encode, zipped
from auctiondsl.exact.numbers import Rationals, total
from auctiondsl.language.evaluation.python_values import from_python
from auctiondsl.language.evaluation.scope import WorkLimit
from auctiondsl.language.tables import frames
from auctiondsl.problem.labelled import FILL_IN, is_missing, plain, values_in_order
from auctiondsl.problem.priors.finite import Independent, Joint, Mixture, Prior, Symmetric
from auctiondsl.values.distributions import (
    Blend,
    Block,
    Distribution,
    Listed,
    Product,
    Shuffled,
    blocks_of,
    over_common_denominator,
)
from auctiondsl.values.value import Value, is_number, shown
from auctiondsl.wording import counted, listing


class Contents(NamedTuple):
    distribution: Distribution
    #: One of its points, from which to infer the bidders, items and valuation.
    example: Value
    #: The bidders' names, if the container has any.
    labels: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


def _nowhere(row: int, column: int | None) -> None:
    """Python's values have no place in a file."""


def contents_of(
    prior: Any,
    values: Any,
    weights: Any,
    bidders: tuple[str, ...],
    work: WorkLimit,
    items: tuple[str, ...] = (),
) -> Contents:
    if frames.is_series(prior) and str(prior.name).casefold() in WEIGHT_COLUMNS:
        prior = prior.to_frame().reset_index()
    weighted = isinstance(prior, Prior | Mapping)
    if weights is not None and (weighted or values is not None):
        raise InputError("this prior has its own weights", "Leave out weights=.")
    if values is not None and (weighted or hasattr(prior, "columns")):
        raise InputError("values= labels the axes of an array of probabilities", "Leave it out.")
    if isinstance(prior, Prior):
        example = from_python([support[0] for support in prior.supports], work)
        return Contents(_from_prior(prior, work, {}), example)
    if isinstance(prior, Mapping):
        prior, weights = list(prior), list(prior.values())
    if hasattr(prior, "columns"):
        return _from_rows(frames.from_frame(prior, bidders), weights, bidders, items, work)
    if hasattr(prior, "to_frame"):
        hint = "Pass series.to_dict() if it holds probabilities, or series.to_frame() for values."
        raise InputError("a series could hold either probabilities or values", hint)
    if isinstance(prior, str | bytes) or not isinstance(prior, Iterable):
        hint = "Give a dict of profiles, an array or a data frame. For a file, use load."
        raise InputError(f"a prior cannot be made from {repr(prior)[:40]}", hint)
    if values is not None:
        grid = np.asarray(plain(prior), None if hasattr(prior, "shape") else object)
        return _from_grid(grid, plain(values), work)
    prior = plain(prior)
    if not isinstance(prior, np.ndarray) or prior.dtype == object:
        prior = list(prior)
    if rows := frames.from_records(prior):
        return _from_rows(rows, weights, bidders, items, work)
    if isinstance(prior, np.ndarray):
        return _from_array(prior, frames.weights_by_row(weights), work)
    return _from_points(prior, frames.weights_by_row(weights), items, work)


def _values(entries: Iterable[Any], work: WorkLimit, place: Callable[[int], str]) -> list[Value]:
    """The entries as values. `place` says where one is, given its position."""
    values: list[Value] = []
    for entry in entries:
        try:
            values.append(from_python(entry, work))
        except InputError as error:
            if is_missing(entry):
                message = f"{place(len(values))} is missing, or not a number"
                raise InputError(message, FILL_IN) from None
            raise InputError(f"in {place(len(values))}, {error.message}", error.hint) from None
    return values


def _column(entries: Any, work: WorkLimit, place: Callable[[int], str]) -> Column:
    if isinstance(entries, np.ndarray) and entries.dtype.kind in "biuf":
        distinct, codes = np.unique(entries, return_inverse=True)
        return Column(_values(distinct, work, lambda k: place(int(np.argmax(codes == k)))), codes)
    return encode(_values(entries, work, place))


def _cell(index: Sequence[Any], column: object, row: int) -> str:
    return f"row {listing([str(index[row])])}, column {listing([str(column)])}"


def _weight_of(row: int) -> str:
    return f"the weight of row {row}"


def _weights(
    given: Any, count: int, work: WorkLimit, place: Callable[[int], str] = _weight_of
) -> Rationals:
    if not count:
        raise InputError("the prior is empty")
    if given is None:
        return Rationals(np.ones(count, dtype=np.int64))
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError("weights lists one number for each profile")
    entries = given.ravel() if isinstance(given, np.ndarray) else given
    values, codes = _column(entries, work, place)
    if len(codes) != count:
        raise InputError(f"{counted(len(codes), 'weight')} for {counted(count, 'profile')}")
    for weight in values:
        if not is_number(weight) or weight < 0:
            problem = "is negative" if is_number(weight) else "is not a number"
            raise InputError(f"the weight {shown(weight)} {problem}")
    return over_common_denominator(values).take(codes)


def _listed(blocks: list[Block], observations: int | None) -> Contents:
    return Contents(Listed(blocks, None, observations), blocks[0].point(0))


def _from_points(
    points: list[Any], weights: Any, items: tuple[str, ...], work: WorkLimit
) -> Contents:
    amounts = _weights(weights, len(points), work)
    if len(items) > 1:
        points = [_by_item(point, items) for point in points]
    try:
        values = _values(points, work, lambda row: f"row {row}")
    except InputError:
        for row, point in enumerate(points):  # Look again, for the column.
            if isinstance(point, list | tuple | np.ndarray):
                _values(point, work, partial(_cell, range(len(points)), row=row))
        raise
    return _listed(blocks_of(values, amounts, _nowhere), len(points) if weights is None else None)


def _by_item(profile: Any, items: tuple[str, ...]) -> Any:
    if not isinstance(profile, list | tuple):
        return profile
    return [values_in_order(values, items) for values in profile]


def _from_array(array: NDArray[Any], weights: Any, work: WorkLimit) -> Contents:
    if not 1 <= array.ndim <= 3:
        hint = "For a table of probabilities, give the types along its axes in values=."
        raise InputError("an array of profiles has the axes profile, bidder and item", hint)
    count = len(array)
    amounts = _weights(weights, count if array.size else 0, work)
    seats = array.reshape(count, 1).T if array.ndim == 1 else array.swapaxes(0, 1)
    columns = []
    for k, seat in enumerate(seats):
        place = partial(_cell, range(count), k)
        parts = [_column(part, work, place) for part in seat.reshape(count, -1).T]
        columns.append(parts[0] if seat.ndim == 1 else zipped(parts, count))
    block = Block(tuple(columns), array.ndim == 1, amounts, _nowhere)
    return _listed([block], count if weights is None else None)


def _from_grid(table: NDArray[Any], values: Any, work: WorkLimit) -> Contents:
    """`values` has the types along each axis, or those that all the axes share."""
    given = from_python(values, work)
    options = [given, (given,) * table.ndim] if isinstance(given, tuple) and table.ndim else []
    for axes in options:
        if tuple(len(axis) if isinstance(axis, tuple) else -1 for axis in axes) == table.shape:
            amounts = _weights(table, table.size, work)
            codes = np.indices(table.shape).reshape(table.ndim, -1)
            return _listed([Block(tuple(map(Column, axes, codes)), False, amounts, _nowhere)], None)
    message = f"values does not fit a table of shape {table.shape}"
    raise InputError(message, "Give a list of types for each axis, as long as that axis.")


def _from_rows(
    rows: frames.LabelledRows,
    weights: Any,
    bidders: tuple[str, ...],
    items: tuple[str, ...],
    work: WorkLimit,
) -> Contents:
    weighing = frames.weight_column(rows, weights, bidders)
    seats, labels = frames.bidder_columns(rows, weights, bidders, items)
    count = len(rows.names) if seats else 0
    given = rows.columns[weighing] if weighing else frames.weights_by_row(weights, rows.names)
    place = partial(_cell, rows.names, weighing) if weighing else _weight_of
    amounts = _weights(given, count, work, place)
    columns = []
    for names in seats:
        parts = [_column(rows.columns[k], work, partial(_cell, rows.names, k)) for k in names]
        columns.append(parts[0] if len(parts) == 1 else zipped(parts, count))
    counts = given is None or (str(weighing).casefold() == "count" and amounts.denominator == 1)
    block = Block(tuple(columns), False, amounts, _nowhere)
    contents = _listed([block], total(amounts.numerators) if counts else None)
    unused = [name for name in rows.columns if not any(name in names for names in seats)]
    notes = tuple(
        f'each row counts once; weights="{listing([name])}" would weigh them'
        for name in unused
        if given is None and names_weights(name)
    )
    return contents._replace(labels=labels, notes=notes)


def _from_prior(prior: Prior, work: WorkLimit, done: dict[int, Distribution]) -> Distribution:
    """The prior as a distribution, so that its types are checked and nothing is expanded."""
    if id(prior) in done:
        return done[id(prior)]
    result: Distribution
    if isinstance(prior, Independent):
        result = Product([_from_prior(factor, work, done) for factor in prior.factors], None)
    elif isinstance(prior, Mixture):
        result = Blend([(_from_prior(part, work, done), p) for part, p in prior.parts], None)
    elif isinstance(prior, Symmetric):
        result = Shuffled(_from_prior(prior.base, work, done), None)
    else:
        work.require_length(0 if isinstance(prior, Joint) else prior.size, "this has", "profiles")
        joint = prior.expand()
        types: Sequence[Value] = from_python(joint.types, work)
        columns = tuple(map(Column, types, joint.index.T))
        result = Listed([Block(columns, len(types) == 1, Rationals(joint.weights), _nowhere)], None)
    done[id(prior)] = result
    return result
