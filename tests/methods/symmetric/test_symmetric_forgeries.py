"""For each rule on multisets, a false certificate that this rule alone stands in the way of."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

import auctiondsl as ad
from auctiondsl.certificates.proofs import Incentive, Leaf
from auctiondsl.certificates.require import require
from auctiondsl.checker import checked_bound, checked_mechanism
from auctiondsl.methods.symmetric import bound, mechanism_check
from auctiondsl.methods.symmetric.mechanism import Award, Ruling, SymmetricMechanism

ROOT = Path(__file__).parents[3]
MODULES = bound, mechanism_check
LOW, HIGH = 0, 1
BOTH_LOW, ONE_EACH, BOTH_HIGH = (2, 0), (1, 1), (0, 2)
LOW_OR_HIGH = "prior iid(uniform(1, 3), 2)"
ALWAYS_LOW = "prior { (1, 1): 1 }"
PUBLIC_GOOD = f"valuation single-parameter\nfeasible outcomes((1, 1))\n{ALWAYS_LOW}"
HALF = Fraction(1, 2)


def ruling(*lottery, **paid):
    """Each outcome is a chance, then (type, how many bidders) for those who are served."""
    outcomes = tuple(
        (Fraction(chance), tuple(Award(kind, count, Fraction(1)) for kind, count in served))
        for chance, *served in lottery
    )
    return Ruling(outcomes, {("low", "high").index(k): Fraction(p) for k, p in paid.items()})


NO_SALE = ruling([1])
NEVER = dict.fromkeys([BOTH_LOW, ONE_EACH, BOTH_HIGH], NO_SALE)
FIRST_PRICE = {
    BOTH_LOW: ruling([1, (LOW, 1)], low=HALF),
    ONE_EACH: ruling([1, (HIGH, 1)], high=3),
    BOTH_HIGH: ruling([1, (HIGH, 1)], high=3 * HALF),
}
SALE = {(2,): ruling([1, (LOW, 1)], low=HALF)}
# With a public good the axis begins at 0, so the prior's only type is the second.
BUILT_FREE = ruling([1, (0, 2)]), ruling([1, (0, 1), (1, 1)]), ruling([1, (1, 2)])

FALSE_MECHANISMS = {
    "symmetric-rules": (f"{ALWAYS_LOW}\nbudget 2: 0", SALE),
    "prior-ruled": (ALWAYS_LOW, {}),
    "all-ruled": (
        "prior { (1, 1): 1/2, (3, 3): 1/2 }\nbudget 9",
        {BOTH_LOW: NO_SALE, BOTH_HIGH: NO_SALE},
    ),
    "ruling-sign": (ALWAYS_LOW, {(2,): ruling([2, (LOW, 1)], [-1], low=1)}),
    "ruling-sum": (ALWAYS_LOW, {(2,): ruling([2, (LOW, 1)], low=1)}),
    "award-bidders": (
        f"valuation single-parameter\nfeasible units(9)\n{ALWAYS_LOW}",
        {(2,): ruling([1, (LOW, 2), (LOW, 2)], low=2)},
    ),
    "award-feasible": (ALWAYS_LOW, {(2,): ruling([1, (LOW, 2)], low=1)}),
    "ruling-subsidy": (ALWAYS_LOW, {(2,): ruling([1], low=-1)}),
    "ruling-money": (f"{ALWAYS_LOW}\npayments forbidden", SALE),
    "ruling-ex-post": (ALWAYS_LOW, {(2,): ruling([1, (LOW, 1)], low=1)}),
    # Each pays her budget on average, so twice that when she wins.
    "ruling-budget": (f"{ALWAYS_LOW}\nbudget 1/2", SALE),
    "line-ruled": (
        "prior { (1, 1): 1/2, (3, 3): 1/2 }",
        {BOTH_LOW: NO_SALE, BOTH_HIGH: FIRST_PRICE[BOTH_HIGH]},
    ),
    "line-truthful": (LOW_OR_HIGH, FIRST_PRICE),
    "line-monotone": (
        f"{PUBLIC_GOOD}\nsubsidies allowed",
        {BOTH_LOW: BUILT_FREE[0], ONE_EACH: ruling([1], high=-1), BOTH_HIGH: NO_SALE},
    ),
    "line-threshold": (PUBLIC_GOOD, NEVER | {BOTH_HIGH: BUILT_FREE[2]}),
    "type-interim": (f"{ALWAYS_LOW}\nparticipation interim", {(2,): ruling([1], low=1)}),
    "type-bayesian": (f"{LOW_OR_HIGH}\nconcept bayesian", FIRST_PRICE),
    "ruling-require": (f"{LOW_OR_HIGH}\nrequire always welfare >= 1", NEVER),
    "average-require": (f"{LOW_OR_HIGH}\nrequire share(i) >= 1/9 for i in 1..2", NEVER),
}


def proof(*rows, requirements=()):
    """Each row is a type, her lie, the others' bids and the multiplier."""
    multipliers = tuple((Incentive(0, *row), Fraction(number)) for *row, number in rows)
    return bound.SymmetricProof(Leaf(multipliers, requirements=requirements))


