"""For each rule, a false certificate that this rule alone stands in the way of."""

import json
import re
import sys
from fractions import Fraction
from functools import partial
from pathlib import Path

import pytest

import auctiondsl as ad
from auctiondsl import checker
from auctiondsl.certificates.proofs import Certificate
from auctiondsl.certificates.require import require
from auctiondsl.methods.continuous.ladders import first_mechanism, first_proof
from auctiondsl.methods.continuous.search.bounding import joint_proof
from auctiondsl.methods.continuous.search.solvers import Effort
from auctiondsl.methods.continuous.setting import setting_of
from auctiondsl.problem.priors.continuous import Continuous
from auctiondsl.problem.priors.finite import Independent, Joint, Mixture
from auctiondsl.problem.types import Interval
from auctiondsl.watch import Watch

ROOT = Path(__file__).parents[3]
UNIT = [0, 1]


def auction(bidders, box, **settings):
    prior = {"boxes": [[[box] * bidders, 1]]}
    return {"bidders": list("abcdef"[:bidders]), "prior": prior, **settings}


def two_items(bidders, valuation, box=(UNIT, UNIT), **settings):
    return auction(bidders, box, items=["x", "y"], valuation=valuation, **settings)


def array(numerators, over=1):
    return {"over": over, "numerators": numerators}


def term(name, step, numerators, over=1):
    return {"name": name, "step": step, "amounts": array(numerators, over)}


def joint(cuts, *terms):
    return {"kind": "joint flow", "pieces": 32, "flow": {"cuts": cuts, "terms": terms}}


def scores(*sales):
    listed = [{"items": items, "scores": [{"points": p} for p in own]} for items, own in sales]
    return {"kind": "continuous scores", "sales": listed}


def menu(*options):
    return {"kind": "continuous menu", "options": options}


def mesh(*cuts):
    return {"cuts": cuts, "diagonal": "sum"}


def meshes(own, *utilities):
    return {"kind": "meshes", "meshes": [own] * len(utilities), "utilities": utilities}


def tiers(utility, chances):
    own = {"mesh": mesh([0, "1/2", 1]), "utility": utility, "tiers": chances}
    return {"kind": "interim meshes", "tiers": 1, "menus": [own, {"like": 0}]}


BUYER, RIVALS = auction(1, UNIT), auction(2, UNIT)
BAYESIAN = auction(2, UNIT, concept="bayesian")
HALVES = [0, "1/2", 1]
TWINS = {
    "bidders": ["a", "b"],
    "prior": {"boxes": [[[[1, 1], [1, 1]], "1/2"], [[[3, 3], [3, 3]], "1/2"]]},
}


def relabelled(honest, proof_for, **changes):
    """An honest proof, offered for another auction."""
    mechanism = first_mechanism(honest)
    certificate = Certificate(mechanism, proof_for(setting_of(honest)), *[Fraction(0)] * 3)
    written = json.loads("".join(checker.certificate_text(certificate)))
    return written["auction"] | changes, written["proof"]


def for_dominant_strategies():
    """Bayesian truthfulness earns at least 0.891, which this bound is below."""
    text = "bidders 2\nitems 2\nvaluation additive\nprior iid(iid(interval(0, 1), 2), 2)"
    find = partial(joint_proof, fineness=5, convex=False, effort=Effort(Watch(), 400))
    return *relabelled(ad.parse(text), find, concept="bayesian"), "0.891"


def for_ex_post_participation():
    """With side bets, correlated bidders give up all their value: 1 + 11/16."""
    one, two = ((Interval(Fraction(value), Fraction(value)),) for value in (1, 2))
    markets = (Joint.from_rows([(one, k), (two, 4 - k)]) for k in (1, 3))
    boxes = Mixture(tuple((Independent((own, own)), Fraction(1, 2)) for own in markets))
    honest = ad.Auction(("a", "b"), Continuous(boxes))
    return *relabelled(honest, first_proof, participation="interim", subsidies="allowed"), "27/16"


#: Each gives an auction, a proof, and a revenue that some mechanism for the auction earns.
FALSE_BOUNDS = {
    # The lowest quarter is counted four times.
    "grid-order": lambda: (BUYER, joint([[0, "1/4"] * 4]), "1/4"),
    "grid-fits": lambda: (BUYER, joint([[0, "1/2"]]), "1/4"),
    # One cell sends 6/10, and has 5/10.
    "flow-conserved": lambda: (BUYER, joint([HALVES], term("flow", [-1], [10, 6], 10)), "1/4"),
    # The cell balances, but one face lets a flow in from outside.
    "flow-boundary": lambda: (
        two_items(1, "unit-demand", ([0, 0], UNIT)),
        joint([[0, 0], UNIT], term("flow", [-1, 0], [-9]), term("flow", [0, -1], [10])),
        "1/4",
    ),
    "flow-sign": lambda: (
        BUYER,
        joint([HALVES], term("flow", [-1], [2, 1], 2), term("iron", [-1], [0, -1], 64)),
        "1/4",
    ),
    # Both bidders lie at once. In truth each can be charged the other's bid.
    "flow-one-liar": lambda: (
        TWINS,
        joint([[1, 1, 3, 3]] * 2, term("lie", [-2, -2], [0] * 8 + [1], 2)),
        "2",
    ),
    "flow-concept": for_dominant_strategies,
    "continuous-setting": for_ex_post_participation,
}

