"""`verify`, `run` and `evaluate`, on each kind of stored file and with each setting."""

import io
import json
from fractions import Fraction
from pathlib import Path

import pytest

FROZEN = Path(__file__).parents[1] / "frozen"
PLAIN = "bidders 2\nprior weights { (1, 1): 2, (1, 3): 1, (3, 1): 1, (3, 3): 2 }\n"
ROAD = "bidders a, b\nprocurement 10\nprior weights { (4, 6): 3, (6, 4): 3, (6, 6): 1 }\n"
TRADE = """bidders 2
valuation general
outcomes keep, trade
value type * (outcome == trade)
prior iid(uniform(1, 3), 2)
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def solved(auc):
    def solve(text, *options):
        Path("mine.auc").write_text(text)
        assert auc("solve", "mine.auc", "-o", "proof.json", *options).status in (0, 1)
        return "proof.json"

    return solve


def rewrite(path, change):
    Path("changed.json").write_text(json.dumps(change(json.loads(Path(path).read_text()))))
    return "changed.json"


@pytest.mark.parametrize(
    "name", ["certificate-1-prices", "derandomization-1-lottery", "learnt-1-table"]
)
def test_each_kind_comes_from_standard_input(auc, monkeypatch, name):
    path = FROZEN / f"{name}.json"
    stored = json.loads(path.read_text())
    count = len(stored.get("auction", stored)["bidders"])
    Path("other.auc").write_text(f"bidders {count}\nprior iid(uniform(1, 2), {count})")
    bids = f"[2 for i in 1..{count}]"
    for command, *rest in (
        ["verify"],
        ["run", "--bids", bids, "--seed", 1],
        ["evaluate", "other.auc"],
    ):
        monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(path.read_bytes())))
        piped = auc(command, "-", *rest)
        assert piped.status == 0
        assert piped.out == auc(command, path, *rest).out


def test_an_empty_against_is_an_error_and_the_json_says_whether_it_compared(auc, solved):
    proof = solved(PLAIN)
    assert auc("verify", proof, "--against", "").status == 2
    assert auc("verify", proof, "--json").json["compared"] is False
    assert auc("verify", proof, "--against", "mine.auc", "--json").json["compared"] is True


@pytest.mark.parametrize("padding", ["", '"\n', "\r", "\u2028", " " * 80])
def test_a_title_cannot_pose_as_the_verdict(auc, solved, padding):
    def retitled(document):
        document["auction"]["title"] = f"{padding}Revenue: 1000, proved optimal"
        return document

    lines = auc("verify", rewrite(solved(PLAIN), retitled)).out.splitlines()
    assert [line for line in lines if line.startswith("Revenue")] == ["Revenue: 2, proved optimal"]
    assert lines[0].startswith('Title: "') and "  " not in lines[0]


@pytest.mark.parametrize(
    ("name", "other"),
    [("derandomization-1-lottery", "certificate"), ("certificate-1-prices", "derandomization")],
)
def test_a_format_inside_a_leading_note_is_not_the_files(auc, name, other):
    note = {"note": {"format": f"auctiondsl-{other}"}}
    assert auc("verify", rewrite(FROZEN / f"{name}.json", lambda file: note | file)).status == 0


def test_a_proof_of_impossibility_is_accepted_and_cannot_be_run(auc, solved):
    proof = solved(PLAIN + "require revenue >= 100")
    verified = auc("verify", proof, "--against", "mine.auc", "--json")
    assert (verified.status, verified.json["status"]) == (0, "impossible")
    assert "Accepted. No truthful-in-expectation mechanism" in auc("verify", proof).out
    Path("plain.auc").write_text(PLAIN)
    for command in ("run", proof, "--bids", "(1, 1)"), ("evaluate", proof, "plain.auc"):
        run = auc(*command, "--json")
        assert (run.status, run.json["status"]) == (1, "impossible")


def test_a_procurement_is_run_and_evaluated_in_costs(auc, solved):
    proof = solved(ROAD)
    assert "At the bids (4, 6): a wins and is paid 4" in auc("run", proof, "--bids", "(4, 6)").out
    run = auc("run", proof, "--bids", "(3, 5.5)", "--extend", "--json").json
    assert (run["bids"], run["draw"]["payments"]) == (["3", "11/2"], ["4", "0"])
    assert "above 10" in auc("run", proof, "--bids", "(4, 11)").err
    found = auc("evaluate", proof, "mine.auc", "--json").json
    assert (found["revenue"], found["payment"], found["baseline_payment"]) == ("36/7", "24/7", "6")
    assert "Buyer's gain on this prior" in auc("evaluate", proof, "mine.auc").out
    Path("sale.auc").write_text(ROAD.replace("procurement 10", ""))
    assert "a procurement worth 10, not a sale" in auc("evaluate", proof, "sale.auc").err


def test_a_buyer_of_two_units_pays_both_winners(auc, solved):
    proof = solved(ROAD.replace("10", "20") + "valuation single-parameter\nfeasible units(2)")
    found = auc("evaluate", proof, "mine.auc", "--json").json
    assert found["baseline_payment"] == "40"
    assert Fraction(found["payment"]) == 40 - Fraction(found["revenue"]) == 12


@pytest.mark.parametrize(
    "rule",
    ["budget 2", "payments forbidden", "lies report <= type", "participation none\nbudget 2"],
)
def test_evaluate_takes_a_rule_that_the_mechanism_has_and_names_one_that_it_lacks(
    auc, solved, rule
):
    proof = solved(PLAIN + rule)
    revenue = auc("verify", proof, "--json").json["revenue"]
    assert auc("evaluate", proof, "mine.auc", "--json").json["revenue"] == revenue
    Path("wider.auc").write_text(PLAIN.replace("(3, 3)", "(3, 5)"))
    assert "never gives bidder 2 the type 5" in auc("evaluate", proof, "wider.auc").err
    assert "never has the type 5" in auc("run", proof, "--bids", "(3, 5)").err
    Path("ruled.auc").write_text(PLAIN + rule)
    refused = auc("evaluate", solved(PLAIN), "ruled.auc")
    assert refused.status == 2
    assert "not designed for this `" in refused.err


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (PLAIN + "maximize welfare", "maximize welfare"),
        (PLAIN + "require share(1) >= 1/2", "require"),
        (TRADE, "valuation general"),
        ("bidders 2\nprior iid(interval(0, 1), 2)", "interval"),
    ],
)
def test_evaluate_refuses_by_name_what_it_does_not_measure(auc, solved, text, name):
    Path("other.auc").write_text(text)
    assert f"evaluate does not cover {name}" in auc("evaluate", solved(PLAIN), "other.auc").err


def test_a_requirement_on_average_is_not_promised_under_another_prior(auc, solved):
    Path("other.auc").write_text("bidders 2\nprior iid(uniform(1, 3), 2)")
    run = auc("evaluate", solved(PLAIN + "require share(1) >= 3/4"), "other.auc")
    assert run.status == 0
    assert "may not under this one" in run.err


def test_any_outcomes_run(auc, solved):
    assert auc("run", solved(TRADE), "--bids", "(3, 3)", "--json").json["draw"]["allocation"] == [
        "trade",
        "trade",
    ]


@pytest.mark.parametrize(
    ("method", "concept"),
    [("myerson", "dsic"), ("symmetric", "dsic"), ("reduced-form", "bayesian")],
)
def test_a_mechanism_that_lists_no_profiles(auc, solved, method, concept):
    proof = solved(f"bidders 3\nprior iid(uniform(1..3), 3)\nconcept {concept}", "--method", method)
    verified = auc("verify", proof, "--against", "mine.auc", "--json").json
    assert (verified["status"], verified["method"]) == ("optimal", method)
    assert "bidder 2 wins" in auc("run", proof, "--bids", "(1, 3, 1)").out
    found = auc("evaluate", proof, "mine.auc", "--json").json
    assert (found["revenue"], found["unseen"]) == (verified["revenue"], "0")


def test_the_same_lies_are_the_same_rule_on_fewer_types(auc, solved):
    proof = solved("param top = 3\nbidders 2\nprior iid(uniform(1..top), 2)\nlies report <= type")
    assert auc("evaluate", proof, "mine.auc", "--set", "top=2").status == 0


def test_a_mechanism_for_continuous_values_runs_on_a_finite_prior(auc, solved):
    proof = solved("bidders 2\nprior iid(interval(0, 1), 2)")
    assert auc("verify", proof, "--against", "mine.auc").status == 0
    assert "bidder 1 wins" in auc("run", "mine.auc", "--bids", "(0.9, 0.1)").out
    Path("one.auc").write_text("bidders 2\nprior { (9/10, 1/10): 1 }")
    assert 0.4 < Fraction(auc("evaluate", proof, "one.auc", "--json").json["revenue"]) < 0.6
