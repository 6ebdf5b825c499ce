"""Dicts, arrays, data frames and priors, as distributions."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from auctiondsl.data.cells import WEIGHT_COLUMNS
from auctiondsl.errors import InputError, did_you_mean
from auctiondsl.exact.columns import Column, encode, zipped
from auctiondsl.exact.numbers import Rationals, total
from auctiondsl.language.evaluation.python_values import from_python
from auctiondsl.language.evaluation.scope import WorkLimit, are_named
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
from auctiondsl.values.value import Value, counted, is_number, listing, shown


class Contents(NamedTuple):
    distribution: Distribution
    #: One of its points, from which to infer the bidders, items and valuation.
    example: Value
    #: The bidders' names, if the container has any.
    labels: tuple[str, ...] = ()


def _nowhere(row: int, column: int | None) -> None:
    """Python's values have no place in a file."""


def contents_of(
    prior: Any, values: Any, weights: Any, bidders: tuple[str, ...], budget: WorkLimit
) -> Contents:
    weighted = isinstance(prior, Prior | Mapping)
    if weights is not None and (weighted or values is not None):
        raise InputError("this prior has its own weights", "Leave out weights=.")
    if values is not None and (weighted or hasattr(prior, "columns")):
        raise InputError("values= labels the axes of an array of probabilities", "Leave it out.")
    if isinstance(prior, Prior):
        example = from_python([support[0] for support in prior.supports], budget)
        return Contents(_from_prior(prior, budget, {}), example)
    if isinstance(prior, Mapping):
        return _from_points(list(prior), list(prior.values()), budget)
    if hasattr(prior, "columns"):
        return _from_frame(prior, weights, bidders, budget)
    if hasattr(prior, "to_frame"):
        hint = "Pass series.to_dict() if it holds probabilities, or series.to_frame() for values."
        raise InputError("a series could hold either probabilities or values", hint)
    if isinstance(prior, str | bytes) or not isinstance(prior, Iterable):
        hint = "Give a dict of profiles, an array or a data frame. For a file, use load."
        raise InputError(f"a prior cannot be made from {repr(prior)[:40]}", hint)
    if values is not None:
        return _from_grid(
            np.asarray(prior, None if hasattr(prior, "shape") else object), values, budget
        )
    if isinstance(prior, np.ndarray) and prior.dtype != object:
        return _from_array(prior, weights, budget)
    return _from_points(list(prior), weights, budget)


def _column(entries: Any, budget: WorkLimit) -> Column:
    if isinstance(entries, np.ndarray) and entries.dtype.kind in "biuf":
        distinct, codes = np.unique(entries, return_inverse=True)
        return Column([from_python(value, budget) for value in distinct], codes)
    return encode(from_python(entry, budget) for entry in entries)


def _weights(given: Any, count: int, budget: WorkLimit) -> Rationals:
    if not count:
        raise InputError("the prior is empty")
    if given is None:
        return Rationals(np.ones(count, dtype=np.int64))
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError("weights lists one number for each profile")
    values, codes = _column(given.ravel() if isinstance(given, np.ndarray) else given, budget)
    if len(codes) != count:
        raise InputError(f"{counted(len(codes), 'weight')} for {counted(count, 'profile')}")
    for weight in values:
        if not is_number(weight) or weight < 0:
            problem = "is negative" if is_number(weight) else "is not a number"
            raise InputError(f"the weight {shown(weight)} {problem}")
    return over_common_denominator(values).take(codes)


def _listed(blocks: list[Block], observations: int | None) -> Contents:
    return Contents(Listed(blocks, None, observations), blocks[0].point(0))


def _from_points(points: list[Any], weights: Any, budget: WorkLimit) -> Contents:
    amounts = _weights(weights, len(points), budget)
    blocks = blocks_of([from_python(point, budget) for point in points], amounts, _nowhere)
    return _listed(blocks, len(points) if weights is None else None)


