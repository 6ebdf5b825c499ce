"""For each rule about independent bidders, a certificate that it alone stands in the way of."""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

import auctiondsl as ad
from auctiondsl import checker
from auctiondsl.certificates.proofs import Certificate
from auctiondsl.certificates.require import require
from auctiondsl.mechanisms.scores import Ladder
from auctiondsl.methods import independence
from auctiondsl.methods.myerson import checking as myerson
from auctiondsl.methods.myerson.certificate import IroningProof, MyersonAuction
from auctiondsl.methods.reduced_form import checking as reduced_form
from auctiondsl.methods.reduced_form import population
from auctiondsl.methods.reduced_form.certificate import InterimProof
from auctiondsl.methods.reduced_form.mechanism import InterimOption, ReducedFormMechanism
from auctiondsl.methods.reduced_form.ranking import Ranking

ROOT = Path(__file__).parents[2]
MODULES = [independence, myerson, reduced_form, population]

BUYER = "bidders 1\nprior uniform(1, 3)\n"
RIVALS = "bidders 2\nprior iid(uniform(1, 3), 2)\n"
BAYESIAN = "concept bayesian\n"
TWO_UNITS = RIVALS + "valuation single-parameter\nfeasible units(2)\n"
TWO_GRADES = "bidders 1\nitems 2\nvaluation unit-demand\nfeasible units(1)\nprior { (3, 1): 1 }\n"


def fractions(numbers):
    return tuple(map(Fraction, numbers))


def by_scores(text, prices=(), scores=(), virtual=((9, 9),)):
    auction = ad.parse(text)
    runs = ((Ladder(fractions(prices), fractions(scores)), len(auction.bidders)),)
    return MyersonAuction(auction, runs), IroningProof(tuple(map(fractions, virtual)))


def reduced(text, options=((0, 0), (0, 0)), rankings=({},), multipliers=(), concept=BAYESIAN):
    """An option is chances and then a payment. A ranking is pairs of a type and its cut."""
    options = tuple(InterimOption(fractions(row[:-1]), Fraction(row[-1])) for row in options)
    orders = (list(pairs.items() if isinstance(pairs, dict) else pairs) for pairs in rankings)
    rankings = tuple(
        Ranking(tuple(k for k, _ in pairs), fractions(cut for _, cut in pairs)) for pairs in orders
    )
    proof = InterimProof(tuple((truth, lie, Fraction(m)) for truth, lie, m in multipliers))
    return ReducedFormMechanism(ad.parse(text + concept), options, rankings), proof


BOTH_SERVED = ({1: 0, 0: 0},)
#: These break a rule of their auction. Most of them earn more than its optimum by that.
FALSE_MECHANISMS = {
    "ladder-rises": lambda: by_scores(RIVALS, (1, 3), (2, 1)),
    "ladder-prices": lambda: by_scores(BUYER, (-1,), (1,)),
    "on-average": lambda: reduced(
        RIVALS, (("1/4", "1/4"), ("3/4", "7/4")), BOTH_SERVED, concept=""
    ),
    "option-sign": lambda: reduced(TWO_GRADES, [(2, -1, 5)], [{0: 0}]),
    "option-subsidy": lambda: reduced(BUYER, ((0, -1), (0, -1))),
    "option-interim": lambda: reduced(BUYER, ((1, 2), (1, 2)), BOTH_SERVED),
    "option-truthful": lambda: reduced(BUYER, ((1, 1), (1, 3)), BOTH_SERVED),
    "rankings-listed": lambda: reduced(RIVALS, ((0, 0), (1, 3)), ()),
    "ranking-types": lambda: reduced(BUYER, ((0, 0), (1, 3)), [[(1, 0), (1, 0)]]),
    "ranking-cuts": lambda: reduced(BUYER, ((2, 2), (2, 2)), [{1: 2, 0: 0}]),
    "ranking-chances": lambda: reduced(RIVALS, ((0, 0), (1, 3)), [{1: 0}]),
}
#: These prove less than the optimum.
FALSE_BOUNDS = {
    "independent": lambda: reduced("bidders 2\nprior uniform((0, 3), (3, 0))\n"),
    "one-item": lambda: by_scores(TWO_UNITS, virtual=[(-1, 3)]),
    "payments-wanted": lambda: by_scores(
        BUYER + "maximize welfare - 2 * revenue", virtual=[(0, 0)]
    ),
    "ironing": lambda: by_scores(BUYER, virtual=[(0, 2)]),
    "interim-sign": lambda: reduced(BUYER, multipliers=[(0, 1, "-1/2")]),
    "interim-lie": lambda: reduced(
        "bidders 2\nprior independent({ 0: 99/100, 10: 1/100 }, { 1: 1 })\n",
        [(0, 0)] * 3,
        multipliers=[(1, 2, "1/100")],
    ),
}
#: This bounds an objective that subsidies raise without end.
UNBOUNDED = {"interim-subsidies": lambda: reduced(BUYER + "subsidies allowed\nminimize revenue\n")}
#: Without these rules the others could not be applied at all.
MALFORMED = {
    "objective-fixed": lambda: by_scores(BUYER + "maximize types[1] * revenue"),
    "virtual-values-listed": lambda: by_scores(BUYER, virtual=[(3,)]),
    "single-units": lambda: reduced(TWO_UNITS),
    "options-listed": lambda: reduced(BUYER, [(0, 0)]),
}
FORGERIES = FALSE_MECHANISMS | FALSE_BOUNDS | UNBOUNDED


