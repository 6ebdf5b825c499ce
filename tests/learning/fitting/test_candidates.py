"""Each candidate, fitted to several markets, against its exact form and against what is known."""

import itertools
import random
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from lying import deals
from past_sales import absentees, sample_of, uniform, unlike

import auctiondsl as ad
from auctiondsl.learning.checking import check_learnt
from auctiondsl.learning.fitting.candidates import Training, candidates
from auctiondsl.learning.fitting.earning import earnings
from auctiondsl.learning.fitting.reserves import fixed_reserve
from auctiondsl.learning.rules import LearntMechanism

WORTH = Fraction(12)
MARKETS = {
    "unlike": lambda rng: sample_of(unlike(rng, 300).round(2)),
    "absentees": lambda rng: sample_of(absentees(rng, 300).round(2)),
    "procurement": lambda rng: sample_of((12 - unlike(rng, 300)).round(2).clip(0), WORTH),
    "one buyer": lambda rng: sample_of(rng.random((50, 1)).round(2)),
}


def fit_all(sample):
    training = Training(sample, np.random.default_rng(0))
    return {candidate.name: candidate.fit(training) for candidate in candidates(sample)}


@cache
def fitted(market):
    sample = MARKETS[market](np.random.default_rng(1))
    mechanisms = [LearntMechanism(sample.auction, rule) for rule in fit_all(sample).values()]
    return sample, mechanisms


def exactly(row):
    return tuple(Fraction(str(value)) for value in row.round(2))


def gain(mechanism, bidder, value, values):
    """What a bidder with this value gains at these values, through `lottery` alone."""
    auction = mechanism.auction
    (outcome,) = mechanism.lottery(auction.told(tuple(values)))
    assert sum(outcome.allocation) <= 1
    won, paid = outcome.allocation[bidder], outcome.payments[bidder]
    return value * won - paid if auction.procurement is None else paid - auction.told(value) * won


@pytest.mark.parametrize("market", MARKETS)
def test_no_lie_pays_at_real_bids_with_ties(market):
    sample, mechanisms = fitted(market)
    rng, most = random.Random(0), sample.auction.procurement or 10**6
    for mechanism, _ in itertools.product(mechanisms, range(12)):
        check_learnt(mechanism)
        usual = exactly(sample.values[rng.randrange(len(sample))])
        pool = [*usual, Fraction(0), Fraction(rng.randrange(1, 1200), 101), Fraction(most)]
        values = [rng.choice([value, value, rng.choice(pool)]) for value in usual]
        bidder = rng.randrange(len(values))
        if price := mechanism.price(bidder, tuple(values)):
            pool += [min(price * k, most) for k in (Fraction(999, 1000), 1, Fraction(1001, 1000))]
        value = values[bidder] = rng.choice(pool)
        honest = gain(mechanism, bidder, value, values)
        assert honest >= 0
        for values[bidder] in pool:
            assert gain(mechanism, bidder, value, values) <= honest


@pytest.mark.parametrize("market", MARKETS)
def test_the_floats_that_guide_the_choice_agree_with_the_exact_rule(market):
    sample, mechanisms = fitted(market)
    some = sample.take(np.argsort(-sample.ranked[:, 1])[np.r_[:5, 5 : len(sample) : 6]])
    for mechanism in mechanisms:
        paid = [
            float(sum(sum(o.payments) for o in mechanism.outcomes(exactly(row))))
            for row in some.values
        ]
        assert earnings(mechanism.rule, some) == pytest.approx(paid, rel=1e-4)


@pytest.mark.parametrize("worth", [None, WORTH])
def test_the_best_reserve_is_that_of_brute_force(worth):
    values = np.random.default_rng(2).integers(0, 13, (60, 2)).astype(float)
    second, first = np.sort(values).T
    best = max(np.sum(np.maximum(second, reserve) * (first >= reserve)) for reserve in range(13))
    sample = sample_of(values, worth)
    assert earnings(fixed_reserve(sample), sample).sum() == best > second.sum()


def test_on_uniform_values_every_fitted_candidate_is_close_to_the_optimum():
    rng = np.random.default_rng(3)
    rules, later = fit_all(sample_of(uniform(rng, 1500))), sample_of(uniform(rng, 50_000))
    revenues = [earnings(rule, later).mean() for rule in rules.values()]
    assert revenues[0] == pytest.approx(1 / 3, abs=0.005)
    assert revenues[1:] == pytest.approx([5 / 12] * 9, abs=0.01)


def test_on_few_values_the_optimum_and_myersons_auction_are_the_proved_ones():
    profiles = list(itertools.product([1, 1, 1, 2, 5, 6], [2, 3, 3, 9]))
    sample = sample_of(np.array(profiles * 10, float))
    proved = float(ad.solve(ad.build(np.array(profiles)), method="listed").revenue)
    rules = fit_all(sample)
    for name in ("optimum", "Myerson"):
        assert earnings(rules[name], sample).mean() == pytest.approx(proved)


def test_selling_to_a_lower_bidder_beats_every_rule_that_sells_to_the_highest():
    sample, mechanisms = fitted("unlike")
    later = sample_of(unlike(np.random.default_rng(4), 20_000))
    names = [candidate.name for candidate in candidates(sample)]
    revenues = {n: earnings(m.rule, later).mean() for n, m in zip(names, mechanisms, strict=True)}
    to_the_highest = max(revenues[name] for name in names[: names.index("Myerson")])
    assert min(revenues["weighted lookahead"], revenues["optimum"]) > 1.03 * to_the_highest


@pytest.mark.parametrize("wild", [1e3, 1e12])
def test_one_wild_bid_sets_no_price(wild):
    rng = np.random.default_rng(5)
    values = uniform(rng, 200)
    values[0, 0] = wild
    later = sample_of(uniform(rng, 5000))
    for rule in list(fit_all(sample_of(values)).values())[1:]:
        assert earnings(rule, later).mean() > 0.38


def test_an_absent_bidder_never_wins():
    _, mechanisms = fitted("absentees")
    for mechanism in mechanisms:
        assert deals(mechanism, (0,) * 5) == [(0, 0)] * 5