def _from_array(array: NDArray[Any], weights: Any, budget: WorkLimit) -> Contents:
    if not 1 <= array.ndim <= 3:
        hint = "For a table of probabilities, give the types along its axes in values=."
        raise InputError("an array of profiles has the axes profile, bidder and item", hint)
    count = len(array)
    amounts = _weights(weights, count if array.size else 0, budget)
    seats = array.reshape(count, 1).T if array.ndim == 1 else array.swapaxes(0, 1)
    columns = tuple(
        _column(seat, budget)
        if seat.ndim == 1
        else zipped([_column(c, budget) for c in seat.T], count)
        for seat in seats
    )
    block = Block(columns, array.ndim == 1, amounts, _nowhere)
    return _listed([block], count if weights is None else None)


def _from_grid(table: NDArray[Any], values: Any, budget: WorkLimit) -> Contents:
    """`values` has the types along each axis, or those that all the axes share."""
    given = from_python(values, budget)
    options = [given, (given,) * table.ndim] if isinstance(given, tuple) and table.ndim else []
    for axes in options:
        if tuple(len(axis) if isinstance(axis, tuple) else -1 for axis in axes) == table.shape:
            amounts = _weights(table, table.size, budget)
            codes = np.indices(table.shape).reshape(table.ndim, -1)
            return _listed([Block(tuple(map(Column, axes, codes)), False, amounts, _nowhere)], None)
    message = f"values does not fit a table of shape {table.shape}"
    raise InputError(message, "Give a list of types for each axis, as long as that axis.")


def _from_frame(frame: Any, weights: Any, bidders: tuple[str, ...], budget: WorkLimit) -> Contents:
    labels = {str(label): label for label in frame.columns}
    if len(labels) < len(frame.columns):
        raise InputError("two columns of the frame have the same name")

    def entries(name: str) -> NDArray[Any]:
        found = name if name in labels else {k.casefold(): k for k in labels}.get(name.casefold())
        if found is None:
            hint = f"{did_you_mean(name, labels)} Its columns are {listing(labels)}."
            raise InputError(f"the frame has no column {listing([name])}", hint.strip())
        return np.asarray(frame[labels[found]])

    taken = {bidder.casefold() for bidder in bidders}
    weighing = [name for name in labels if name.casefold() in set(WEIGHT_COLUMNS) - taken]
    if isinstance(weights, str):
        weighing, weights = [weights, *weighing], entries(weights)
    elif weights is None and len(weighing) > 1:
        message = f"the frame has several columns of weights: {listing(weighing)}"
        raise InputError(message, f'Choose one, as in weights="{weighing[0]}".')
    elif weights is None and weighing:
        weights = entries(weighing[0])
    else:
        weighing.insert(0, "")
    names = [name for name in labels if name not in weighing]
    titled = all(isinstance(labels[name], str) for name in names)
    names = list(bidders) if titled and are_named(bidders) else names
    amounts = _weights(weights, len(frame) if names else 0, budget)
    block = Block(tuple(_column(entries(name), budget) for name in names), False, amounts, _nowhere)
    counts = weights is None or (weighing[0].casefold() == "count" and amounts.denominator == 1)
    contents = _listed([block], total(amounts.numerators) if counts else None)
    return contents._replace(labels=tuple(names) if titled else ())


def _from_prior(prior: Prior, budget: WorkLimit, done: dict[int, Distribution]) -> Distribution:
    """The prior as a distribution, so that its types are checked and nothing is expanded."""
    if id(prior) in done:
        return done[id(prior)]
    result: Distribution
    if isinstance(prior, Independent):
        result = Product([_from_prior(factor, budget, done) for factor in prior.factors], None)
    elif isinstance(prior, Mixture):
        result = Blend([(_from_prior(part, budget, done), p) for part, p in prior.parts], None)
    elif isinstance(prior, Symmetric):
        result = Shuffled(_from_prior(prior.base, budget, done), None)
    else:
        budget.require_length(0 if isinstance(prior, Joint) else prior.size, "this has", "profiles")
        joint = prior.expand()
        types: Sequence[Value] = from_python(joint.types, budget)
        columns = tuple(map(Column, types, joint.index.T))
        result = Listed([Block(columns, len(types) == 1, Rationals(joint.weights), _nowhere)], None)
    done[id(prior)] = result
    return result
