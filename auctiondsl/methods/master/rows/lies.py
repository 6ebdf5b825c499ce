"""Which lies on one line to start from, and which to add. These choices affect speed alone."""

import numpy as np

from auctiondsl.exact.envelope import Numbers, favourites
from auctiondsl.exact.numbers import Index, Ints, magnitude
from auctiondsl.lp.floats import Floats
from auctiondsl.lp.program import Mask

#: An array of shape (rows, 2): a truth and a lie.
Pairs = Index
NO_PAIRS = np.zeros((0, 2), np.int64)

#: A type starts with one lie for each of this many lots at most.
_FIRST_LOTS = 8
#: How many pairs of types to hold in memory at once.
_BATCH = 250_000


def _rough(values: Numbers) -> Floats:
    largest = magnitude(values) if values.dtype == object else np.abs(values).max()
    rough: Floats = (values / (largest or 1)).astype(float)
    return rough


def _next_below(values: Floats, lot: int) -> Index:
    """For each type, the next one that differs only by valuing this lot less, or -1."""
    rest = np.delete(values, lot, axis=1)
    order = np.lexsort((values[:, lot], *rest.T))
    follows = (rest[order[1:]] == rest[order[:-1]]).all(axis=1)
    below = np.full(len(values), -1)
    below[order[1:][follows]] = order[:-1][follows]
    return below


def downward_lies(values: Ints, possible: Mask | None) -> Pairs:
    """For each type and lot, the nearest type that values it less. For revenue, these bind."""
    rough, pairs = _rough(values), [NO_PAIRS]
    for lot, worth in enumerate(rough.T[:_FIRST_LOTS]):
        below = _next_below(rough, lot)
        for truth in np.flatnonzero((below < 0) & (worth > worth.min())).tolist():
            distance = np.abs(rough - rough[truth]).sum(axis=1)
            below[truth] = np.where(worth < worth[truth], distance, np.inf).argmin()
        pairs.append(np.c_[np.arange(len(below)), below][below >= 0])
    found = np.unique(np.concatenate(pairs), axis=0)
    return found if possible is None else found[possible[found[:, 0], found[:, 1]]]


def steepest_lies(values: Numbers, truths: Index, gains: Numbers) -> Index:
    """The report that gains most for its distance from the truth, from each truth's gains.

    Many reports may lead to one option. A row for the nearest rules out more than the others do.
    """
    if gains.dtype == object:
        return np.asarray(gains.argmax(axis=1))
    rough = _rough(values)
    squares = (rough * rough).sum(axis=1)
    distances = squares[truths, None] + squares - 2 * rough[truths] @ rough.T
    lies: Index = (gains / np.maximum(distances, 1e-9)).argmax(axis=1)
    return lies


def paying_lies(
    values: Numbers, lots: Numbers, payments: Numbers, possible: Mask | None, tolerance: float
) -> Pairs:
    """A lie for each type that can gain more than the tolerance, given each report's deal."""
    honest = (values * lots).sum(axis=1) - payments
    tempted = np.arange(len(values))
    if len(values) ** 2 > (_BATCH if values.dtype != object else 0):
        tempted = np.flatnonzero(favourites(values, lots, payments)[1] - honest > tolerance)
    pairs, step = [NO_PAIRS], max(1, _BATCH // len(values))
    for start in range(0, len(tempted), step):
        truths = tempted[start : start + step]
        gains = values[truths] @ lots.T - payments - honest[truths, None]
        pairs.append(lies_among(values, truths, gains, possible, tolerance))
    return np.concatenate(pairs)


def lies_among(
    values: Numbers, truths: Index, gains: Numbers, possible: Mask | None, tolerance: float
) -> Pairs:
    """A lie for each of these truths that has a possible report with a gain above the tolerance."""
    pays = gains > tolerance if possible is None else (gains > tolerance) & possible[truths]
    tempted = pays.any(axis=1)
    if not tempted.any():
        return NO_PAIRS
    lies = steepest_lies(values, truths[tempted], np.where(pays, gains, 0)[tempted])
    return np.column_stack([truths[tempted], lies])
