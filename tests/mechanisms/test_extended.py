"""A mechanism of prices, extended to bids that its prior never had."""

import itertools
import random
from fractions import Fraction
from pathlib import Path

import pytest
from lying import assert_truthful, deal_table, deals, tied_auction

import auctiondsl as ad
from auctiondsl.checker import checked_revenue
from auctiondsl.mechanisms.prices import price_mechanism

COLLECTORS = Path(__file__).parents[2] / "examples" / "collectors.auc"


def thinned(mechanism, rng):
    """With some offers withdrawn, so that it is no longer optimal."""
    offers = {(i, point): p for i, point, p in mechanism.listed() if rng.random() < 0.6}
    return price_mechanism(mechanism.auction, offers)


@pytest.mark.parametrize("seed", range(12))
def test_no_lie_pays_nothing_is_oversold_and_no_sale_is_lost(seed):
    rng = random.Random(seed)
    auction = tied_auction(seed, bidders=2 + seed % 2)
    optimum = ad.solve(auction, method="listed").mechanism
    plain = thinned(optimum, rng) if seed % 3 else optimum
    extended = plain.extended()
    values = {value for support in auction.prior.supports for value in support}
    values = sorted(values | {min(values) / 2, Fraction(rng.randrange(160), 10), max(values) + 1})
    table = deal_table(extended, values)
    assert_truthful(table, values)
    assert checked_revenue(plain) <= extended.revenue() <= optimum.revenue()
    for bids in itertools.product(*auction.prior.supports):
        for before, after in zip(deals(plain, bids), table[bids], strict=True):
            assert after == before or before == (0, 0)


def test_a_bidder_with_no_offer_must_clear_the_bids_at_which_a_rival_would_buy():
    auction = ad.build({(1, 5): 1, (4, 5): 1, (9, 5): 1})
    extended = price_mechanism(auction, {(1, (1, 0)): Fraction(1)}).extended()
    assert deals(extended, (8, 6)) == [(0, 0), (1, 5)]
    assert deals(extended, (20, 6)) == [(1, 9), (0, 0)]
    assert deals(extended, (3, 2)) == [(1, 2), (0, 0)]
    assert deals(extended, (2, 2)) == [(1, 2), (0, 0)]


def test_a_no_sale_suggests_extending_and_the_plain_mechanism_stays(auc, tmp_path):
    auc("solve", COLLECTORS, "-o", tmp_path / "proof.json")
    for source in (COLLECTORS, tmp_path / "proof.json"):
        plain = auc("run", source, "--bids", "(137, 101)").out
        assert "no sale" in plain and "--extend" in plain
        assert "wins and pays 100" in auc("run", source, "--bids", "(137, 101)", "--extend").out


def test_evaluate_extends(auc, tmp_path):
    auc("solve", COLLECTORS, "-o", proof := tmp_path / "proof.json")
    later = "evaluate", proof, COLLECTORS, "--set", "high=120"
    assert "--extend" in auc(*later).out
    plain, extended = auc(*later, "--json").json, auc(*later, "--json", "--extend").json
    assert (plain["no_offer"], extended["no_offer"]) == ("1/3", "0")
    assert Fraction(plain["revenue"]) < Fraction(extended["revenue"]) == Fraction(200, 3)
    assert extended["design_revenue"] == "200/3"


@pytest.mark.parametrize(
    "more", ["concept bayesian", "valuation single-parameter\nfeasible units(2)", "budget 2"]
)
def test_other_mechanisms_are_refused(auc, tmp_path, more):
    (tmp_path / "other.auc").write_text(f"bidders 2\nprior iid(uniform(1..3), 2)\n{more}")
    auc("solve", tmp_path / "other.auc", "-o", tmp_path / "other.json")
    for source in ("other.auc", "other.json"):
        run = auc("run", tmp_path / source, "--bids", "(1, 2)", "--extend")
        assert run.status == 2
        assert "extend" in run.err
