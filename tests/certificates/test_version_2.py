"""Certificates with an objective, further rules, or no mechanism."""

import json
from fractions import Fraction
from pathlib import Path

import pytest

import auctiondsl as ad

FROZEN = Path(__file__).parents[1] / "frozen"
STATEMENTS = [
    "maximize revenue + welfare / 2",
    "require share(1) >= 1/4",
    "require always payment(2) <= types[1]",
    "budget 2",
    "lies report <= type",
]


def with_statements(statements):
    return ad.parse("\n".join(["bidders 2", "prior iid(uniform(1, 3), 2)", *statements]))


@pytest.mark.parametrize(
    ("name", "objective"),
    [("rules", "11/4"), ("general", "7/4"), ("procurement", "82/21"), ("impossible", None)],
)
def test_version_2_still_opens(name, objective):
    stored = ad.verify(FROZEN / f"certificate-2-{name}.json")
    assert stored.status == ("optimal" if objective else "impossible")
    assert objective is None or stored.objective == Fraction(objective)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        *((statement, "") for statement in STATEMENTS),
        ("maximize", "minimize"),
        ("welfare / 2", "welfare / 3"),
        (">= 1/4", "== 1/4"),
        (">= 1/4", ">= 1/5"),
        ("share(1)", "share(2)"),
        ("require always", "require"),
        ("types[1]", "types[2]"),
        ("budget 2", "budget 1: 2"),
        ("budget 2", "budget 2\npayments forbidden"),
        ("budget 2", "budget 2\nparticipation none"),
        ("report <=", "report >="),
    ],
)
def test_against_rejects_a_certificate_whose_rules_differ(old, new):
    other = with_statements([statement.replace(old, new) for statement in STATEMENTS])
    with pytest.raises(ad.CertificateError, match="another auction"):
        ad.verify(FROZEN / "certificate-2-rules.json", against=other)


def test_against_reads_the_terms_and_not_their_wording():
    reworded = [s.replace("share(1) >= 1/4", "1/4 <= share(1)") for s in STATEMENTS]
    assert ad.verify(FROZEN / "certificate-2-rules.json", against=with_statements(reworded))


def test_a_plain_auction_is_still_written_in_version_1(tmp_path):
    ad.solve(with_statements(["maximize revenue"])).save(tmp_path / "proof.json")
    assert json.loads((tmp_path / "proof.json").read_text())["version"] == 1


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("rules", '"version": 2', '"version": 1', "missing"),
        ("rules", '"share", 0', '"share", 7', "no such share"),
        ("rules", '"share", 0', '"gets", 0, 0', "no such gets"),
        ("rules", '"share", 0', '"profit", 0', "unknown term"),
        ("rules", '"budgets": ["2", "2"]', '"budgets": ["2"]', "a budget for each"),
        ("rules", '"budgets": ["2", "2"]', '"budgets": ["2", "-2"]', "negative"),
        ("rules", '[1, "3", "1"]', '[7, "3", "1"]', "no such bidder"),
        ("procurement", '"procurement": "10"', '"procurement": "-3"', "must be positive"),
        ("procurement", '"procurement": "10"', '"procurement": "1"', "cost is negative"),
        ("procurement", '"procurement":', '"payments": "forbidden", "procurement":', "cannot have"),
        ("general", '"interdependent": false', '"interdependent": true', "values for each type"),
        ("general", '"valuation": "general"', '"valuation": "additive"', "goes with"),
    ],
)
def test_rules_that_are_not_about_the_auction_are_refused(name, old, new, message, tmp_path):
    text = (FROZEN / f"certificate-2-{name}.json").read_text()
    assert old in text
    (tmp_path / "bad.json").write_text(text.replace(old, new))
    with pytest.raises(ad.InputError, match=message):
        ad.verify(tmp_path / "bad.json")


def test_a_proof_of_impossibility_is_read_on_the_types_that_it_is_checked_on(tmp_path):
    """A public good's axes gain the type 0 when revenue is wanted, and not when nothing is."""
    forged = json.loads((FROZEN / "certificate-1-public-good.json").read_text())
    for key in ("revenue", "upper_bound", "mechanism"):
        del forged[key]
    (tmp_path / "bad.json").write_text(json.dumps(forged | {"version": 2, "impossible": True}))
    with pytest.raises(ad.InputError, match="never gives"):
        ad.verify(tmp_path / "bad.json")
