"""A search that is stopped at any point leaves a checked mechanism and a proved bound."""

import itertools
import signal
import threading
from pathlib import Path

import pytest
from reference import MARKETS, gapped_auction, random_auction

import auctiondsl as ad
from auctiondsl.lp.backends import highs
from auctiondsl.mechanisms.simple.named import simple_auction, simple_names
from auctiondsl.watch import Stopped, Watch

EXAMPLES = Path(__file__).parents[2] / "examples"
SEARCHES = {
    "cores": lambda: (gapped_auction(2), "auto"),
    "branching": lambda: (
        ad.load(EXAMPLES.parent / "tests/cases/multi-item/additive-iid.auc").under("universal"),
        "auto",
    ),
    "rows": lambda: (ad.load(EXAMPLES / "appendix-d.auc").under("bayesian"), "auto"),
    "columns": lambda: (ad.load(EXAMPLES / "ad-slots.auc"), "column-generation"),
    "two masters": lambda: (ad.load(EXAMPLES / "public-good.auc"), "auto"),
}


@pytest.mark.parametrize("name", SEARCHES)
def test_stopping_at_each_look_at_the_clock(name, monkeypatch, tmp_path):
    auction, method = SEARCHES[name]()
    optimum, statuses = ad.solve(auction).revenue, set()
    for looks in [*range(12), 15, 20, 30, 45, 70, 100, 200, 10**6]:
        clock = itertools.count(looks, -1)
        # The short watch for making the last round exact keeps its time.
        remaining = property(lambda w, clock=clock: 9.0 * (not w._listener or next(clock) > 0))
        monkeypatch.setattr(Watch, "remaining", remaining)
        solution = ad.solve(auction, method=method, progress=lambda _: None)
        solution.save(tmp_path / "proof.json")
        stored = ad.verify(tmp_path / "proof.json")
        assert stored.revenue <= optimum <= stored.upper_bound
        statuses.add(stored.status)
    assert statuses == {"bounded", "optimal"}


def test_ctrl_c_while_highs_runs(monkeypatch, auc, tmp_path):
    run, threads = highs._run, threading.active_count()

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        run(*arguments)

    monkeypatch.setattr(highs, "_run", interrupted)
    (tmp_path / "big.auc").write_text(
        "bidders 3\nlet r = 1..40\n"
        "prior weights { (a, b, c): 1 + (a*b + c) % 7 for a in r for b in r for c in r }"
    )
    done = auc("solve", tmp_path / "big.auc", "--json", "-o", tmp_path / "proof.json")
    assert (done.status, done.json["status"]) == (3, "bounded")
    assert "Stopped by Ctrl-C." in done.json["notes"]
    assert (
        auc("verify", tmp_path / "proof.json", "--json").json["revenue"]
        == done.json["revenue"]
        != "0"
    )
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert threading.active_count() <= threads + 1


def test_progress_brackets_the_optimum():
    seen = []
    auction = ad.load(EXAMPLES / "knapsack.auc")
    revenue = ad.solve(auction, progress=seen.append).revenue
    rounds = [p for p in seen if p.stage == "generating"]
    assert len(rounds) > 1 and rounds[0].columns < rounds[-1].columns
    assert all(p.lower - 1e-6 <= revenue <= p.upper + 1e-6 for p in rounds)


@pytest.mark.parametrize("market", MARKETS)
def test_with_no_time_at_all_no_simple_auction_earns_more(market):
    for seed, concept in enumerate(["truthful-in-expectation", "deterministic", "bayesian"] * 2):
        auction = random_auction(seed, market, concept=concept)
        simple = (simple_auction(auction, name).mechanism for name in simple_names(auction))
        best = max(mechanism.revenue() for mechanism in simple)
        assert ad.solve(auction, time_limit=0).revenue >= best


def test_myersons_auction_is_at_hand_where_the_highest_bidder_is_the_wrong_one():
    auction = ad.parse("bidders 2\nprior independent(weights { 4: 3, 10: 2 }, uniform(3, 3))")
    stopped = ad.solve(auction, method="listed", time_limit=0)
    assert (stopped.stopped, stopped.revenue) == (True, ad.solve(auction).revenue)


def test_an_unfinished_tree_keeps_its_bound(monkeypatch):
    auction = SEARCHES["branching"]()[0]
    with_coins = ad.solve(auction, concept="truthful-in-expectation").revenue

    def stop_after_the_first_dive(watch, progress):
        if progress.stage == "branching":
            raise Stopped

    monkeypatch.setattr(Watch, "report", stop_after_the_first_dive)
    stopped = ad.solve(auction)
    assert stopped.stopped and len(stopped.certificate.proof.tree) > 1
    assert stopped.upper_bound < with_coins


def test_a_stopped_reduced_form_offers_the_grand_bundle_where_that_is_best():
    auction = ad.parse(
        "bidders 2\nitems 2\nvaluation additive\nconcept bayesian\n"
        "prior independent(uniform((1, 9), (9, 1), (5, 5)), iid(uniform(0, 1), 2))"
    )
    apart, together = (
        simple_auction(auction, name).mechanism.revenue()
        for name in ("selling_separately", "grand_bundle")
    )
    assert apart < together <= ad.solve(auction, method="reduced-form", time_limit=0).revenue