HALF_PRICE = [[["1/2", 0]]]
FALSE_MECHANISMS = {
    "scores-items": (BUYER, scores(([0], HALF_PRICE), ([0], HALF_PRICE))),
    "scores-demand": (two_items(1, "unit-demand"), scores(([0], HALF_PRICE), ([1], HALF_PRICE))),
    "scores-rise": (RIVALS, scores(([0], [[[0, 1], [1, 0]]] * 2))),
    "scores-reserve": (BUYER, scores(([0], [[[-1, 0]]]))),
    "menu-one-buyer": (RIVALS, menu([[1], "1/2"])),
    "menu-chances": (two_items(1, "unit-demand"), menu([["2/3", "2/3"], "1/2"])),
    "menu-price": (BUYER, menu([[1], -1])),
    "posted-supply": (
        auction(1, UNIT, valuation="single-parameter", feasible=["units", 0]),
        {"kind": "posted prices", "prices": [["1/2"]]},
    ),
    "posted-price": (two_items(1, "unit-demand"), {"kind": "posted prices", "prices": [[-1, 1]]}),
    # The upper half of the values is counted twice.
    "mesh-order": (BUYER, meshes(mesh([0, "1/2", 1, "1/2", 1]), array([0, 0, 1, 0, 1], 2))),
    # A buyer whose value is 0 is counted as paying 1/2.
    "mesh-covers": (auction(1, [0, 0]), meshes(mesh(["1/2", 1]), array([0, 1], 2))),
    "mesh-participation": (BUYER, meshes(mesh(UNIT), array([-1, -1]))),
    "mesh-chances": (
        two_items(1, "additive", (UNIT, [1, 2])),
        meshes(mesh(UNIT, [1, 2]), array([1, 3, 0, 2], 2)),
    ),
    # Across the one diagonal, both chances fall from 1/2 to 1/4.
    "mesh-convex": (
        two_items(1, "additive", ([1, 2], [1, 2])),
        meshes(mesh([1, 2], [1, 2]), array([0, 2, 2, 3], 4)),
    ),
    "mesh-subsidy": (BUYER, meshes(mesh(UNIT), array([1, 1]))),
    "mesh-demand": (two_items(1, "unit-demand"), meshes(mesh(UNIT, UNIT), array([0, 1, 1, 2]))),
    # Both bidders get the item on a sliver whose chance is 10^-18.
    "mesh-supply": (
        RIVALS,
        meshes(mesh([0, "0.999999999", 1]), array([0, 0, 0, 0, 1, 1], 10**9), {"like": 0}),
    ),
    "tiers-setting": (RIVALS, tiers(array([0, 0, 1], 4), array([0, 1]))),
    "tiers-lottery": (BAYESIAN, tiers(array([0, 0, 1], 2), array([0, 2]))),
    # A high bidder is promised the item for sure, and the tiers give it with chance 3/4.
    "tiers-deliver": (BAYESIAN, tiers(array([0, 0, 1], 2), array([0, 1]))),
}


def forgery(rule):
    """Without its stated numbers. The other half of it is honest."""
    if rule in FALSE_BOUNDS:
        subject, proof, earned = FALSE_BOUNDS[rule]()
        return {"auction": subject, "mechanism": scores(), "proof": proof}, Fraction(earned)
    subject, mechanism = FALSE_MECHANISMS[rule]
    box = subject["prior"]["boxes"][0][0][0]
    flows = [{"cuts": box if "items" in subject else [box], "terms": []}] * len(subject["bidders"])
    proof = {"kind": "interim flows", "pieces": 0, "together": False, "parts": [{"flows": flows}]}
    return {"auction": subject, "mechanism": mechanism, "proof": proof}, None


def checking_modules():
    inside = (name for name in sys.modules if name.startswith("auctiondsl.methods.continuous"))
    return [sys.modules[name] for name in inside if hasattr(sys.modules[name], "require")]


@pytest.mark.parametrize("rule", FALSE_BOUNDS | FALSE_MECHANISMS)
def test_only_this_rule_rejects_its_forgery(rule, tmp_path, monkeypatch):
    path, (parts, earned) = tmp_path / "forged.json", forgery(rule)

    def write(revenue, bound):
        numbers = {"revenue": str(revenue), "objective": str(revenue), "bound": str(bound)}
        head = {"format": "auctiondsl-certificate", "version": 2}
        path.write_text(json.dumps(head | numbers | parts))

    for module in checking_modules():
        monkeypatch.setattr(module, "require", lambda name, *a: name == rule or require(name, *a))
    write(0, 0)
    read = checker.read_certificate(path)
    write(read.mechanism.revenue(), checker.checked_bound(read.auction, read.proof))
    accepted = ad.verify(path)
    assert earned is None or accepted.bound < earned

    monkeypatch.undo()
    with pytest.raises(ad.CertificateError) as rejection:
        ad.verify(path)
    assert rejection.value.rule == rule


def test_every_rule_has_a_forgery_and_a_line_in_the_docs():
    source = "".join(Path(module.__file__).read_text("utf-8") for module in checking_modules())
    named = set(re.findall(r'require\(\s*"([a-z-]+)"', source))
    assert named == {*FALSE_BOUNDS, *FALSE_MECHANISMS}
    docs = (ROOT / "docs" / "reference" / "continuous-proofs.md").read_text("utf-8")
    assert [rule for rule in named if f"`{rule}`" not in docs] == []


def test_a_long_number_is_not_copied_to_every_cell(tmp_path):
    cuts = [0, "1e-3000", *(f"{k}/9" for k in range(1, 10))]
    proof = {"kind": "joint flow", "pieces": 1, "flow": {"cuts": [cuts] * 6, "terms": []}}
    head = {"format": "auctiondsl-certificate", "version": 2, "revenue": 0, "objective": 0}
    parts = {"bound": 6, "auction": auction(6, UNIT), "mechanism": scores(), "proof": proof}
    (tmp_path / "long.json").write_text(json.dumps(head | parts))
    with pytest.raises(ad.LimitError, match="digits"):
        ad.verify(tmp_path / "long.json")
