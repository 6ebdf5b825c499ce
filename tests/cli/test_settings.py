"""Every command under every setting: it honours the setting, or refuses it by name.

Each setting moves the optimum away from the plain auction's 2, so ignoring one shows.
"""

import ast
import re
import runpy
import sys
from fractions import Fraction
from typing import NamedTuple

import highspy
import pytest

import auctiondsl as ad
from auctiondsl.cli import parser

TABLE = "x,y,count\n1,1,20\n1,3,10\n3,1,10\n3,3,20\n"
PLAIN = 'bidders 2\nprior data("t.csv")\n'


class Setting(NamedTuple):
    text: str
    optimum: str
    #: What a refusal calls it, in one of these ways.
    names: tuple[str, ...]
    #: What a second-price auction is, under it.
    second_price: str = "sound"
    bids: str = "3, 1"


SETTINGS = {
    "maximize": Setting(PLAIN + "maximize welfare", "7/3", ("maximize welfare",)),
    "minimize": Setting(PLAIN + "minimize revenue - welfare", "-2", ("minimize revenue",)),
    "require": Setting(PLAIN + "require share(1) + share(2) <= 1/4", "3/4", ("require",), "broken"),
    "always": Setting(PLAIN + "require always share(1) == share(2)", "1", ("require",), "broken"),
    "budget": Setting(PLAIN + "budget 1", "1", ("budget",), "broken"),
    "payments": Setting(PLAIN + "payments forbidden", "0", ("payments forbidden",), "broken"),
    # Without a budget, revenue would have no bound.
    "participation": Setting(
        PLAIN + "participation none\nbudget 2", "4", ("participation none", "budget"), "broken"
    ),
    "lies": Setting(PLAIN + "lies report > type", "7/3", ("lies",)),
    "procurement": Setting(PLAIN + "procurement 6", "4", ("procurement",)),
    "units": Setting(
        "bidders 2\nitems 2\nvaluation additive\nfeasible units(1)\nprior { ((3, 1), (1, 3)): 1 }",
        "3",
        ("feasible", "item", "valuation additive"),
        bids="(3, 1), (1, 3)",
    ),
    "general": Setting(
        PLAIN + "valuation general\noutcomes no, yes\nvalue 2 * type * (outcome == yes)",
        "4",
        ("valuation general",),
    ),
    "interval": Setting("bidders 2\nprior iid(interval(0, 4), 2)", "5/3", ("interval",)),
}
ALL = set(SETTINGS)
FINITE = ALL - {"interval"}
FOR_REVENUE = {"budget", "payments", "participation", "lies", "procurement", "units"}


class Case(NamedTuple):
    """A setting's file and certificate, beside those of the plain auction."""

    setting: Setting
    solution: ad.Solution

    @property
    def optimum(self):
        return Fraction(self.setting.optimum)


def reaches_the_optimum(case, run):
    assert Fraction(run.json["objective"]) == Fraction(run.json["bound"]) == case.optimum


def is_valid(case, run):
    assert (run.json["status"], run.json["method"]) == ("valid", case.solution.method)


def proves_the_claim(case, run):
    assert run.json["status"] == "proved"


def runs_the_optimum(case, run):
    outcomes = case.solution.mechanism.lottery(ast.literal_eval(case.setting.bids))
    paid = [[str(payment) for payment in outcome.payments] for outcome in outcomes]
    assert [outcome["payments"] for outcome in run.json["lottery"]] == paid


def buys_from_the_cheaper(case, run):
    assert {tuple(outcome["allocation"]) for outcome in run.json["lottery"]} == {("0", "1")}


def earns_the_optimum(case, run):
    assert Fraction(run.json["revenue"]) == case.optimum


def earns_about_the_optimum(case, run):
    assert Fraction(run.json["revenue"]) == pytest.approx(case.optimum, rel=0.2)


def sweeps_the_optimum(case, run):
    assert [Fraction(point["values"]["optimum"]) for point in run.json["points"]] == [case.optimum]


def judges_second_price(case, run):
    assert run.json["status"] == case.setting.second_price
    assert Fraction(run.json["optimum"]) == case.optimum


def writes_a_model_with_the_optimum(case, run):
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(run.json["path"])
    solver.run()
    assert abs(solver.getObjectiveValue()) == pytest.approx(abs(case.optimum))


