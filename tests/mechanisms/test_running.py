"""Mechanisms seen through `lottery` alone, at bids inside the support and outside it."""

import pickle
import random
from collections import Counter
from dataclasses import FrozenInstanceError
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import (
    MARKETS,
    all_allocations,
    gapped_auction,
    random_auction,
    random_type,
    swapped,
    worth,
)

import auctiondsl as ad


def utility(mechanism, i, truth, bids):
    return sum(
        o.probability * (worth(mechanism.auction, truth, o.allocation[i]) - o.payments[i])
        for o in mechanism.lottery(bids)
    )


def assert_sound(mechanism, bids, feasible):
    auction, lottery = mechanism.auction, mechanism.lottery(bids)
    assert sum(outcome.probability for outcome in lottery) == 1
    assert len(lottery) == 1 or not auction.deterministic
    for outcome in lottery:
        assert outcome.probability > 0 and outcome.allocation in feasible
        for bid, lot, payment in zip(bids, outcome.allocation, outcome.payments, strict=True):
            assert payment <= worth(auction, bid, lot) or not auction.ex_post
            assert payment >= 0 or auction.subsidies == "allowed"


def assert_truthful_everywhere(solution, rng):
    auction, mechanism = solution.auction, solution.mechanism
    feasible, rows = set(all_allocations(auction)), list(auction.joint.rows())

    def any_type(i):
        if rng.random() < 0.6:
            return rng.choice(auction.joint.types[i])
        return random_type(rng, auction.valuation, len(auction.items), fine=True)

    for _ in range(25):
        i, j = (rng.randrange(len(auction.bidders)) for _ in range(2))
        bids = swapped(swapped(rng.choice(rows)[0], j, any_type(j)), i, any_type(i))
        assert_sound(mechanism, bids, feasible)
        honest = utility(mechanism, i, bids[i], bids)
        for _ in range(3):
            assert honest >= utility(mechanism, i, bids[i], swapped(bids, i, any_type(i)))
    paid = (
        p * o.probability * sum(o.payments) for bids, p in rows for o in mechanism.lottery(bids)
    )
    assert sum(paid) == solution.revenue


@pytest.mark.parametrize("market", MARKETS)
@settings(max_examples=15)
@given(
    seed=st.integers(0, 10**6),
    concept=st.sampled_from(["truthful-in-expectation", "deterministic"]),
    participation=st.sampled_from(["ex-post", "interim"]),
    subsidies=st.sampled_from(["forbidden", "allowed"]),
)
def test_no_lie_pays(market, seed, concept, participation, subsidies):
    auction = random_auction(
        seed, market, concept=concept, participation=participation, subsidies=subsidies
    )
    assert_truthful_everywhere(ad.solve(auction), random.Random(seed))


@pytest.mark.parametrize("market", MARKETS)
def test_a_search_with_no_time_leaves_a_sound_mechanism(market):
    for seed in range(4):
        auction = random_auction(seed, market, bidders=2)
        early = ad.solve(auction, time_limit=0)
        assert early.revenue <= ad.solve(auction).revenue <= early.upper_bound <= auction.welfare
        assert_truthful_everywhere(early, random.Random(seed))


def test_random_prices_are_truthful():
    solution = ad.solve(gapped_auction(0, "truthful-in-expectation"))
    assert any(
        len(solution.mechanism.lottery(bids)) > 1 for bids, _ in solution.auction.joint.rows()
    )
    assert_truthful_everywhere(solution, random.Random(0))


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("participation", ["ex-post", "interim"])
def test_no_lie_pays_on_average(market, participation):
    auction = random_auction(0, market, bidders=2, concept="bayesian", participation=participation)
    mechanism, feasible = ad.solve(auction).mechanism, set(all_allocations(auction))
    for i, support in enumerate(auction.joint.types):
        for truth in support:
            beliefs = [(bids, p) for bids, p in auction.joint.rows() if bids[i] == truth]
            gains = {
                bid: sum(
                    p * utility(mechanism, i, truth, swapped(bids, i, bid)) for bids, p in beliefs
                )
                for bid in support
            }
            assert gains[truth] == max(gains.values()) >= 0
            assert_sound(mechanism, swapped(beliefs[0][0], i, support[0]), feasible)


def test_a_bayesian_mechanism_refuses_a_type_that_the_prior_lacks():
    mechanism = ad.solve(
        ad.parse("bidders a, b\nconcept bayesian\nprior iid(uniform(1, 2), 2)")
    ).mechanism
    with pytest.raises(ad.InputError, match="b never has the type 3/2"):
        mechanism.lottery((1, 1.5))


def test_bids_may_be_floats_names_or_one_type():
    one = ad.solve(ad.parse("bidders 1\nprior uniform(0.1, 0.15)")).mechanism
    assert one.lottery(0.1) == one.lottery([0.1]) == (ad.Outcome(1, (1,), (Fraction(1, 10),)),)
    two = ad.solve(ad.parse("bidders a, b\nprior uniform([(1, 2)])")).mechanism
    assert two.lottery({"b": 2, "a": 1}) == two.lottery((1, 2))
    items = ad.solve(
        ad.parse("bidders 1\nitems 2\nvaluation additive\nprior { (1, 2): 1 }")
    ).mechanism
    assert items.lottery((5, 5)) == items.lottery([(5, 5)]) == (ad.Outcome(1, ({0, 1},), (3,)),)


@pytest.mark.parametrize("bids", [(1,), (1, -2), (1, "x"), (1, (2, 3)), (1, float("nan")), None])
def test_bad_bids_are_refused(bids):
    with pytest.raises(ad.InputError):
        ad.solve(ad.parse("bidders 2\nprior uniform([(1, 2)])")).mechanism.lottery(bids)


def test_draws_follow_the_lottery():
    mechanism = ad.solve(gapped_auction(0, "truthful-in-expectation")).mechanism
    bids = max(
        (b for b, _ in mechanism.auction.joint.rows()), key=lambda b: len(mechanism.lottery(b))
    )
    rng = random.Random(0)
    drawn = Counter(mechanism.draw(bids, rng) for _ in range(1000))
    for outcome in mechanism.lottery(bids):
        assert drawn[outcome] / 1000 == pytest.approx(float(outcome.probability), abs=0.06)


@pytest.mark.parametrize("market", ["single-item", "xor"])
def test_results_are_immutable_and_can_be_pickled(market):
    solution = ad.solve(random_auction(1, market))
    with pytest.raises(FrozenInstanceError):
        solution.revenue = 0
    assert pickle.loads(pickle.dumps(solution)).mechanism.revenue() == solution.revenue
