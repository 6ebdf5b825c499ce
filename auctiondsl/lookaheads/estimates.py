"""A seeded estimate of expected revenue, with an interval that holds for any distribution."""

import itertools
import math
import random
import statistics
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from fractions import Fraction
from functools import partial

from auctiondsl.errors import InputError, LimitError
from auctiondsl.limits import MAX_SAMPLES

_CONFIDENCE = 0.95
#: Each batch carries the prior to a worker and fills a cache of its own, so there are few.
_BATCHES, _SMALLEST_BATCH = 32, 100

Sampler = Callable[[random.Random], Fraction]


@dataclass(frozen=True)
class Estimate:
    """The true revenue is from `low` to `high`, with probability `confidence` at least."""

    revenue: float
    low: float
    high: float
    confidence: float
    samples: int
    seed: int


def _shares(draw: Sampler, most: Fraction, seed: int, numbers: range) -> list[float]:
    """Each sample has a generator of its own, so it is the same in whichever batch it falls."""
    return [float(draw(random.Random(f"{seed}:{number}")) / most) for number in numbers]


def estimate_mean(
    draw: Sampler, most: Fraction, samples: int, seed: int, executor: Executor | None
) -> Estimate:
    """The mean of draws that lie from 0 to `most`.

    The interval is the empirical Bernstein bound. The usual normal one is narrower, but far too
    sure of itself when a rare fortune has not turned up in the sample.
    """
    if not isinstance(samples, int) or samples < 2:
        raise InputError(f"an estimate needs at least 2 samples, not {samples!r}")
    if samples > MAX_SAMPLES:
        raise LimitError(f"there are {samples:,} samples; the limit is {MAX_SAMPLES:,}")
    if most > 10**300:
        raise LimitError("an estimate takes values up to 1e300", "Use a larger unit of money.")
    size = max(_SMALLEST_BATCH, math.ceil(samples / _BATCHES))
    batches = [range(start, min(start + size, samples)) for start in range(0, samples, size)]
    work = partial(_shares, draw, most or Fraction(1), seed)
    shares = list(itertools.chain(*(executor.map if executor else map)(work, batches)))
    mean, doubt = statistics.fmean(shares), math.log(4 / (1 - _CONFIDENCE))
    margin = math.sqrt(2 * statistics.variance(shares) * doubt / samples)
    margin += 7 * doubt / (3 * (samples - 1))
    ends = (mean, max(0.0, mean - margin), min(1.0, mean + margin))
    revenue, low, high = (float(Fraction(share) * most) for share in ends)
    return Estimate(revenue, low, high, _CONFIDENCE, samples, seed)
