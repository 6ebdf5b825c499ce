"""What a proof says of the rules: which of them conflict, and what slack is worth."""

from fractions import Fraction

import pytest
from designs import CONCEPTS, MARKETS, plain_answer, random_design

import auctiondsl as ad

TRADE = """
bidders seller, buyer
valuation general
outcomes keep, trade
value seller: -type * (outcome == trade)
value buyer: type * (outcome == trade)
prior independent(uniform(0..10 by 2), uniform(1..11 by 2))
"""
EFFICIENT_TRADE = [
    "require always chance(trade) == (types[buyer] > types[seller])",
    "require revenue >= 0",
    "concept bayesian",
    "participation interim",
]
SET_ASIDE = """
param least = 2/5
bidders small, large
prior weights { (a, b): 1 + (a + 2 == b) * 3 for a in 1..3 for b in 2..5 }
require share(small) >= least
require share(large) >= 1/100
"""


def test_a_conflict_names_only_the_statements_that_matter():
    harmless = ["require chance(keep) >= 1/100", "budget 1000", "subsidies allowed"]
    solution = ad.solve(ad.parse(TRADE + "\n".join([*harmless, *EFFICIENT_TRADE])))
    assert (solution.status, list(solution.conflict)) == ("impossible", EFFICIENT_TRADE)
    with pytest.raises(ad.ImpossibleError):
        _ = solution.mechanism


def test_coins_can_be_all_that_is_lacking():
    text = "bidders 1\nprior uniform(1, 1)\nrequire share(1) == 1/2"
    assert ad.solve(ad.parse(text)).revenue == Fraction(1, 2)
    conflict = ad.solve(ad.parse(text), concept="deterministic").conflict
    assert conflict == ("require share(1) == 1/2", "concept deterministic")


@pytest.mark.parametrize("market", MARKETS)
def test_the_requirements_that_a_conflict_leaves_out_are_not_needed(market):
    designs = (random_design(seed, market, CONCEPTS[seed % 3]) for seed in range(100))
    design = next(d for d in designs if len(d.requirements) > 1 and plain_answer(d) == "impossible")
    auction = ad.parse(design.text())
    named = [rule.text in ad.solve(auction).conflict for rule in auction.requirements]
    design.requirements = [r for r, kept in zip(design.requirements, named, strict=True) if kept]
    assert plain_answer(design) == "impossible"


@pytest.mark.parametrize("concept", CONCEPTS)
def test_slack_is_worth_at_most_its_shadow_price(concept):
    def optimum(least):
        return ad.solve(ad.parse(SET_ASIDE, least=least), concept=concept)

    tight = optimum(Fraction(2, 5))
    binding, idle = tight.shadow_prices
    assert binding.requirement == "require share(small) >= least" and binding.price > 0
    for slack in (Fraction(1, 1000), Fraction(1, 10)):
        assert optimum(Fraction(2, 5) - slack).objective - tight.objective <= binding.price * slack
    if concept != "deterministic":
        gain = optimum(Fraction(2, 5) - Fraction(1, 10**6)).objective - tight.objective
        assert (gain * 10**6, idle.price) == (binding.price, 0)


def test_a_procurement_is_the_auction_of_the_savings():
    prior = "prior weights { (%s): 1 + (a == b) for a in (2, 5, 9) for b in (5, 8) }\n"
    rules = "bidders 2\nrequire share(2) >= 1/2\n"
    buying = ad.solve(ad.parse(rules + prior % "a, b" + "procurement 10"))
    selling = ad.solve(ad.parse(rules + prior % "10 - a, 10 - b"))
    assert buying.objective == selling.objective
    for costs in ((2, 5), (9, 5), (3, 8)):
        mirrored = selling.mechanism.lottery([10 - cost for cost in costs])
        for ours, theirs in zip(buying.mechanism.lottery(costs), mirrored, strict=True):
            assert ours.allocation == theirs.allocation
            pairs = zip(ours.payments, theirs.payments, strict=True)
            assert [sum(pair) for pair in pairs] == [10 * share for share in ours.allocation]
