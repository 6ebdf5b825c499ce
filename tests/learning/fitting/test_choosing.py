"""Seeded simulations of the choice and the interval. benchmarks/learning.py has longer ones."""

import numpy as np
import pytest
from past_sales import absentees, keen, sample_of, uniform, unlike

from auctiondsl.learning.fitting.candidates import Training, candidates
from auctiondsl.learning.fitting.choosing import cross_validated, favourite, gain_interval
from auctiondsl.learning.fitting.earning import earnings


@pytest.mark.parametrize("market", [uniform, unlike, absentees])
@pytest.mark.parametrize(("held_out", "least", "most"), [(20, 0.92, 1), (400, 0.92, 0.98)])
def test_the_interval_covers_the_true_gain_about_as_often_as_it_claims(
    market, held_out, least, most
):
    rng = np.random.default_rng(0)
    training, everything = (
        Training(sample_of(market(rng, 300)), rng),
        sample_of(market(rng, 40_000)),
    )
    fits = {candidate.name: candidate.fit for candidate in candidates(everything)}
    plain = earnings(fits["second price"](training), everything)
    fitted = earnings(fits["regression by bidder"](training), everything)
    truth, covered = np.mean(fitted - plain), []
    for rows in rng.integers(0, len(plain), (400, held_out)):
        _, low, high = gain_interval(fitted[rows], plain[rows], np.ones(held_out))
        covered.append(low <= truth <= high)
    assert least <= np.mean(covered) <= most


def picks(market, rounds):
    rng = np.random.default_rng(1)
    for _ in range(rounds):
        sample = sample_of(market(rng, 150))
        cheap = [c for c in candidates(sample) if c.name in ("second price", "reserve", "Myerson")]
        yield favourite(cross_validated(cheap, sample, rng, lambda fold: None), sample)


def test_second_price_is_seldom_abandoned_where_it_is_optimal():
    assert np.count_nonzero(list(picks(keen, 20))) <= 1


def test_second_price_is_abandoned_where_a_reserve_earns_a_quarter_more():
    assert all(picks(uniform, 4))


def test_the_simpler_of_two_close_candidates_is_preferred():
    rng = np.random.default_rng(2)
    sample, luck = sample_of(keen(rng, 400)), rng.normal(0, 1, 400)
    luck -= luck.mean()
    plain = sample.ranked[:, 1]
    assert favourite(np.array([plain, plain + 0.2, plain + 0.21 + luck]), sample) == 1
    assert favourite(np.array([plain, plain + 0.2, plain + 0.40 + luck]), sample) == 2
    assert favourite(np.array([plain, plain + 0.05 + luck]), sample) == 0
