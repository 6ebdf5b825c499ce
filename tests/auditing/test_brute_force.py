"""On random mechanisms, sound and broken, the audit agrees with brute force, case by case."""

import itertools
import random
from dataclasses import replace
from fractions import Fraction

import pytest
from designs import CONCEPTS, MARKETS, plain_answer, random_design
from reference import swapped

import auctiondsl as ad
from auctiondsl.auditing.hull import is_lottery_of


class BruteForce:
    """Every case against every rule, from a table of lotteries and the design alone."""

    def __init__(self, design, lotteries):
        self.design, self.lotteries = design, lotteries
        total = sum(design.prior.values())
        self.prior = {types: Fraction(weight, total) for types, weight in design.prior.items()}

    def lots(self, outcome):
        return [int(lot) if self.design.general else lot for lot in outcome.allocation]

    def utility(self, i, types, bids):
        return sum(
            o.probability * (self.design.value(i, types, self.lots(o)[i]) - o.payments[i])
            for o in self.lotteries[bids]
        )

    def believed(self, i, true, function):
        beliefs = {types: p for types, p in self.prior.items() if types[i] == true}
        return sum(p * function(types) for types, p in beliefs.items()) / sum(beliefs.values())

    def at(self, expression, types):
        return sum(
            o.probability * self.design.measured(expression, types, self.lots(o), o.payments)
            for o in self.lotteries[types]
        )

    def on_average(self, expression):
        return sum(p * self.at(expression, types) for types, p in self.prior.items())

    def cases(self):
        """Each is a rule, the true profile, the bidder, her type, her report, and an amount."""
        design = self.design
        for i in (0, 1):
            for true, told in itertools.product(design.supports[i], repeat=2):

                def gain(t, i=i, told=told):
                    return self.utility(i, t, swapped(t, i, told)) - self.utility(i, t, t)

                if design.may_lie(true, told) and design.concept == "bayesian":
                    yield "truthful", None, i, true, told, self.believed(i, true, gain)
                elif design.may_lie(true, told):
                    lines = (types for types in self.lotteries if types[i] == true)
                    yield from (("truthful", t, i, true, told, gain(t)) for t in lines)
                if design.participation == "interim":
                    kept = self.believed(i, true, lambda t, i=i: self.utility(i, t, t))
                    yield "participation", None, i, true, None, -kept
            for types, lottery in self.lotteries.items():
                for outcome in lottery:
                    for rule, amount in self.at_a_coin(i, types, outcome):
                        yield rule, types, i, types[i], None, amount
        for k, (always, expression, relation) in enumerate(design.requirements):
            for types in self.lotteries if always else [None]:
                slack = self.at(expression, types) if always else self.on_average(expression)
                miss = {">=": -slack, "<=": slack, "==": abs(slack)}[relation]
                yield k, types, None, None, None, miss

    def at_a_coin(self, i, types, outcome):
        design, paid = self.design, outcome.payments[i]
        if design.participation == "ex-post":
            loss = paid - design.value(i, types, self.lots(outcome)[i])
            yield "participation", -self.utility(i, types, types) if design.general else loss
        if not design.money:
            yield "payments", abs(paid)
        elif not design.subsidies:
            yield "subsidies", -paid
        if i in design.budgets:
            yield "budget", paid - design.budgets[i]


def random_lottery(design, rng):
    chances = rng.choice([[1], [1], [Fraction(1, 3), Fraction(2, 3)]])
    allocations = rng.sample(design.allocations(), len(chances))
    paid = (tuple(Fraction(rng.randint(-1, 9), 3) for _ in range(2)) for _ in chances)
    return list(map(ad.Outcome, map(Fraction, chances), allocations, paid))


def assert_agrees(design, auction, lotteries, bid):
    profiles = {tuple(map(bid, types)): types for types in lotteries}
    kinds = {bid(kind): kind for types in lotteries for kind in types}
    found = ad.audit(auction, lambda bids: lotteries[profiles[bids]], time_limit=0)
    brute = BruteForce(design, lotteries)
    texts = [rule.text for rule in auction.requirements]
    cases = {(texts[c[0]] if isinstance(c[0], int) else c[0], *c[1:]) for c in brute.cases()}
    worst = {}
    for rule, *_, amount in cases:
        if amount > worst.get(rule, 0):
            worst[rule] = amount
    if design.concept == "deterministic" and any(len(found) > 1 for found in lotteries.values()):
        worst["deterministic"] = 0
    assert {v.rule: v.amount for v in found.violations} == worst
    for v in found.violations:
        case = v.rule, profiles.get(v.bids), v.bidder, kinds.get(v.type), kinds.get(v.report)
        assert (
            len(lotteries[case[1]]) > 1 if v.rule == "deterministic" else (*case, v.amount) in cases
        )
    assert found.regret == worst.get("truthful", 0)
    assert found.objective == brute.on_average(design.objective)
    return found.status


@pytest.mark.parametrize("concept", CONCEPTS)
@pytest.mark.parametrize("market", MARKETS)
def test_random_and_optimal_and_nearly_optimal_mechanisms(market, concept):
    def bid(kind):
        return ad.Xor({(0,): kind[0], (0, 1): kind[1]}) if market == "xor" else kind

    rng = random.Random(f"{market} {concept}")
    for seed in itertools.count():
        design = random_design(f"audit {seed}", market, concept)
        auction, profiles = ad.parse(design.text()), list(itertools.product(*design.supports))
        assert_agrees(design, auction, {t: random_lottery(design, rng) for t in profiles}, bid)
        if not isinstance(plain_answer(design), str):
            break
    mechanism = ad.solve(auction).mechanism
    lotteries = {types: mechanism.lottery(list(map(bid, types))) for types in profiles}
    assert assert_agrees(design, auction, lotteries, bid) == "sound"
    assert ad.audit(auction, mechanism, time_limit=0).status == "sound"
    types, nudge = rng.choice(profiles), Fraction(1, 10**30)
    dearer = [replace(o, payments=(o.payments[0] + nudge, o.payments[1])) for o in lotteries[types]]
    assert_agrees(design, auction, {**lotteries, types: dearer}, bid)


@pytest.mark.parametrize(
    "feasible",
    [
        "knapsack(5, [2, 3, 4])",
        "outcomes((1, 1, 0), (0, 1/2, 1), (1, 0, 1))",
        "slots(1, 1/2)",
        "units(2)",
    ],
)
def test_expected_shares_are_feasible_just_when_some_lottery_gives_them(feasible):
    from scipy.optimize import linprog

    auction = ad.build([(1, 1, 1)], feasible=feasible)
    sure = itertools.product((0, Fraction(1, 2), 1), repeat=3)
    corners = [[1, *shares] for shares in sure if auction.market.allows(shares)]
    rng, verdicts = random.Random(0), set()
    for _ in range(25):
        shares = [Fraction(rng.randint(0, 4), 4) for _ in range(3)]
        lottery = linprog(
            [0] * len(corners), A_eq=list(zip(*corners, strict=True)), b_eq=[1, *shares]
        )
        found = ad.audit(auction, lambda _, s=shares: (s, [0, 0, 0]), time_limit=0)
        assert (found.status == "sound") == lottery.success == is_lottery_of(auction.market, shares)
        verdicts.add(found.status)
    assert verdicts == {"sound", "broken"}