def drop(monkeypatch, dropped):
    for module in MODULES:
        monkeypatch.setattr(
            module, "require", lambda rule, *rest: rule == dropped or require(rule, *rest)
        )


def stored(certificate, tmp_path):
    path = tmp_path / "forged.json"
    path.write_text("".join(checker.certificate_text(certificate)))
    return path


@pytest.mark.parametrize("rule", FORGERIES)
def test_only_this_rule_rejects_its_forgery(rule, monkeypatch, tmp_path):
    mechanism, proof = FORGERIES[rule]()
    drop(monkeypatch, rule)
    bound = checker.checked_bound(mechanism.auction, proof)
    claims = *checker.checked_mechanism(mechanism), bound
    path = stored(Certificate(mechanism, proof, *claims), tmp_path)
    assert ad.verify(path).bound == bound
    monkeypatch.undo()
    with pytest.raises(ad.CertificateError) as rejection:
        ad.verify(path)
    assert rejection.value.rule == rule
    if rule in FALSE_BOUNDS:
        assert bound < ad.solve(mechanism.auction, method="listed").objective


@pytest.mark.parametrize("rule", MALFORMED)
def test_what_does_not_fit_its_auction_is_rejected(rule, tmp_path):
    zero = Fraction(0)
    with pytest.raises(ad.CertificateError) as rejection:
        ad.verify(stored(Certificate(*MALFORMED[rule](), zero, zero, zero), tmp_path))
    assert rejection.value.rule == rule


def test_every_rule_has_a_forgery_and_a_line_in_the_docs():
    source = "".join(Path(module.__file__).read_text(encoding="utf-8") for module in MODULES)
    named = set(re.findall(r'require\(\s*"([a-z-]+)"', source))
    assert named == {*FORGERIES, *MALFORMED}
    docs = (ROOT / "docs" / "manual" / "independent-bidders.md").read_text(encoding="utf-8")
    assert [rule for rule in named if f"`{rule}`" not in docs] == []


@pytest.mark.parametrize("method", ["myerson", "reduced-form"])
def test_a_prior_that_is_nearly_independent_is_not(method, tmp_path):
    path = tmp_path / "proof.json"
    ad.solve(ad.parse(RIVALS + BAYESIAN), method=method).save(path)
    forged, tilt = json.loads(path.read_text()), Fraction(1, 10**30)
    chances = (str(Fraction(1, 4) + sign * tilt) for sign in (1, -1, -1, 1))
    forged["auction"]["prior"] = list(zip([(1, 1), (1, 3), (3, 1), (3, 3)], chances, strict=True))
    path.write_text(json.dumps(forged))
    with pytest.raises(ad.CertificateError) as rejection:
        ad.verify(path)
    assert rejection.value.rule == "independent"


@pytest.mark.parametrize("forged", [by_scores, reduced])
@pytest.mark.parametrize("line", ["budget 2", "require revenue <= 1", "participation none"])
def test_a_setting_that_the_rules_were_not_written_for_is_rejected(forged, line):
    mechanism, proof = forged(f"{BUYER}{line}\n")
    with pytest.raises(ad.CertificateError, match="does not cover"):
        checker.checked_mechanism(mechanism)
    with pytest.raises(ad.CertificateError, match="does not cover"):
        checker.checked_bound(mechanism.auction, proof)


@pytest.mark.parametrize("method", ["myerson", "reduced-form"])
def test_the_frozen_sample_still_opens(method):
    solution = ad.verify(ROOT / "tests" / "frozen" / f"unlisted-2-{method}.json")
    assert (solution.status, solution.method) == ("optimal", method)
    assert solution.objective == ad.solve(solution.auction, method="listed").objective
