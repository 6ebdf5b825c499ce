import signal
from fractions import Fraction
from pathlib import Path

import pytest

import auctiondsl as ad
from auctiondsl.studies.comparison import informed
from auctiondsl.studies.contenders import Contender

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


def rows_of(text, **options):
    return {row.name: row for row in ad.compare(ad.parse(text), **options).rows}


def test_many_bidders_are_compared_as_far_as_formulas_go():
    comparison = ad.compare(ad.parse("bidders 5000\nprior iid(uniform(1..10), 5000)"))
    rows = {row.name: row for row in comparison.rows}
    assert rows["best posted price"].revenue == 10 - 10 * Fraction(9, 10) ** 5000
    assert rows["second price"].share < rows["Myerson, as if independent"].share == 1
    assert "about 10^5000 profiles" in rows["2-lookahead"].note
    assert "Fraction(" in repr(comparison) and "(optimal)" in str(comparison)


def test_an_auction_that_breaks_a_rule_is_no_row(auc, tmp_path):
    path = tmp_path / "budget.auc"
    path.write_text("bidders 2\nprior iid({ 1: 9/10, 4: 1/10 }, 2)\nbudget 1")
    run = auc("compare", path, "--json", "--time-limit", 9)
    rows = {row["name"]: (row["status"], row["revenue"], row["note"]) for row in run.json["rows"]}
    assert run.status == 0
    assert rows["second price"] == ("unfit", None, "breaks `budget`")
    assert rows["best posted price"] == ("exact", "1", "price 1")
    assert rows["1-lookahead"] == ("unfit", None, "not defined with budget")


@pytest.mark.parametrize(
    ("objective", "expected"),
    [("revenue - share(1) - share(2) + 1", "5/4"), ("welfare - share(2)", "3/2")],
)
def test_rows_are_measured_by_the_files_objective(objective, expected):
    rows = rows_of(f"bidders 2\nprior iid(uniform(1, 2), 2)\nmaximize {objective}")
    second, best = rows["second price"], rows["randomised optimum"]
    assert (second.objective, second.revenue) == (Fraction(expected), Fraction(5, 4))
    assert second.share == second.objective / best.objective


def test_a_procurement_is_compared_in_costs(auc, tmp_path):
    path = tmp_path / "road.auc"
    path.write_text("bidders 2\nprocurement 10\nprior iid(uniform(1, 9), 2)")
    words = " ".join(auc("compare", path).out.split())
    assert "buyer's gain exactly share buyer pays welfare purchase" in words
    assert "best posted price 6.75 27/4 100% 0.75 6.75 75.00% price 1" in words


def test_general_values_have_only_optima_which_may_not_exist():
    text = (
        "bidders 1\nvaluation general\noutcomes 0, 1\nvalue type * outcome\nprior uniform(1, 3)\n"
    )
    rows = rows_of(text + "require always chance(1) == 1/2")
    assert rows["simple auctions"].note == "not defined with valuation general"
    assert rows["deterministic optimum"].status == "impossible"
    best = rows["randomised optimum"]
    assert (best.revenue, best.welfare, best.sale) == (Fraction(1, 2), 1, None)


def test_a_bounded_optimum_is_no_worse_than_a_row_that_it_allows():
    rows = rows_of(APPENDIX_D.read_text(), time_limit=0)
    best = max(row.revenue for row in rows.values() if row.status == "exact")
    optima = [row for name, row in rows.items() if name.endswith("optimum")]
    assert [row.revenue for row in optima] == sorted(max(row.revenue, best) for row in optima)
    assert [row.bound for row in optima] == sorted(row.bound for row in optima)


@pytest.mark.parametrize("sign", [1, -1])
def test_only_checked_rows_make_another_optimal(sign):
    def row(name, status, objective, bound=None):
        return Contender(name, status, objective=sign * objective, bound=bound and sign * bound)

    stopped, looser = row("middle", "bounded", 1, 5), [row("loose", "optimal", 3, 3)]
    helped = informed(stopped, [row("simple", "exact", 3)], looser, sign)
    assert helped.objective == helped.bound == 3 * sign
    assert (helped.status, helped.note) == ("bounded", "by simple")
    assert informed(stopped, [row("strict", "optimal", 3, 3)], looser, sign).status == "optimal"
