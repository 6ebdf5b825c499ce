"""A user's oracle, and estimates of revenue."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest

import auctiondsl as ad

HIDDEN = Path(__file__).parents[1] / "cases" / "lookahead" / "hidden-state.auc"


def hidden_state(bidders, asked):
    def query(known):
        asked.append(known)
        states = [s for s in (1, 2, 3) if all(s <= value <= s + 2 for value in known.values())]
        free, answer = bidders - len(known), {}
        for state in states:
            for values in itertools.product(range(state, state + 3), repeat=free):
                answer[values] = answer.get(values, 0) + Fraction(1, 3**free * len(states))
        return answer or None

    def sample(rng):
        state = rng.randint(1, 3)
        return [rng.randint(state, state + 2) for _ in range(bidders)]

    return ad.build(ad.PriorOracle([range(1, 6)] * bidders, query, sample))


def test_an_oracle_gives_the_same_auction_as_the_file():
    asked = []
    ours, theirs = ad.lookahead(hidden_state(4, asked)), ad.lookahead(ad.load(HIDDEN))
    for bids in itertools.product([1, 2, 3, 4, 5, 7], repeat=4):
        assert ours.lottery(bids) == theirs.lottery(bids)
    assert all(len(known) == 2 for known in asked)
    assert len(asked) == len({tuple(known.items()) for known in asked}) <= ours.queries
    assert ours.revenue() == Fraction(871, 243)


def test_a_large_oracle_is_never_listed():
    asked = []
    mechanism = ad.lookahead(hidden_state(300, asked), 2)
    found = mechanism.estimate(40, seed=1)
    assert found.low < 4 < found.high
    assert mechanism.queries == len(asked) == 40


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        ({(1,): Fraction(1, 2)}, "sum to 1/2"),
        ({}, "sum to 0"),
        ({(1,): 2, (2,): -1}, "negative"),
        ({(7,): 1}, "7 is not in the support"),
        ({(1, 2): 1}, "2 values, not 1"),
        ({(1,): "often"}, "not a number"),
        ({(1,): float("nan")}, "not a number"),
        ([1], "not a dict"),
    ],
)
def test_an_answer_that_is_no_distribution(answer, fault):
    auction = ad.build(ad.PriorOracle([[1, 2]] * 2, lambda known: answer))
    with pytest.raises(ad.OracleError, match=fault):
        ad.lookahead(auction, 1).lottery((2, 1))


def test_an_oracle_that_fails():
    def estimate(*functions):
        ad.lookahead(ad.build(ad.PriorOracle([[1, 2]] * 2, *functions)), 1).estimate(5)

    with pytest.raises(ad.OracleError, match="ZeroDivisionError"):
        estimate(lambda known: 1 / 0, lambda rng: (2, 1))
    with pytest.raises(ad.OracleError, match="probability 0"):
        estimate(lambda known: None, lambda rng: (2, 1))
    with pytest.raises(ad.OracleError, match="sampler"):
        estimate(lambda known: None, lambda rng: (2, 9))
    with pytest.raises(ad.InputError, match="cannot draw"):
        estimate(lambda known: None)


def test_an_estimate_is_seeded_and_holds_the_exact_revenue():
    mechanism = ad.lookahead(ad.load(HIDDEN))
    found = mechanism.estimate(2000, seed=3)
    assert found.low < Fraction(871, 243) < found.high < found.low + 0.2
    with ThreadPoolExecutor(1) as pool:
        assert mechanism.estimate(2000, 3, pool) == found
    assert mechanism.estimate(2000, seed=4).revenue != found.revenue


def test_the_interval_allows_for_a_fortune_that_no_sample_saw():
    mechanism = ad.lookahead(ad.build({(1, 1): 10**6, (10**9, 10**9): 1}), 1)
    found = mechanism.estimate(100)
    assert found.revenue == pytest.approx(1) and 1000 < mechanism.revenue() < found.high
