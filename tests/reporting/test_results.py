"""What `solve`, `verify` and `check` say of objectives, rules, bounds and any method's results."""

import itertools
import json
import re
from fractions import Fraction

import pytest
from designs import CONCEPTS, MARKETS, random_design
from reporting.pages import TRADE

import auctiondsl as ad
from auctiondsl.presentation.text import blocks_text
from auctiondsl.reporting.results import statement, verdict
from auctiondsl.reporting.summary import solution_blocks

PAIR = "bidders small, large\nprior independent(uniform(1, 2), uniform(3, 5))\n"


@pytest.fixture
def solve(auc, tmp_path):
    """Run `auc solve` on some text. The certificate is `proof.json`."""

    def run(text, *flags):
        (tmp_path / "a.auc").write_text(text)
        return auc("solve", tmp_path / "a.auc", "-o", tmp_path / "proof.json", *flags)

    return run


def test_the_objective_and_the_rules_are_stated(solve, auc, tmp_path):
    text = f"{PAIR}minimize revenue\nrequire welfare >= 4\nbudget small: 1"
    out = solve(text).out
    assert "minimize revenue\nbudget small: 1\nrequire welfare >= 4\n" in out
    found = solve(text, "--json").json
    assert (found["objective"], found["bound"], found["method"]) == ("0", "0", "master")
    checked = auc("verify", tmp_path / "proof.json").out
    assert "keeps to the budgets, meets every requirement, and earns 0" in checked
    assert "earns less than 0" in checked


def test_a_shadow_price_is_what_slack_is_worth(solve):
    def solved(share):
        return solve(f"{PAIR}require share(small) >= {share}", "--json").json

    tight, eased = solved("9/10"), solved("8/10")
    (shadow,) = tight["shadow_prices"]
    gain = Fraction(eased["objective"]) - Fraction(tight["objective"])
    assert gain == Fraction(shadow["price"]) / 10 > 0
    row = solve(f"{PAIR}require share(small) >= 9/10").out.partition("Shadow prices")[2]
    assert f"{shadow['price']} require share(small) >= 9/10" in " ".join(row.split())


def test_an_impossibility_names_what_conflicts(solve, auc, tmp_path):
    text = f"{PAIR}require revenue >= 9\nrequire share(small) >= 0"
    run = solve(text)
    conflict = run.out.partition("cannot all hold:")[2]
    assert run.status == 1
    assert "require revenue >= 9" in conflict
    assert "share(small)" not in conflict
    found = solve(text, "--json").json
    assert (found["status"], found["revenue"]) == ("impossible", None)
    assert "require revenue >= 9" in found["conflict"]
    assert "meets all the rules" in auc("verify", tmp_path / "proof.json").out
    assert "cannot all hold" in ad.verify(tmp_path / "proof.json")._repr_html_()


def test_a_label_cannot_pose_as_a_stored_rule(solve, auc, tmp_path):
    solve(f"{PAIR}maximize welfare\nrequire revenue >= 2")
    proof = tmp_path / "proof.json"
    forged = proof.read_text().replace("revenue >= 2", "revenue >= 4")
    proof.write_text(forged.replace('"text": "welfare"', '"text": "revenue"'))
    out = auc("report", proof, "-o", tmp_path / "a.tex").out
    assert 'require revenue >= 2, labelled "require revenue >= 4"' in out
    assert 'maximize welfare, labelled "maximize revenue"' in out
    assert "\nWelfare: " in out


def test_a_stored_rule_reads_as_one_would_write_it(solve, auc, tmp_path):
    rules = [
        "maximize revenue - 2 * sum(share(i) for i in 1..3)",
        "require share(1) <= 1/2",
        "require always payment(2) == 0",
        "require share(1) >= 2 * share(2)",
    ]
    solve("\n".join(["bidders 3", "prior iid(uniform(1, 4), 3)", *rules]))
    assert auc("verify", tmp_path / "proof.json").out.splitlines()[2:6] == rules


def test_revenue_without_payments_is_called_pointless(solve):
    assert "always 0" in solve(f"{PAIR}payments forbidden").out
    assert "always 0" not in solve(f"{PAIR}payments forbidden\nmaximize welfare").out


def test_a_bound_past_the_range_of_floats_is_shown(solve, auc, tmp_path):
    solve(PAIR, "--method", "listed")
    proof = tmp_path / "proof.json"
    proof.write_text(json.dumps(json.loads(proof.read_text()) | {"upper_bound": f"{10**400 + 1}"}))
    out = auc("verify", proof).out
    assert "Upper bound: 1.00001e+400 (rounded up), proved" in out
    assert max(map(len, out.splitlines())) < 120
    assert auc("verify", proof, "--json").json["bound"] == f"{10**400 + 1}"
    assert auc("report", proof, "-o", tmp_path / "a.tex").status == 0


def test_continuous_values_get_two_bounds_rounded_outward(solve):
    text = "bidders 1\nitems 2\nvaluation additive\nprior iid(interval(0, 1), 2)"
    run, exact = solve(text, "--gap", "0.1"), solve(text, "--gap", "0.1", "--json").json
    low, high = map(Fraction, re.findall(r"(0\.\d+)[^\n]*, (?:checked|proved)\n", run.out))
    assert low <= Fraction(exact["objective"]) < Fraction(exact["bound"]) <= high
    assert (run.status, exact["status"], exact["profiles"]) == (0, "bounded", None)
    assert "optimal" not in run.out


def test_general_outcomes_go_by_their_names(solve):
    out = solve(TRADE).out
    assert "Welfare: 7/4 = 1.75, proved optimal\nRevenue: " in out
    assert "bidder type probability keep trade pays utility" in " ".join(out.split())
    assert "trade; seller is paid" in out


def test_every_mix_of_settings_can_be_put_in_words():
    statuses = set()
    for seed, setting in enumerate(itertools.product(MARKETS, CONCEPTS)):
        try:
            solution = ad.solve(ad.parse(random_design(seed, *setting).text()))
        except ad.InputError:
            continue
        statuses.add(solution.status)
        words = [verdict(solution), statement(solution), blocks_text(solution_blocks(solution))]
        assert ("proved optimal" in words[0]) == (solution.status == "optimal")
        assert not {"None", "frozenset", "Fraction"} & set(re.findall(r"\w+", " ".join(words)))
    assert statuses == {"optimal", "impossible"}