def borrowed(lines):
    """The true proof for an auction with stricter rules."""
    return lambda: ad.solve(ad.parse(f"bidders 2\n{lines}"), method="symmetric").certificate.proof


CORRELATED = "prior weights { (1, 1): 4, (1, 2): 1, (2, 1): 1, (2, 2): 4 }"
LOOSE = "prior weights { (1, 1): 2, (1, 3): 1, (3, 1): 1, (3, 3): 1 }"
TWO_ITEMS = "items 2\nvaluation additive\nprior iid(iid(uniform(1, 2), 2), 2)"
FALSE_BOUNDS = {
    "multiset-payments-cancel": (ALWAYS_LOW, proof),
    "multiset-incentive-sign": (
        f"{ALWAYS_LOW}\nmaximize welfare - revenue",
        lambda: proof((LOW, None, None, -1)),
    ),
    "multiset-stay-applies": (f"{CORRELATED}\nparticipation interim", borrowed(CORRELATED)),
    "multiset-lie-applies": (f"{TWO_ITEMS}\nconcept bayesian", borrowed(TWO_ITEMS)),
    "multiset-lie-possible": (f"{LOW_OR_HIGH}\nlies report > type", borrowed(LOW_OR_HIGH)),
    "multiset-requirement-sign": (
        f"{ALWAYS_LOW}\nrequire revenue >= 0",
        lambda: proof(requirements=((0, None, Fraction(-1)),)),
    ),
    "multiset-requirement-applies": (
        f"{LOW_OR_HIGH}\nrequire revenue <= 2",
        borrowed(f"{LOW_OR_HIGH}\nrequire always revenue <= 2"),
    ),
}


def rejects_alone(rule, check, monkeypatch):
    """What the checker would say if it lacked the rule."""
    with pytest.raises(ad.CertificateError) as rejection:
        check()
    assert rejection.value.rule == rule
    with monkeypatch.context() as patch:
        for module in MODULES:
            patch.setattr(
                module, "require", lambda name, *rest: name == rule or require(name, *rest)
            )
        return check()


@pytest.mark.parametrize("rule", FALSE_MECHANISMS)
def test_only_this_rule_rejects_its_false_mechanism(rule, monkeypatch):
    lines, rulings = FALSE_MECHANISMS[rule]
    mechanism = SymmetricMechanism(ad.parse(f"bidders 2\n{lines}"), rulings)
    assert rejects_alone(rule, lambda: checked_mechanism(mechanism), monkeypatch)


@pytest.mark.parametrize("rule", FALSE_BOUNDS)
def test_only_this_rule_rejects_its_false_bound(rule, monkeypatch):
    lines, forge = FALSE_BOUNDS[rule]
    auction, forged = ad.parse(f"bidders 2\n{lines}"), forge()
    claimed = rejects_alone(rule, lambda: checked_bound(auction, forged), monkeypatch)
    assert claimed < ad.solve(auction, method="master").objective


def test_every_rule_has_a_forgery_and_a_line_in_the_docs():
    source = "".join(Path(module.__file__).read_text(encoding="utf-8") for module in MODULES)
    named = set(re.findall(r'require(?:_at)?\(\s*"([a-z-]+)"', source))
    assert named == {*FALSE_MECHANISMS, *FALSE_BOUNDS, "exchangeable"}
    docs = (ROOT / "docs" / "manual" / "symmetry.md").read_text(encoding="utf-8")
    assert [rule for rule in named if f"`{rule}`" not in docs] == []


@pytest.fixture
def altered(tmp_path):
    """Verify a true certificate for two like bidders, after a change to its JSON."""

    def verify(change):
        path = tmp_path / "proof.json"
        ad.solve(ad.parse(f"bidders 2\n{LOOSE}"), method="symmetric").save(path)
        change(document := json.loads(path.read_text()))
        path.write_text(json.dumps(document))
        return ad.verify(path)

    return verify


def test_an_unsymmetric_prior_with_the_same_multisets_is_rejected(altered):
    tilted = [[[1, 1], "2/5"], [[1, 3], "3/10"], [[3, 1], "1/10"], [[3, 3], "1/5"]]
    with pytest.raises(ad.CertificateError, match="not the same in every order"):
        altered(lambda document: document["auction"].update(prior=tilted))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([[[1, 3]], [[1, []]], []], "not a multiset of 2 bids"),
        ([[[1, 3], [3, -1]], [[1, []]], []], "not a multiset of 2 bids"),
        ([[[7, 2]], [[1, []]], []], "never has the type"),
        ([[[1, 1], [1, 1]], [[1, []]], []], "two rulings"),
        ([[[1, 2]], [[1, []]], [[1, 0], [1, 1]]], "two payments"),
        ([[[1, 2]], [[1, [[1, "1/2", 1]]]], []], "whole number"),
        ([None, None, None], "expected a list"),
    ],
)
def test_a_malformed_ruling_is_an_error_with_its_cause(row, message, altered):
    with pytest.raises(ad.InputError, match=message):
        altered(lambda document: document["mechanism"]["rulings"].append(row))
