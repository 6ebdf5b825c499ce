"""A search that is stopped at any point leaves a checked mechanism and a proved bound."""

import itertools
import signal
import threading
from pathlib import Path

import pytest
from reference import gapped_auction

import auctiondsl as ad
from auctiondsl.lp.backends import highs
from auctiondsl.watch import Watch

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
