"""The lookahead auction against brute force, on priors full of ties."""

import itertools
import random
from collections import defaultdict
from fractions import Fraction
from pathlib import Path

import pytest
from lying import assert_truthful, deal_table, deals, interim_deal, probes, tied_auction
from reference import plain_optimum

import auctiondsl as ad
from auctiondsl.lookaheads import lookahead
from auctiondsl.lookaheads.api import certified
from auctiondsl.methods.prices import min_cut

CASES = Path(__file__).parents[1] / "cases" / "lookahead"


def ranked(bids):
    return sorted(range(len(bids)), key=lambda i: (-bids[i], i))


@pytest.mark.parametrize("path", sorted(CASES.glob("*.auc")), ids=lambda path: path.stem)
def test_the_published_revenues(path):
    assert {verdict.status for verdict in ad.prove(ad.load(path))} == {"proved"}


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_no_lie_pays_and_only_the_top_win(seed, k):
    auction = tied_auction(
        seed, 3 + (k == 3), concept=["truthful-in-expectation", "universal"][seed % 2]
    )
    values = probes(auction)[: 5 - (k == 3)]
    mechanism = ad.lookahead(auction, k)
    table = deal_table(mechanism, values)
    assert_truthful(table, values)
    for bids, row in table.items():
        order = ranked(bids)
        assert all(row[i] == (0, 0) for i in order[k:])
        assert all(paid >= chance * bids[order[k]] for chance, paid in row)
        if k <= 2 or auction.deterministic:
            assert all(chance in (0, 1) for chance, _ in row)


@pytest.mark.parametrize("k", [1, 2, 3])
@pytest.mark.parametrize("seed", range(4))
def test_revenue_is_that_of_the_papers_program_for_each_group(seed, k):
    auction, groups = tied_auction(seed, 4), defaultdict(dict)
    for bids, chance in auction.joint.rows():
        top = sorted(ranked(bids)[:k])
        rest = tuple(None if i in top else bid for i, bid in enumerate(bids))
        groups[rest][tuple(bids[i] for i in top)] = chance
    expected = sum(sum(g.values()) * plain_optimum(ad.build(g)) for g in groups.values())
    mechanism = ad.lookahead(auction, k)
    assert float(mechanism.revenue()) == pytest.approx(expected)
    assert mechanism.revenue() == mechanism.revenue(auction.joint)


def test_revenue_does_not_depend_on_the_batches(monkeypatch):
    monkeypatch.setattr(lookahead, "_BATCH", 5)
    assert ad.lookahead(ad.load(CASES / "each-step-helps.auc"), 3).revenue() == Fraction(137, 29)


def test_a_large_prior_takes_one_minimum_cut(monkeypatch):
    cuts, original = [], min_cut.solve_by_min_cut
    monkeypatch.setattr(min_cut, "solve_by_min_cut", lambda *a: cuts.append(a) or original(*a))
    rng, profiles = random.Random(0), itertools.product(range(1, 31), repeat=3)
    mechanism = ad.lookahead(
        ad.build({v: rng.randint(1, 9) * 10**6 // max(v) ** 3 for v in profiles}), 2
    )
    assert mechanism.revenue() == sum(p * inner.revenue for _, _, inner, p in mechanism.problems())
    assert len(cuts) == 1


@pytest.mark.parametrize("k", [1, 2])
@pytest.mark.parametrize("seed", range(5))
def test_no_type_gains_on_average_under_bayesian_truthfulness(seed, k):
    auction = tied_auction(seed, 3, concept="bayesian")
    mechanism = ad.lookahead(auction, k)
    for i, types in enumerate(auction.prior.supports):
        for truth in types:
            by_bid = {bid: interim_deal(mechanism, i, truth, bid) for bid in types}
            gains = {bid: truth * x - p for bid, (x, p) in by_bid.items()}
            assert gains[truth] == max(gains.values())
    assert mechanism.guarantee is None
    assert mechanism.revenue() == mechanism.revenue(auction.joint)
    weaker = ad.lookahead(auction.under("deterministic"), k).revenue()
    assert weaker <= mechanism.revenue() <= ad.solve(auction).revenue


def test_a_bayesian_lookahead_uses_beliefs_and_refuses_unknown_types():
    mechanism = ad.lookahead(ad.load(CASES / "each-step-helps.auc").under("bayesian"), 2)
    assert mechanism.revenue() > Fraction(136, 29)
    with pytest.raises(ad.InputError, match="never has the type 3"):
        mechanism.lottery((1, 1, 2, 3))


@pytest.mark.parametrize("concept", ["truthful-in-expectation", "deterministic", "bayesian"])
@pytest.mark.parametrize("participation", ["ex-post", "interim"])
@pytest.mark.parametrize("k", [2, 3])
def test_the_certificate_holds_the_same_mechanism(tmp_path, concept, participation, k):
    auction = tied_auction(7, 3, concept=concept, participation=participation)
    mechanism = ad.lookahead(auction, k)
    certified(mechanism, None, None).save(tmp_path / "c.json")
    stored = ad.verify(tmp_path / "c.json", against=auction)
    assert stored.revenue == mechanism.revenue()
    axes = auction.prior.supports if auction.bayesian else [probes(auction)] * 3
    for bids in itertools.product(*axes):
        assert deals(stored.mechanism, bids) == deals(mechanism, bids)


@pytest.mark.parametrize("participation", ["ex-post", "interim"])
def test_a_k_above_the_bidders_means_all_of_them(participation):
    auction = tied_auction(1, 3, participation=participation)
    mechanism = ad.lookahead(auction, 50)
    assert (mechanism.k, mechanism.guarantee) == (3, 1)
    assert mechanism.revenue() == ad.solve(auction).revenue


def test_no_ratio_is_claimed_against_entry_fees():
    assert ad.lookahead(tied_auction(1, 3, participation="interim"), 2).guarantee is None


def test_a_thousand_bidders_take_one_query():
    mechanism = ad.lookahead(ad.load(CASES / "hidden-state.auc", n=1000), 3)
    bids = [2, 3] * 500
    bids[10], bids[20] = 4, 4
    for _ in range(2):
        (outcome,) = mechanism.lottery(bids)
    assert sum(outcome.payments) in (3, 4) and outcome.allocation.index(1) in (1, 10, 20)
    assert mechanism.queries == 1


@pytest.mark.parametrize("k", [0, -1, 1.5, "2", None])
def test_a_bad_k_is_refused(k):
    with pytest.raises(ad.InputError, match="k must be"):
        ad.lookahead(tied_auction(0), k)


def test_several_items_are_refused():
    with pytest.raises(ad.InputError, match="needs a single item"):
        ad.lookahead(ad.parse("bidders 1\nitems 2\nvaluation additive\nprior { (1, 2): 1 }"))


def test_too_many_kept_bidders_are_refused_at_once():
    mechanism = ad.lookahead(ad.load(CASES / "hidden-state.auc", n=100), 40)
    with pytest.raises(ad.LimitError, match="top 40 bidders"):
        mechanism.lottery([3] * 100)


def test_the_time_limit_never_leaves_a_worse_auction():
    auction = ad.load(CASES / "appendix-d.auc")
    with pytest.raises(ad.StoppedError):
        ad.lookahead(auction, 2, time_limit=0).lottery((9, 9, 10))
    assert {verdict.status for verdict in ad.prove(auction, time_limit=0)} == {"undecided"}
