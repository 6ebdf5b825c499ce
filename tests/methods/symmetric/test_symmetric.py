"""The method on multisets, against the listed one and against its own lotteries."""

import itertools
import json
from collections import Counter
from pathlib import Path

import pytest
from like_bidders import MARKETS, like_bidders
from lying import assert_truthful, deal_table, probes

import auctiondsl as ad
from auctiondsl.mechanisms.performance import performance
from auctiondsl.mechanisms.simple.named import simple_auction, simple_names
from auctiondsl.methods.symmetric.multisets import exchangeable

ROOT = Path(__file__).parents[3]
CORRELATED = """
bidders {n}
prior mixture {{
  iid({{ 1: 3/4, 2: 1/5, 5: 1/20 }}, {n}): 1/2
  iid({{ 1: 1/4, 2: 3/4 }}, {n}): 1/2
}}
"""
TWO_ITEMS = "bidders {n}\nitems 2\nvaluation additive\nprior iid(iid(uniform(1, 2), 2), {n})\n"


def answer(auction, method):
    try:
        solution = ad.solve(auction, method=method)
    except ad.InputError as error:
        assert "unbounded" in str(error)
        return "unbounded", None
    return "impossible" if solution.status == "impossible" else solution.objective, solution


@pytest.mark.parametrize("concept", ["dsic", "bic"])
@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("seed", range(3))
def test_it_agrees_with_the_listed_method(seed, market, concept, tmp_path):
    auction = ad.parse(like_bidders(seed, market, concept))
    expected, listed = answer(auction, "master")
    found, folded = answer(auction, "symmetric")
    # The listed checker reads the unfolded answer profile by profile.
    assert found == expected == answer(auction, "unfolded")[0]
    if folded:
        folded.save(tmp_path / "proof.json")
        stored = ad.verify(tmp_path / "proof.json", against=auction)
        assert (stored.status, stored.method) == (listed.status, "symmetric")
        assert bool(stored.conflict) == (expected == "impossible")


def utility(mechanism, i, true, bids):
    value = mechanism.auction.market.value
    lottery = mechanism.lottery(bids)
    assert sum(outcome.probability for outcome in lottery) == 1
    for outcome in lottery:
        assert mechanism.auction.market.allows(outcome.allocation)
        assert 0 <= outcome.payments[i] <= value(bids[i], outcome.allocation[i])
    return sum(o.probability * (value(true, o.allocation[i]) - o.payments[i]) for o in lottery)


@pytest.mark.parametrize("market", [name for name in MARKETS if name != "general"])
def test_no_lie_pays_through_the_lottery_even_with_types_that_the_prior_lacks(market):
    auction = ad.parse(like_bidders(0, market, "dsic", plain=True))
    stranger = ad.parse(like_bidders(1, market, "dsic", plain=True)).prior.supports[0][-1]
    types = list({*auction.prior.supports[0], stranger})
    mechanism = ad.solve(auction, method="symmetric").mechanism
    for first, last in itertools.combinations_with_replacement(types, 2):
        for true in types:
            gains = {bid: utility(mechanism, 1, true, (first, bid, last)) for bid in types}
            assert gains[true] == max(gains.values())
    done = performance(mechanism)
    assert mechanism.totals() == (done.revenue, done.welfare, done.sale)


def test_a_sparse_prior_is_truthful_at_multisets_that_it_never_lists():
    auction = ad.parse("bidders 3\nprior symmetric({ (1, 1, 2): 1/2, (3, 5, 5): 1/2 })")
    mechanism, values = ad.solve(auction, method="symmetric").mechanism, probes(auction)
    assert len(mechanism.rulings) < 20
    assert_truthful(deal_table(mechanism, values), values)


def test_independent_bayesian_bidders_pay_in_proportion_to_value():
    auction = ad.parse(TWO_ITEMS.format(n=3) + "concept bayesian")
    mechanism = ad.solve(auction, method="symmetric").mechanism
    rates = {
        outcome.payments[0] / (2 * len(outcome.allocation[0]))
        for others in itertools.product(auction.prior.supports[0], repeat=2)
        for outcome in mechanism.lottery([(2, 2), *others])
        if outcome.allocation[0]
    }
    assert len(rates) == 1


@pytest.mark.parametrize(
    "prior",
    [
        "iid({ 1: 1/3, 4: 2/3 }, 3)",
        "symmetric(weights { (1, 2, 2): 1, (2, 1, 2): 2, (3, 3, 3): 4 })",
        "weights { (a, b, c): a * b * c + 1 for a in 1..2 for b in 1..2 for c in 1..2 }",
        "mixture { iid(uniform(1, 2), 3): 1/7, symmetric({ (1, 2, 9): 1 }): 6/7 }",
        "mixture { { (1, 1, 2): 1/2, (1, 2, 1): 1/2 }: 2/3, { (2, 1, 1): 1 }: 1/3 }",
    ],
)
def test_the_prior_by_multisets_is_the_listed_one_sorted(prior):
    auction, expected = ad.parse(f"bidders 3\nprior {prior}"), Counter()
    for profile, chance in auction.joint.rows():
        expected[tuple(sorted(profile))] += chance
    assert dict(exchangeable(auction).rows()) == expected


