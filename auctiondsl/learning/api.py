"""`learn`: an auction for the sales still to come."""

import numbers
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from auctiondsl.errors import InputError
from auctiondsl.learning.checking import check_learnt
from auctiondsl.learning.evidence import QUANTILES, Evidence, Trial
from auctiondsl.learning.fitting.candidates import Training, candidates
from auctiondsl.learning.fitting.choosing import FOLDS, cross_validated, favourite, gain_interval
from auctiondsl.learning.fitting.earning import earnings
from auctiondsl.learning.fitting.history import split
from auctiondsl.learning.fitting.sample import Floats, Sample, rounded
from auctiondsl.learning.learnt import Learnt
from auctiondsl.learning.rules import ZERO, LearntMechanism, Reserves, Rule
from auctiondsl.problem.auction import Auction, require_auction
from auctiondsl.watch import Progress


def _trial(name: str, validated: float, rule: Rule, test: Sample) -> Trial:
    plain = Reserves.second_price(test.auction)
    earned, gains = earnings(rule, test), (0.0, 0.0, 0.0)
    if rule != plain:
        gains = gain_interval(earned, earnings(plain, test), test.weights)
    figures = validated, float(np.average(earned, weights=test.weights)), *gains
    return Trial(name, *(rounded(figure, 6) for figure in figures))


def _usual(sample: Sample) -> tuple[tuple[Fraction, ...], ...]:
    def usual_values(values: Floats) -> list[Fraction]:
        if not values.any():
            return [ZERO] * len(QUANTILES)
        bids = sample.told(np.quantile(values[values > 0], QUANTILES, method="nearest"))
        return [max(sample.auction.told(rounded(bid, 3)), ZERO) for bid in bids]

    if sample.anonymous:
        return tuple((value,) * sample.bidders for value in usual_values(sample.values))
    return tuple(zip(*map(usual_values, sample.values.T), strict=True))


def learn(
    auction: Auction,
    *,
    hold_out: str | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Learnt:
    """A truthful one-item auction, fitted to the past auctions that make up the prior.

    The auctions that meet the condition `hold_out`, or else a random fifth, are kept for a test.
    Candidates are fitted to the rest, and one is chosen by cross-validation there.
    """
    if not isinstance(seed, numbers.Integral) or not 0 <= int(seed) < 2**64:
        raise InputError(f"a seed is a whole number from 0 to 2^64 - 1, not {seed!r}")

    def starting(fold: int) -> None:
        if progress:
            progress(Progress(f"fitting, round {fold + 1} of {FOLDS + 1}"))

    rng = np.random.default_rng(seed)
    sample, test = split(require_auction(auction), hold_out, rng)
    tried = candidates(sample)
    validated = cross_validated(tried, sample, rng, starting)
    pick = favourite(validated, sample)
    starting(FOLDS)
    training = Training(sample, rng)
    rules = [candidate.fit(training) for candidate in tried]
    gains = np.average(validated - validated[0], axis=1, weights=sample.weights)
    trials = tuple(_trial(c.name, gains[k], rules[k], test) for k, c in enumerate(tried))
    # The test has no say in the choice, except against a clear loss, as when the market has moved.
    chosen = 0 if trials[pick].high < 0 else pick
    mechanism = LearntMechanism(sample.auction, rules[chosen])
    check_learnt(mechanism)
    evidence = Evidence(
        trials=trials,
        favourite=tried[pick].name,
        chosen=tried[chosen].name,
        fitted=len(sample),
        held_out=len(test),
        condition=hold_out or "",
        seed=int(seed),
        usual=_usual(sample),
    )
    return Learnt(mechanism, evidence)
