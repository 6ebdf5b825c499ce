"""The referee's script agrees with the checker, with which it shares no code."""

import ast
import copy
import json
import os
import random
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest
from certificates.test_forgeries import FALSE_BOUNDS, FALSE_MECHANISMS, relabelled, sample
from designs import CONCEPTS, random_design
from designs import MARKETS as DESIGN_MARKETS
from exporting.solvers import SETTINGS
from reference import MARKETS, gapped_auction, random_auction

import auctiondsl as ad
from auctiondsl.certificates import referee

ROOT = Path(__file__).parents[2]
STORED = [*ROOT.glob("examples/appendix-d?.json"), *ROOT.glob("tests/frozen/certificate-1-*.json")]
STORED += [
    ROOT / f"tests/frozen/certificate-2-{name}.json" for name in ("general", "impossible", "rules")
]
#: Set REFEREE_SEEDS to try more than CI does.
SEEDS = range(int(os.environ.get("REFEREE_SEEDS", 1)))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "certificate.json"


def status(path, document=None):
    if document is not None:
        path.write_text(json.dumps(document))
    return referee.main([str(path)])


def the_checker_accepts(path):
    try:
        return bool(ad.verify(path))
    except ad.AuctionError:
        return False


def numbers_in(value):
    """Each list or object that holds a number, with the number's key."""
    for key, member in value.items() if isinstance(value, dict) else enumerate(value):
        if isinstance(member, list | dict):
            yield from numbers_in(member)
        elif isinstance(member, str) and member.lstrip("-")[:1].isdigit() and key != "text":
            yield value, key


def assert_same_verdicts(solution, path, seed):
    """On the certificate, on one that claims too much, and with single numbers changed."""
    solution.save(path)
    assert status(path) == 0
    true, rng = json.loads(path.read_text()), random.Random(seed)
    if solution.status != "impossible":
        tighter = solution.bound - solution.auction.objective.sign * Fraction(1, 10**9)
        key = "bound" if "bound" in true else "upper_bound"
        assert status(path, true | {key: str(tighter)}) == 1
    for part in ("mechanism", "proof", "proof"):
        changed = copy.deepcopy(true)
        if numbers := list(numbers_in(changed.get(part, []))):
            holder, key = rng.choice(numbers)
            holder[key] = str(Fraction(holder[key]) + rng.choice([-1, 1, Fraction(1, 7)]))
            assert (status(path, changed) == 0) == the_checker_accepts(path)


def test_the_printed_script_stands_alone(auc, tmp_path):
    script = auc("referee").out
    assert script == Path(referee.__file__).read_text() and len(script.splitlines()) <= 650
    nodes = list(ast.walk(ast.parse(script)))
    imported = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    imported += [a.name for node in nodes if isinstance(node, ast.Import) for a in node.names]
    assert {name.split(".")[0] for name in imported} - sys.stdlib_module_names == {"sympy"}

    (tmp_path / "referee.py").write_text(script)
    command = [sys.executable, "referee.py", ROOT / "examples" / "appendix-d4.json"]
    plain = os.environ | {"SYMPY_GROUND_TYPES": "python"}
    done = subprocess.run(command, cwd=tmp_path, env=plain, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert "achieves 947/63, which is optimal" in done.stdout


@pytest.mark.parametrize("stored", sorted(STORED), ids=lambda stored: stored.stem)
def test_stored_certificates_are_accepted(stored):
    assert status(stored) == 0


@pytest.mark.parametrize("market", MARKETS)
@pytest.mark.parametrize("seed", SEEDS)
def test_random_auctions(seed, market, path):
    for settings in SETTINGS[(seed + MARKETS.index(market)) % 3 :: 3]:
        solution = ad.solve(random_auction(seed, market, **settings), method="listed")
        assert_same_verdicts(solution, path, seed)


@pytest.mark.parametrize("concept", CONCEPTS)
@pytest.mark.parametrize("market", DESIGN_MARKETS)
@pytest.mark.parametrize("seed", SEEDS)
def test_random_design_problems(seed, market, concept, path):
    try:
        solution = ad.solve(ad.parse(random_design(seed, market, concept).text()), method="listed")
    except ad.InputError as error:
        assert "unbounded" in error.message
    else:
        assert_same_verdicts(solution, path, seed)


@pytest.mark.parametrize(
    "auction",
    [
        lambda: gapped_auction(0),
        lambda: ad.parse(sample("multi-item/unit-demand-lottery.auc")).under("deterministic"),
        lambda: ad.parse("bidders 2\nprocurement 10\nprior iid(uniform(4, 7), 2)"),
    ],
    ids=["cuts", "branches", "procurement"],
)
def test_cuts_branches_and_costs(auction, path):
    assert_same_verdicts(ad.solve(auction(), method="listed"), path, 0)


@pytest.mark.parametrize("rule", FALSE_MECHANISMS | FALSE_BOUNDS)
def test_each_forgery_is_rejected(rule, path, capsys):
    assert status(path, (FALSE_MECHANISMS | FALSE_BOUNDS)[rule]()) == 1
    assert capsys.readouterr().out.startswith("Rejected: ")


def test_an_outcome_that_the_search_never_met_is_not_overlooked(path):
    text = "bidders 3\nvaluation single-parameter\nprior iid(uniform(1..3), 3)\n"
    text += "feasible knapsack(7, [3, 4, 5])"
    assert status(path, relabelled(text, "listed")) == 0
    assert status(path, relabelled(text, "listed", feasible=["knapsack", 8, [3, 4, 5]])) == 1


def changed_auction(**changes):
    return lambda file: file | {"auction": file["auction"] | changes}


MANY = {"bidders": list("abc"), "prior": [[[k] * 3, "1/30"] for k in range(30)]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda file: file | {"proof": {"kind": "flows"}}, "--method listed"),
        (lambda file: file | {"mechanism": {"kind": "orders"}}, "--method listed"),
        (changed_auction(prior={"independent": []}), "--method listed"),
        (lambda file: file | {"version": 3}, "version"),
        (lambda file: file | {"revenue": "1e999999999"}, "a bad number"),
        (lambda file: file | {"revenue": "३"}, "a bad number"),
        (lambda file: [file], "cannot be read"),
        (changed_auction(budgets=[1, 1, 1]), "unknown key 'budgets'"),
        (changed_auction(concept="obvious\n"), "unknown concept 'obvious\\n'"),
        (changed_auction(prior=[[[1, 1, 1], "1/2"]]), "its prior is not one"),
        (changed_auction(valuation="single-parameter", feasible=["oracle"]), "Python function"),
        (changed_auction(**MANY), "`auc verify` can check it"),
    ],
)
def test_what_it_does_not_cover_gets_no_verdict(change, message, path, capsys):
    true = json.loads((ROOT / "examples" / "appendix-d3.json").read_text())
    assert status(path, change(true)) == 2
    out, err = capsys.readouterr()
    assert not out and message in err


def test_a_missing_or_damaged_file_gets_no_verdict(path):
    assert referee.main([]) == status(path) == 2
    path.write_text('{"format": "auctiondsl-certificate", "version": 1, "version": 2')
    assert status(path) == 2
