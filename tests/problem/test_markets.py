"""Welfare oracles, the checker's own routines and the lotteries, against brute force."""

import random
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reference import MARKETS, all_allocations, random_auction, worth

import auctiondsl as ad
from auctiondsl.certificates.require import fraction, q
from auctiondsl.certificates.welfare import most_welfare
from auctiondsl.mechanisms.lotteries import item_by_item, matchings, systematic
from auctiondsl.mechanisms.performance import by_lotteries, performance

SEEDS = st.integers(0, 10**6)


@pytest.mark.parametrize("name", MARKETS)
@settings(max_examples=25)
@given(seed=SEEDS)
def test_the_best_allocation_under_signed_weights(name, seed):
    auction, rng = random_auction(seed, name, bidders=3, types=2), random.Random(seed)
    market, lots = auction.market, auction.market.lots(auction.axes)
    weights = [[rng.randint(-5, 9) for _ in lots] for _ in auction.bidders]

    def weight(allocation):
        parts = [(i, lot) for i, got in enumerate(allocation) for lot, _ in market.parts(got)]
        return sum(weights[i][lots.index(lot)] if lot in lots else -99 for i, lot in parts)

    feasible = all_allocations(auction)
    assert all(map(market.allows, feasible))
    best = market.best(weights, lots)
    assert best in feasible and weight(best) == max(map(weight, feasible))
    assert fraction(most_welfare(market, [list(map(q, row)) for row in weights], lots)) == weight(
        best
    )


@pytest.mark.parametrize("name", MARKETS)
def test_welfare(name):
    for seed in range(4):
        auction = random_auction(seed, name)
        assert auction.welfare == sum(
            p * max(sum(map(worth, [auction] * 9, bids, lots)) for lots in all_allocations(auction))
            for bids, p in auction.joint.rows()
        )


def test_a_feasible_set_takes_signed_weights():
    assert ad.Slots([1, 0.5]).best_outcome([3, -1, 4]) == (Fraction(1, 2), 0, 1)
    assert ad.Outcomes([(1, 1, 1)]).best_outcome([3, -1, -1]) == (1, 1, 1)


def marginals(lottery):
    assert sum(chance for chance, _ in lottery) == 1 and all(chance > 0 for chance, _ in lottery)
    chances = Counter()
    for chance, won in lottery:
        chances.update(dict.fromkeys(won, chance))
    return chances


@given(seed=SEEDS, rows=st.integers(1, 5), columns=st.integers(1, 5))
def test_lotteries_are_short_and_have_the_given_chances(seed, rows, columns):
    rng = random.Random(seed)
    raw = {
        (i, j): rng.randint(1, 6) for i in range(rows) for j in range(columns) if rng.random() < 0.7
    }
    sums = [
        sum(v for pair, v in raw.items() if pair[side] == k) for side in (0, 1) for k in range(5)
    ]
    chances = {pair: Fraction(v, max(sums)) for pair, v in raw.items()}

    assert marginals(lottery := matchings(chances)) == chances
    assert len(lottery) <= 2 * len(chances) + rows + columns
    assert all(
        len({i for i, _ in won}) == len({j for _, j in won}) == len(won) for _, won in lottery
    )

    assert marginals(lottery := item_by_item(chances)) == chances
    assert len(lottery) <= len(chances) + 1
    assert all(len({j for _, j in won}) == len(won) for _, won in lottery)

    assert marginals(lottery := systematic(list(chances.values()))) == dict(
        enumerate(chances.values())
    )
    assert all(len(won) < sum(chances.values()) + 1 for _, won in lottery)


@settings(max_examples=30)
@given(seed=SEEDS)
def test_averages_over_arrays_equal_those_over_lotteries(seed):
    solution = ad.solve(random_auction(seed))
    fast = performance(solution.mechanism)
    assert fast == by_lotteries(solution.mechanism, solution.auction.joint)
    assert fast.revenue == solution.revenue
