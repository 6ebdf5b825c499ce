"""The stored file: frozen samples, a forgery for each rule, and damage."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import auctiondsl as ad
from auctiondsl.learning import checking

ROOT = Path(__file__).parents[2]


def frozen(kind):
    return ROOT / "tests" / "frozen" / f"learnt-1-{kind}.json"


@pytest.fixture
def altered(tmp_path):
    """A frozen sample, with a value put at a path such as `rule/weights/0`."""

    def alter(kind, path, value):
        document = part = json.loads(frozen(kind).read_text())
        *steps, last = (int(step) if step.isdigit() else step for step in path.split("/"))
        for step in steps:
            part = part[step]
        part[last] = value
        (tmp_path / "altered.json").write_text(json.dumps(document))
        return tmp_path / "altered.json"

    return alter


@pytest.mark.parametrize(
    ("kind", "bids", "outcome"),
    [
        ("reserves", "(9, 1, 1)", "a wins and pays 3"),
        ("reserves", "(9, 1, 4)", "a wins and pays 6"),
        ("reserves", "(9, 0, 0)", "a wins and pays 4"),
        ("reserves", "(9, 5, 1)", "b wins and pays 4.5"),
        ("reserves", "(3, 1, 5)", "no sale"),
        ("scores", "(5, 8, 0)", "a wins and is paid 8"),
        ("scores", "(7, 3, 0)", "b wins and is paid 7"),
        ("table", "(3, 0.5, 0)", "a wins and pays 2"),
        ("table", "(3, 2, 1.5)", "b wins and pays 1.5"),
        ("table", "(7, 6, 1)", "a wins and pays 6"),
    ],
)
def test_the_frozen_samples_keep_their_meaning(auc, kind, bids, outcome):
    assert auc("run", frozen(kind), "--bids", bids).out.strip().endswith(outcome)


@pytest.mark.parametrize("kind", ["reserves", "scores", "table"])
def test_a_file_is_saved_as_it_was_read_and_is_drawn(auc, kind, tmp_path):
    ad.load_learnt(frozen(kind)).save(tmp_path / "again.json")
    assert (tmp_path / "again.json").read_text() == frozen(kind).read_text()
    assert auc("report", frozen(kind), "-o", tmp_path / "page.html").status == 0
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "The price for a" in page and "with its interval" in page


FORGERIES = {
    "own-bid": ("reserves", "rule/reserves/0/powers/0/1", 0),
    "signal": ("reserves", "rule/reserves/0/least", "0"),
    "bands": ("reserves", "rule/reserves/0/bands/1/0", "0"),
    "weight": ("reserves", "rule/weights/1", "-1"),
    "steps": ("scores", "rule/ladders/0/steps/0/0", "5"),
    "scores": ("scores", "rule/ladders/1/steps/2/1", "1/2"),
    "grid": ("table", "rule/seats/0/grid", ["0", "4", "2"]),
    "one-item": ("table", "rule/seats/0/prices", [1, 1, 3]),
}


@pytest.mark.parametrize("rule", FORGERIES)
def test_only_this_rule_rejects_its_forgery(auc, rule, altered, monkeypatch):
    forged = altered(*FORGERIES[rule])
    run = auc("verify", forged, "--json")
    assert (run.status, run.json["error"]["rule"]) == (1, rule)
    assert auc("run", forged, "--bids", "(1, 1, 1)").status == 1
    require = checking.require
    monkeypatch.setattr(checking, "require", lambda name, *r: name == rule or require(name, *r))
    assert auc("verify", forged).status == 0


def test_every_rule_has_a_forgery_and_a_line_in_the_manual():
    named = set(re.findall(r'require\(\s*"([a-z-]+)"', Path(checking.__file__).read_text()))
    assert named == set(FORGERIES)
    manual = (ROOT / "docs" / "manual" / "learning.md").read_text(encoding="utf-8")
    assert [rule for rule in named if f"`{rule}`" not in manual] == []


@pytest.mark.parametrize(
    ("kind", "path", "value", "message"),
    [
        ("table", "version", 2, "unknown format version"),
        ("table", "bidders", ["a", "a", "c"], "distinct bidders"),
        ("table", "rule/kind", "python", '"kind" is "reserves" or'),
        ("table", "rule/seats/0/prices", [1, 2], "a list of 3"),
        ("table", "rule/seats/0/prices/0", -1, "a position from 0 to 3"),
        ("table", "rule/seats", [], "from 1 to 3 seats"),
        ("table", "evidence/chosen", "luck", "no trial of"),
        ("table", "evidence/trials/1/2", "1e400", "too large"),
        ("scores", "procurement", "0", "must be positive"),
        ("reserves", "rule/reserves/0/powers/1/1", 2, "a position from 0 to 1"),
        ("reserves", "rule/reserves/0/powers/1/2", "1e9", "exponents add up to more than"),
    ],
)
def test_a_damaged_file_is_bad_input(auc, altered, kind, path, value, message):
    run = auc("verify", altered(kind, path, value))
    assert run.status == 2
    assert message in run.err


@pytest.mark.parametrize(
    ("text", "status"),
    [("bidders a, b, c", 0), ("bidders a, c, b", 1), ("bidders a, b, c\nprocurement 5", 1)],
)
def test_against_compares_the_bidders_and_the_trade(auc, tmp_path, text, status):
    (tmp_path / "mine.auc").write_text(f"{text}\nprior iid(uniform(1..2), 3)")
    assert auc("verify", frozen("table"), "--against", tmp_path / "mine.auc").status == status


def test_checking_loads_no_fitting_code():
    script = "import sys, auctiondsl; auctiondsl.load_learnt(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script, frozen("table")], text=True)
    ours = {name.rpartition(".")[2] for name in loaded.split() if "auctiondsl.learning." in name}
    assert ours == {"checking", "evidence", "format", "learnt", "rules"}
    assert not {"scipy", "highspy", "pyomo"} & set(loaded.split())


def test_it_has_no_prior_to_earn_on():
    with pytest.raises(ad.InputError, match="no prior"):
        ad.load_learnt(frozen("table")).mechanism.revenue()
