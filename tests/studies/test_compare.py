import signal
from fractions import Fraction
from pathlib import Path

import pytest

import auctiondsl as ad

CASES = Path(__file__).parent.parent / "cases"
APPENDIX_D = CASES / "single-item" / "appendix-d.auc"


def test_the_optima_are_the_published_ones(auc):
    run = auc("compare", APPENDIX_D, "--json")
    rows = {row["name"]: row for row in run.json["rows"]}
    assert (run.status, run.json["status"], run.json["revenue"]) == (0, "optimal", "316/21")
    assert Fraction(rows["deterministic optimum"]["revenue"]) == Fraction(1894, 126)
    assert rows["deterministic optimum"]["share"] == "947/948"
    assert Fraction(rows["second price"]["welfare"]) == Fraction(2184, 126)


def test_shares_are_of_the_files_own_concept(auc):
    out = auc("compare", APPENDIX_D, "--concept", "universal").out
    assert "Shares are of the deterministic optimum" in out
    assert "100.11%" in next(line for line in out.split("\n") if "randomised" in line)


def test_there_are_no_shares_of_nothing(auc):
    run = auc("compare", CASES / "single-item" / "nobody-wants-it.auc")
    assert run.status == 0
    assert "no shares, as the randomised optimum is 0" in run.out


def test_rows_without_time_say_so_and_keep_their_bounds(auc):
    run = auc("compare", APPENDIX_D, "--time-limit", 0, "--json")
    rows = {row["name"]: row for row in run.json["rows"]}
    assert run.status == 3
    assert rows["second price"]["status"] == "exact"
    assert rows["2-lookahead"]["note"] == "stopped after 0 s"
    own = rows["randomised optimum"]
    assert (own["status"], own["share"]) == ("bounded", None)
    assert Fraction(own["revenue"]) <= Fraction(316, 21) <= Fraction(own["upper_bound"])
    assert "at least" in auc("compare", APPENDIX_D, "--time-limit", 0).out


def test_a_program_that_is_too_large_is_not_started(auc, tmp_path):
    path = tmp_path / "long.auc"
    path.write_text("bidders 2\nprior uniform([(v, v) for v in 1..240])")
    run = auc("compare", path, "--json")
    *others, bayesian = run.json["rows"]
    assert run.status == 0
    assert (bayesian["status"], bayesian["revenue"]) == ("skipped", None)
    assert bayesian["note"].startswith("too costly")
    assert all(row["revenue"] for row in others)


def test_ctrl_c_keeps_the_finished_rows():
    def interrupt(progress):
        if progress.stage.startswith("best posted price"):
            signal.raise_signal(signal.SIGINT)

    comparison = ad.compare(ad.load(APPENDIX_D), progress=interrupt)
    assert comparison.interrupted
    assert comparison.optimum.revenue == Fraction(316, 21)
    assert [row.status for row in comparison.rows[:4]] == ["exact", "exact", "skipped", "skipped"]
    assert "best posted price: (skipped; stopped by Ctrl-C)" in str(comparison)


def test_a_solution_in_hand_is_reused_only_for_its_own_auction():
    auction, stages = ad.load(APPENDIX_D), []
    solution = ad.solve(auction)
    comparison = ad.compare(auction, solution=solution, progress=lambda p: stages.append(p.stage))
    assert comparison.optimum.revenue == solution.revenue
    assert [s for s in stages if s.startswith("randomised")] == ["randomised optimum: working"]
    with pytest.raises(ad.InputError, match="another auction"):
        ad.compare(auction.under("bayesian"), solution=solution)


def test_mistakes_that_would_spoil_every_row_are_errors(auc):
    assert "unknown solver" in auc("compare", APPENDIX_D, "--solver", "hihgs").err
