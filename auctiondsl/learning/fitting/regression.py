"""A signal of the leader's bid: a regression, in logarithms, on the bids of her rivals."""

import math
from fractions import Fraction

import numpy as np

from auctiondsl.learning.fitting.earning import Leads
from auctiondsl.learning.fitting.sample import Floats, rounded
from auctiondsl.learning.rules import BEST_RIVAL, Power

#: The rivals that may enter a signal: this many by rank, and this many of the busiest by name.
_RANKS, _NAMES = 3, 8
#: Auctions for each coefficient, at the least.
_ROWS_EACH = 6
#: A coefficient is kept if it is this many standard errors from 0.
_CLEAR = 2.5
_STEEPEST = 2


def _clear_coefficients(columns: Floats, target: Floats, favoured: int) -> tuple[Floats, Floats]:
    """Least squares with a constant: the coefficients, and their covariance.

    Unclear ones become 0, one by one from the least clear, and the favoured one last.
    """
    columns, target = columns - columns.mean(axis=0), target - target.mean()
    count, kept = columns.shape[1], np.flatnonzero(columns.std(axis=0) > 1e-9)
    coefficients, covariance = np.zeros(count), np.zeros((count, count))
    while len(kept):
        used = columns[:, kept]
        gram = used.T @ used
        # The ridge makes a column that repeats another merely unclear.
        inverse = np.linalg.inv(gram + 1e-6 * np.diag(gram.diagonal()))
        found = inverse @ (used.T @ target)
        variance = np.sum((target - used @ found) ** 2) / max(len(target) - len(kept) - 1, 1)
        clarity = np.abs(found) / np.sqrt((variance + 1e-12) * inverse.diagonal())
        if clarity.min() >= _CLEAR and len(kept) * _ROWS_EACH <= len(target):
            coefficients[kept], covariance[np.ix_(kept, kept)] = found, variance * inverse
            break
        kept = np.delete(kept, np.where(kept == favoured, clarity.clip(_CLEAR), clarity).argmin())
    return coefficients, covariance


def signal_powers(leads: Leads, bidder: int | None) -> tuple[Power, ...]:
    """From the contested auctions that a bidder leads. For all bidders at once, ranks alone."""
    sample = leads.sample
    rivals = [(rank, True) for rank in range(min(_RANKS, sample.bidders - 1))]
    if bidder is not None and sample.bidders > 2:
        busiest = np.argsort(-(sample.values > 0).sum(axis=0), kind="stable").tolist()
        rivals += [(seat, False) for seat in sorted(busiest[: _NAMES + 1]) if seat != bidder]
    if len(leads) < 2 * _ROWS_EACH:
        return BEST_RIVAL
    values = np.stack([leads.rival(*rival) for rival in rivals], axis=1)
    absent, logarithms = values == 0, sample.logarithms(values)
    # An absent rival stands in at his mean, so that either coefficient can be dropped alone.
    means = np.where(absent, 0, logarithms).sum(axis=0) / (~absent).sum(axis=0).clip(1)
    filled, ranks = np.where(absent, means, logarithms), min(_RANKS, sample.bidders - 1)
    # Each row says how much of each rival goes into one column. The mean of the ranks replaces the
    # last of them, so that rivals who tell the same need only one coefficient.
    blend = np.eye(len(rivals))
    blend[ranks - 1, :ranks] = 1 / ranks
    columns, count = np.c_[filled @ blend.T, absent], len(rivals)
    found, covariance = _clear_coefficients(columns, sample.logarithms(leads.value), ranks - 1)
    slopes, shifts = found[:count] @ blend, found[count:]
    # Unless the bids clearly say otherwise, doubling them all doubles the signal.
    if abs(slopes.sum() - 1) < _CLEAR * math.sqrt(abs(covariance[:count, :count].sum())) < 0.5:
        slopes = slopes / slopes.sum()
    powers = []
    for k, rival in enumerate(rivals):
        exponent = Fraction(round(100 * np.clip(slopes[k], -_STEEPEST, _STEEPEST)), 100)
        if_absent = rounded(math.exp(exponent * means[k] + shifts[k]), 3)
        if exponent or shifts[k]:
            powers.append(Power(*rival, exponent, if_absent if absent[:, k].any() else None))
    return tuple(powers)