def writes_a_proof_of_the_optimum(case, run):
    assert f"at most {case.optimum}," in run.json["notes"][0]


#: Each command line, the settings that it honours, and what shows that. It refuses the others.
COMMANDS = {
    "check a.auc": (ALL, is_valid),
    "solve a.auc": (ALL, reaches_the_optimum),
    "solve a.auc --method listed": (FINITE, reaches_the_optimum),
    "solve a.auc --formulation direct": (FINITE, reaches_the_optimum),
    "prove a.auc": (ALL, proves_the_claim),
    "audit a.auc --mechanism second_price": (FINITE - {"units", "general"}, judges_second_price),
    "verify a.json --against a.auc": (ALL, reaches_the_optimum),
    "run a.auc --bids BIDS": (ALL, runs_the_optimum),
    "run a.json --bids BIDS": (ALL, runs_the_optimum),
    "run a.json --bids BIDS --extend": ({"procurement"}, runs_the_optimum),
    "run a.auc --bids BIDS --lookahead 1": ({"procurement"}, buys_from_the_cheaper),
    "compile a.auc -o a.lp": (FINITE, writes_a_model_with_the_optimum),
    "compile a.auc -o a.vipr": ({"lies", "procurement", "units"}, writes_a_proof_of_the_optimum),
    "compare a.auc": (ALL, reaches_the_optimum),
    "report a.json -o a.tex": (ALL, reaches_the_optimum),
    "sweep a.auc --set n=[1] --jobs 1": (ALL, sweeps_the_optimum),
    "evaluate a.json a.auc": (FOR_REVENUE, earns_the_optimum),
    "evaluate plain.json a.auc": (set(), None),
    "learn a.auc": ({"procurement"}, earns_about_the_optimum),
    "lookahead a.auc": ({"procurement"}, earns_the_optimum),
    "derandomize a.auc": (set(), None),
    "derandomize a.json": (set(), None),
}


@pytest.fixture(scope="module", params=SETTINGS)
def solved(request, tmp_path_factory):
    setting, folder = SETTINGS[request.param], tmp_path_factory.mktemp(request.param)
    (folder / "t.csv").write_text(TABLE)
    (folder / "a.auc").write_text(
        f"param n = 1\n{setting.text}\nclaim optimum == {setting.optimum}"
    )
    (folder / "plain.auc").write_text(PLAIN)
    ad.solve(ad.load(folder / "plain.auc")).save(folder / "plain.json")
    solution = ad.solve(ad.load(folder / "a.auc"))
    solution.save(folder / "a.json")
    return request.param, folder, Case(setting, solution)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_honours_a_setting_or_names_it(auc, monkeypatch, solved, command):
    (name, folder, case), (honoured, shows) = solved, COMMANDS[command]
    monkeypatch.chdir(folder)
    run = auc(*(word.replace("BIDS", case.setting.bids) for word in command.split()), "--json")
    if name in honoured:
        assert run.status == (1 if run.json["status"] == "broken" else 0), run.out
        shows(case, run)
    else:
        assert run.status == 2
        assert any(word in run.json["error"]["message"] for word in case.setting.names)


def test_a_certificate_is_not_for_the_plain_auction(auc, solved):
    _, folder, _ = solved
    assert auc("verify", folder / "a.json", "--against", folder / "plain.auc").status == 1
    assert auc("verify", folder / "plain.json", "--against", folder / "a.auc").status == 1


def test_the_referee_checks_a_setting_or_says_that_it_cannot(auc, monkeypatch, solved):
    name, folder, _ = solved
    script = folder / "referee.py"
    script.write_text(auc("referee").out, encoding="utf-8")
    monkeypatch.setattr(sys, "argv", [str(script), str(folder / "a.json")])
    with pytest.raises(SystemExit) as stop:
        runpy.run_path(str(script), run_name="__main__")
    assert (stop.value.code or 0) == (2 if name == "interval" else 0)


def test_the_table_has_every_command_that_takes_an_auction():
    listed = parser().format_help().partition("commands:")[2].strip().partition("\n\n")[0]
    commands = set(re.findall(r"^    (\w+)", listed, re.MULTILINE))
    tested = {command.split()[0] for command in COMMANDS} | {"referee"}
    assert commands - tested == {"examples", "solvers", "completion"}
