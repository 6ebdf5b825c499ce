"""Myerson's auction, against the listed method, its own lotteries and the textbook formula."""

import itertools
from fractions import Fraction

import pytest
from independent import independent_auction, outcomes_in_values

import auctiondsl as ad
from auctiondsl.mechanisms.performance import by_lotteries
from auctiondsl.mechanisms.totals import Totals

CONCEPTS = ["truthful-in-expectation", "deterministic", "bayesian", "universal"]


def many(count, distribution="uniform(1..100)", more=""):
    return ad.parse(f"bidders {count}\nprior iid({distribution}, {count})\n{more}")


@pytest.mark.parametrize("seed", range(24))
def test_it_agrees_with_the_listed_method(seed, tmp_path):
    auction = independent_auction(seed, concept=CONCEPTS[seed % 4])
    found = ad.solve(auction, method="myerson")
    assert found.status == "optimal"
    assert found.objective == ad.solve(auction, method="listed").objective
    assert found.mechanism.totals() == Totals.of(by_lotteries(found.mechanism, auction.joint))
    found.save(tmp_path / "proof.json")
    assert ad.verify(tmp_path / "proof.json", against=auction).objective == found.objective


@pytest.mark.parametrize("seed", range(6))
def test_no_lie_pays_at_any_bids(seed):
    auction = independent_auction(seed, concept="deterministic")
    mechanism = ad.solve(auction, method="myerson").mechanism
    values = sorted({Fraction(1, 2), Fraction(19)}.union(*auction.prior.supports))[-6:]
    profiles = itertools.product(values, repeat=len(auction.bidders))
    results = {bids: list(outcomes_in_values(mechanism, bids)) for bids in profiles}
    for bids, i, lie in itertools.product(results, range(len(auction.bidders)), values):
        told = (*bids[:i], lie, *bids[i + 1 :])
        honest, lying = (bids[i] * x[i] - p[i] for b in (bids, told) for _, x, p in results[b])
        assert honest >= lying


def test_a_thousand_bidders_earn_what_the_formula_says():
    found = ad.solve(many(1000))
    chances = (Fraction(v**1000 - (v - 1) ** 1000, 100**1000) for v in range(51, 101))
    expected = sum((2 * v - 100) * p for v, p in enumerate(chances, 51))
    assert (found.method, found.status, found.revenue) == ("myerson", "optimal", expected)
    assert found.mechanism.revenue() == expected
    drawn = found.mechanism.draw([60] * 500 + ["99.5"] + [60] * 499)
    assert (drawn.allocation[500], drawn.payments[500], sum(drawn.payments)) == (1, 61, 61)


def test_the_certificate_does_not_grow_with_the_profiles(tmp_path):
    lines = []
    for count in (5, 500):
        ad.solve(many(count), method="myerson").save(path := tmp_path / "proof.json")
        lines.append(len(path.read_text().splitlines()))
    assert lines[0] == lines[1]


def test_small_auctions_keep_their_listed_certificates():
    assert ad.solve(many(2)).is_listed
    assert not ad.solve(many(3)).is_listed


def test_a_table_that_is_a_product_counts_as_independent():
    rows = "(a, b): a * (5 - b) for a in 1..4 for b in 1..4"
    auction = ad.parse(f"bidders 2\nprior weights {{ {rows} }}")
    assert ad.solve(auction, method="myerson").revenue == ad.solve(auction).revenue


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("bidders 2\nprior uniform((1, 1), (2, 2))", "needs independent bidders"),
        ("bidders 1\nitems 2\nvaluation additive\nprior { (1, 2): 1 }", "needs a single item"),
        ("bidders 1\nprior uniform(1, 2)\nmaximize utility(1)", "no payment counts against"),
        ("bidders 1\nprior uniform(1, 2)\nmaximize types[1] * revenue", "depend on the types"),
        ("bidders 1\nprior uniform(1, 2)\nbudget 1", "does not cover budget"),
    ],
)
def test_what_it_was_not_written_for_is_refused(text, words):
    with pytest.raises(ad.InputError, match=words):
        ad.solve(ad.parse(text), method="myerson")


def test_too_many_digits_are_refused_with_the_size():
    with pytest.raises(ad.LimitError, match="120,000 digits; the limit is 100,000") as refusal:
        ad.solve(many(2000, "{ 1: 1e-60, 2: 1 - 1e-60 }"))
    assert "fewer bidders" in refusal.value.hint


def test_a_procurement_is_described_in_costs(auc, tmp_path):
    path = tmp_path / "road.auc"
    path.write_text("bidders 50\nprocurement 10\nprior iid(uniform(1..9), 50)")
    words = " ".join(auc("solve", path).out.split())
    assert "The lowest bid wins, with a reserve of 5," in words
    path.write_text("bidders 2\nprocurement 10\nprior independent(uniform(1, 2), uniform(1, 4))")
    words = " ".join(auc("solve", path, "--method", "myerson").out.split())
    assert "who bid of at most score bidder 1 2 7 bidder 1 1 9 bidder 2 4 3" in words
