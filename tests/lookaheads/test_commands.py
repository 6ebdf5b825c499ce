from pathlib import Path

import pytest

CASES = Path(__file__).parents[1] / "cases" / "lookahead"
HIDDEN, STEPS = CASES / "hidden-state.auc", CASES / "each-step-helps.auc"


def test_the_exact_revenue_and_its_bound(auc):
    found = auc("lookahead", STEPS, "-k", 3, "--json").json
    assert (found["status"], found["revenue"]) == ("exact", "137/29")
    assert (found["guarantee"], found["upper_bound"]) == ("8/5", "1096/145")
    assert "Guarantee: none" in auc("lookahead", STEPS, "--concept", "bayesian").out


def test_a_saved_lookahead_is_checked_and_runs(auc, tmp_path):
    assert auc("lookahead", STEPS, "-o", tmp_path / "c.json").status == 0
    checked = auc("verify", tmp_path / "c.json", "--against", STEPS, "--json").json
    assert (checked["status"], checked["revenue"]) == ("bounded", "136/29")
    bids = ("--bids", "(1, 9, 2, 9)", "--json")
    stored, fresh = (
        auc("run", tmp_path / "c.json", *bids),
        auc("run", STEPS, "--lookahead", 2, *bids),
    )
    assert (stored.status, fresh.status) == (0, 0)
    assert stored.json["lottery"] == fresh.json["lottery"]


def test_an_estimate_is_the_same_on_any_number_of_processes(auc):
    command = ("lookahead", HIDDEN, "--set", "n=20", "--samples", 250, "--seed", 5)
    alone = auc(*command, "--jobs", 1, "--json").json
    assert alone == auc(*command, "--jobs", 2, "--json").json
    assert alone["status"] == "estimated" and "upper_bound" not in alone
    assert "Estimated upper bound" in auc(*command, "--jobs", 1).out


def test_a_thousand_bidders_print_little(auc):
    bids = "[1 + i % 3 for i in 1..1000]"
    run = auc("run", HIDDEN, "--set", "n=1000", "--lookahead", 3, "--bids", bids)
    assert run.status == 0 and "wins and pays 3" in run.out and len(run.out) < 300


def test_impossible_bids_sell_nothing_and_say_why(auc):
    run = auc("run", HIDDEN, "--lookahead", 1, "--bids", "(1, 5, 5, 5)")
    assert "no sale" in run.out and "The prior never" in run.out


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["-k", 0], 2, "at least 1"),
        (["--samples", 1], 2, "at least 2 samples"),
        (["--samples", "1e9"], 2, "the limit"),
        (["--samples", 9, "-o", "c.json"], 2, "exact revenue"),
        (["--jobs", 2], 2, "Add --samples"),
        (["--set", "n=1000"], 2, "--samples"),
        (["--time-limit", 0], 3, "time limit"),
    ],
)
def test_refusals(auc, arguments, status, said):
    run = auc("lookahead", HIDDEN, *arguments)
    assert run.status == status and said in run.err
