"""Choosing a candidate by cross-validation, and measuring it on auctions that had no say."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy.special import stdtrit

from auctiondsl.learning.evidence import CONFIDENCE
from auctiondsl.learning.fitting.candidates import Candidate, Training
from auctiondsl.learning.fitting.earning import earnings
from auctiondsl.learning.fitting.sample import Floats, Sample

FOLDS = 5
#: To replace second price takes a lead of this many standard errors, and this share of the stake.
_CLEAR_LEAD, _WORTHWHILE = 1.75, 0.002
#: A simpler candidate is preferred if it trails by no more standard errors, or no greater share.
_CLOSE, _NEGLIGIBLE = 0.5, 0.001


def gain_and_error(earned: Floats, baseline: Floats, weights: Floats) -> tuple[float, float]:
    """The mean gain, paired auction by auction, and its standard error.

    A reserve gains a little often and loses a whole sale rarely, so a sample with too few lost
    sales looks both better and steadier than it is. The error therefore allows for one more sale,
    lost or won.
    """
    shares, count = weights / weights.sum(), len(weights)
    gain = float(shares @ (earned - baseline))
    variance = np.sum((shares * (earned - baseline - gain)) ** 2) * count / (count - 1)
    one_sale = np.mean((shares * np.maximum(earned, baseline)) ** 2)
    return gain, math.sqrt(variance + one_sale)


def cross_validated(
    candidates: Sequence[Candidate],
    sample: Sample,
    rng: np.random.Generator,
    starting: Callable[[int], None],
) -> Floats:
    """What each candidate (a row) earns in each auction, when fitted to the other folds."""
    folds = rng.permutation(len(sample)) % FOLDS
    earned = np.zeros((len(candidates), len(sample)))
    for fold in range(FOLDS):
        starting(fold)
        training, unseen = Training(sample.take(folds != fold), rng), sample.take(folds == fold)
        for row, candidate in zip(earned, candidates, strict=True):
            row[folds == fold] = earnings(candidate.fit(training), unseen)
    return earned


def favourite(earned: Floats, sample: Sample) -> int:
    """The first row that is about as good as any, among those that clearly beat row 0. Else 0."""
    steady = sample.steadied()
    weights, stake = steady.weights, steady.stake
    revenues = earned @ weights

    def leads(one: int, other: int, errors: float, share: float) -> bool:
        lead, error = gain_and_error(earned[one], earned[other], weights)
        return bool(lead > max(errors * error, share * stake))

    better = [k for k in range(1, len(earned)) if leads(k, 0, _CLEAR_LEAD, _WORTHWHILE)]
    best = max(better, key=lambda k: revenues[k], default=0)
    return next((k for k in better if not leads(best, k, _CLOSE, _NEGLIGIBLE)), 0)


def gain_interval(earned: Floats, baseline: Floats, weights: Floats) -> tuple[float, float, float]:
    """The mean gain, and the ends of Student's interval for it."""
    gain, error = gain_and_error(earned, baseline, weights)
    effective_count = weights.sum() ** 2 / np.sum(weights**2)
    margin = error * stdtrit(max(effective_count - 1, 1), (1 + CONFIDENCE) / 2)
    return gain, gain - margin, gain + margin