@pytest.mark.parametrize(
    ("lines", "need"),
    [
        ("prior weights { (1, 2): 1e30, (2, 1): 1e30 + 1 }", "the same in every order"),
        ("prior weights { (1, 2): 1, (2, 3): 1, (3, 1): 1 }", "the same in every order"),
        ("prior independent(uniform(1, 2), { 1: 1/3, 2: 2/3 })", "the same in every order"),
        ("concept deterministic", "needs coins"),
        ("concept universal", "needs coins"),
        ("budget a: 1", "the same budget"),
        ("lies bidder == 1", "the same possible lies"),
        ("maximize payment(a)", "an objective that treats"),
        ("maximize types[a] * share(a)", "do not depend on the types"),
        ("require share(a) >= 1/4", "requirements that treat"),
        ("require always share(i) <= 1/2 for i in 1..2", "by itself"),
        ("valuation single-parameter\nfeasible knapsack(3, [1, 4])", "a market that"),
        ("valuation single-parameter\nfeasible outcomes((1, 0))", "a market that"),
        ("valuation general\noutcomes 1..2\nvalue type * (outcome == bidder)", "a market that"),
    ],
)
def test_what_is_nearly_symmetric_is_not(lines, need):
    prior = "" if lines.startswith("prior") else "prior iid(uniform(1, 2), 2)"
    auction = ad.parse(f"bidders a, b\n{prior}\n{lines}")
    with pytest.raises(ad.InputError, match=need):
        ad.solve(auction, method="symmetric")
    assert ad.solve(auction).method not in ("symmetric", "unfolded")


def test_a_small_auction_stays_listed_and_gets_a_symmetric_answer(tmp_path):
    solution = ad.solve(ad.parse(TWO_ITEMS.format(n=3)))
    solution.save(tmp_path / "proof.json")
    assert json.loads((tmp_path / "proof.json").read_text())["version"] == 1
    for point, entry in solution.mechanism.entries.items():
        moved = solution.mechanism.entries[point[1:] + point[:1]]
        assert entry.option(0) == moved.option(2)


def test_a_large_auction_never_lists_its_profiles(tmp_path, auc):
    text = (ROOT / "examples" / "twenty-bidders.auc").read_text().replace("n = 20", "n = 12")
    (tmp_path / "a.auc").write_text(text)
    proof, limit = tmp_path / "proof.json", ("--max-profiles", 1)
    solved = auc("solve", tmp_path / "a.auc", "-o", proof, *limit)
    assert "455 multisets" in solved.out and "proved optimal" in solved.out
    assert auc("verify", proof, "--against", tmp_path / "a.auc", *limit).status == 0
    assert auc("prove", tmp_path / "a.auc", *limit).status == 0
    assert auc("report", proof, "-o", tmp_path / "page.html", *limit).status == 0
    assert "bound on symmetric mechanisms" in (tmp_path / "page.html").read_text("utf-8")


@pytest.mark.parametrize("rules", ["", "concept bayesian", "concept bic\nparticipation interim"])
def test_probabilities_far_below_a_floats_precision(rules, monkeypatch):
    monkeypatch.setattr("auctiondsl.lp.recovery.exact.pivot_to_optimum", None)
    solution = ad.solve(ad.parse(CORRELATED.format(n=25) + rules))
    assert (solution.status, solution.method) == ("optimal", "symmetric")


def test_like_requirements_share_their_shadow_price():
    rules = "require share(i) <= 1/10 for i in 1..3"
    auction = ad.parse(f"bidders 3\nprior iid(uniform(1, 3), 3)\n{rules}")
    assert [own.price for own in ad.solve(auction, method="symmetric").shadow_prices] == [3] * 3


def test_a_conflict_is_named_without_listing():
    auction = ad.parse(CORRELATED.format(n=8) + "budget 1/10\nrequire revenue >= 1")
    assert set(ad.solve(auction).conflict) == {"require revenue >= 1", "budget 1/10"}


def test_a_procurement_is_told_in_costs():
    auction = ad.parse(CORRELATED.format(n=3) + "procurement 6")
    solution = ad.solve(auction, method="symmetric")
    assert solution.revenue == ad.solve(auction, method="prices").revenue
    (outcome,) = solution.mechanism.lottery([5, 1, 5])
    assert outcome.allocation == (0, 1, 0) and outcome.payments[1] >= 1


@pytest.mark.parametrize(
    ("rules", "prior", "few"),
    [
        ("", "iid(weights { 1: 2, 2: 20, 3: 1, 9: 2 }, 3)", 0),
        ("", "mixture { iid(uniform(1, 2, 9), 3): 1/2, iid(uniform(3, 2), 3): 1/2 }", 0),
        ("valuation single-parameter\nfeasible units(2)", "iid(uniform(1..4), 3)", 0),
        ("items 2\nvaluation additive", "iid(iid(uniform(1, 2), 2), 3)", 0),
        ("items 2\nvaluation additive", "iid(uniform((1, 4), (4, 1)), 3)", 0),
        ("items 2\nvaluation unit-demand", "iid(iid(uniform(1, 4), 2), 3)", 10**4),
    ],
)
def test_a_stopped_search_earns_as_much_as_any_simple_auction(rules, prior, few, monkeypatch):
    monkeypatch.setattr("auctiondsl.methods.symmetric.method._FEW_TO_LIST", few)
    auction = ad.parse(f"bidders 3\n{rules}\nprior {prior}")
    stopped = ad.solve(auction, method="symmetric", time_limit=0)
    simple = (simple_auction(auction, name).mechanism for name in simple_names(auction))
    assert max(mechanism.revenue() for mechanism in simple) <= stopped.revenue
    assert stopped.stopped and stopped.bound == auction.welfare


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TWO_ITEMS.format(n=5000), "20,845,835,000 multisets.*limit"),
        ("bidders 60\nbudget 1\nprior iid(weights { 1: 1, 2: 1e3000 }, 60)", "180,000 digits"),
    ],
)
def test_too_much_is_refused_with_its_size(text, message):
    with pytest.raises(ad.LimitError, match=message):
        ad.solve(ad.parse(text))


def test_a_stored_certificate_still_opens():
    stored = ad.verify(ROOT / "tests" / "frozen" / "certificate-2-symmetric.json")
    assert stored.objective == ad.solve(stored.auction, method="master").objective
