"""Each construction on seeded histograms, against finite priors and against running it on bids."""

import itertools
import random
import statistics
from fractions import Fraction
from functools import cache
from unittest.mock import patch

import numpy as np
import pytest
from histograms import (
    MARKETS,
    any_type,
    draw_profile,
    on_points,
    random_auction,
    takings,
    utility,
)

import auctiondsl as ad
from auctiondsl.checker import checked_bound, checked_revenue
from auctiondsl.methods.continuous.ladders import first_mechanism, first_proof, ladders
from auctiondsl.methods.continuous.mechanisms.tiers import TierAuction
from auctiondsl.methods.continuous.search.solvers import Effort
from auctiondsl.methods.continuous.setting import setting_of
from auctiondsl.watch import Watch

each_market = pytest.mark.parametrize("market", MARKETS)


@cache
def first_attempts(market, widths=(0, 1, 2, 2)):
    """An auction, and the coarsest mechanism and proof of each construction that suits it."""
    auction = random_auction(market, 2, widths)
    hasty = patch(
        "auctiondsl.methods.continuous.ladders._effort", return_value=Effort(Watch(), 250)
    )
    with hasty:
        lower, upper = ladders(auction, Watch())
        mechanisms = [first_mechanism(auction), *(next(ladder).run() for ladder in lower)]
        proofs = [first_proof(setting_of(auction)), *(next(ladder).run() for ladder in upper)]
    return auction, mechanisms, proofs


def ironed_revenue(auction, steps=3000):
    """Myerson's formula in floats: the concave hull of each revenue curve, sampled by quantile."""
    virtual = []
    for factor in auction.prior.boxes.factors:
        prices = np.arange(4 * steps + 1) / steps
        sold = sum(
            float(p) * np.clip((float(s.high) - prices) / float(s.high - s.low or 1e-12), 0, 1)
            + float(p) * ((prices == s.low) & (s.low == s.high))
            for (s,), p in factor.rows()
        )
        hull = [(0.0, 0.0)]
        for point in sorted(dict(zip(sold, sold * prices, strict=True)).items()):
            while len(hull) > 1 and slope(*hull[-2:]) <= slope(hull[-1], point):
                hull.pop()
            if point[0] > hull[-1][0]:
                hull.append(point)
        virtual.append(np.array([(slope(a, b), b[0] - a[0]) for a, b in itertools.pairwise(hull)]))
    marks = (np.arange(steps) + 0.5) * 4 / steps
    above = [(own[:, 0] > marks[:, None]) @ own[:, 1] for own in virtual]
    units = auction.feasible.count if auction.feasible else 1
    return (
        4
        * sum(
            min(sum(high), units)
            * np.prod([p if h else 1 - p for h, p in zip(high, above, strict=True)], axis=0)
            for high in itertools.product((0, 1), repeat=len(above))
        ).mean()
    )


def slope(start, end):
    return (end[1] - start[1]) / (end[0] - start[0])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("market", ["one item", "two units"])
def test_the_bounds_close_on_myersons_optimum(market, seed):
    auction = random_auction(market, seed)
    found = ad.solve(auction)
    assert 0 <= found.bound - found.revenue < Fraction(1, 10**9)
    assert float(found.revenue) == pytest.approx(ironed_revenue(auction), abs=2e-3)


@each_market
def test_the_bounds_enclose_the_optimum_when_every_interval_is_one_value(market):
    auction, mechanisms, proofs = first_attempts(market, (0,))
    finite = on_points(auction, lambda side: [side.low])
    optimum = ad.solve(auction.changed(prior=finite)).revenue
    for mechanism in mechanisms:
        assert checked_revenue(mechanism) == mechanism.revenue(finite) <= optimum
    bounds = [checked_bound(auction, proof) for proof in proofs]
    assert optimum <= min(bounds) < optimum * Fraction(11, 10)


@each_market
def test_no_mechanism_beats_any_bound(market):
    auction, mechanisms, proofs = first_attempts(market)
    lower = max(map(checked_revenue, mechanisms))
    upper = min(checked_bound(auction, proof) for proof in proofs)
    assert upper * Fraction(3, 4) < lower <= upper


@each_market
def test_the_revenue_is_that_of_running_the_mechanism(market):
    auction, mechanisms, _ = first_attempts(market)
    rng = random.Random(0)
    profiles = [draw_profile(auction, rng) for _ in range(80)]
    for mechanism in mechanisms:
        paid = [float(takings(mechanism, bids)) for bids in profiles]
        error = statistics.stdev(paid) / len(paid) ** 0.5
        assert statistics.mean(paid) == pytest.approx(mechanism.revenue(), abs=4 * error + 1e-9)


@each_market
def test_no_lie_pays_at_any_bids(market):
    auction, mechanisms, _ = first_attempts(market)
    rng = random.Random(1)
    for mechanism, _ in itertools.product(mechanisms, range(25)):
        bids = [rng.choice([b, any_type(auction, rng)]) for b in draw_profile(auction, rng)]
        takings(mechanism, bids)
        if not isinstance(mechanism, TierAuction):
            i = rng.randrange(len(bids))
            told = [*bids[:i], rng.choice([any_type(auction, rng), bids[i - 1]]), *bids[i + 1 :]]
            assert utility(mechanism, i, bids[i], bids) >= utility(mechanism, i, bids[i], told)


def test_no_lie_pays_on_average_in_a_bayesian_mechanism():
    auction, mechanisms, _ = first_attempts("bayesian", (0,))
    mechanism, rng = mechanisms[-1], random.Random(2)
    assert isinstance(mechanism, TierAuction)
    rivals = list(on_points(auction, lambda side: [side.low]).rows())

    def interim(value, bid):
        return sum(p * utility(mechanism, 0, value, [bid, rival]) for (_, rival), p in rivals)

    values = [*(own for (own, _), _ in rivals), *(any_type(auction, rng) for _ in range(2))]
    for value, bid in itertools.permutations(set(values), 2):
        assert interim(value, value) >= interim(value, bid)
