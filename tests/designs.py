"""Random design problems, each as the text of a file and as a plain LP written apart from it."""

import itertools
import random
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np
from reference import swapped
from scipy.optimize import Bounds, LinearConstraint, milp

import auctiondsl as ad

MARKETS = [
    "single-item",
    "units",
    "slots",
    "public-good",
    "additive",
    "unit-demand",
    "xor",
    "general",
    "interdependent",
]
CONCEPTS = ["truthful-in-expectation", "deterministic", "bayesian"]
ITEM_MARKETS = ("additive", "unit-demand", "xor")


@dataclass
class Design:
    market: str
    concept: str
    prior: dict
    participation: str = "ex-post"
    subsidies: bool = False
    money: bool = True
    units: int | None = None
    budgets: dict = field(default_factory=dict)
    #: Whether a bidder can only understate.
    only_down: bool = False
    #: Under general: `slopes[i][o] * type + constants[i][o]`, and perhaps the other's type.
    slopes: list = field(default_factory=list)
    constants: list = field(default_factory=list)
    sense: str = "maximize"
    #: An expression is a list of (coefficient, whether it is times bidder 1's size, quantity).
    objective: list = field(default_factory=lambda: [(1, False, ("revenue",))])
    #: Each is (always, expression, relation), with 0 on the right.
    requirements: list = field(default_factory=list)

    @property
    def general(self):
        return self.market in ("general", "interdependent")

    @property
    def supports(self):
        return [sorted(set(column)) for column in zip(*self.prior, strict=True)]

    def allocations(self):
        if self.general:
            return [(o, o) for o in range(3)]
        if self.market in ITEM_MARKETS:
            owners = itertools.product((None, 0, 1), repeat=2)
            return [
                tuple(frozenset(j for j in (0, 1) if who[j] == i) for i in (0, 1))
                for who in owners
                if self.units is None or 2 - who.count(None) <= self.units
            ]
        half = Fraction(1, 2)
        return {
            "single-item": [(0, 0), (1, 0), (0, 1)],
            "units": [(0, 0), (1, 0), (0, 1), (1, 1)],
            "slots": [(0, 0), (1, 0), (0, 1), (half, 0), (0, half), (1, half), (half, 1)],
            "public-good": [(0, 0), (1, 1)],
        }[self.market]

    def value(self, i, types, lot):
        own = types[i]
        if self.general:
            other = types[1 - i] * (lot == 1) if self.market == "interdependent" else 0
            return self.slopes[i][lot] * own + self.constants[i][lot] + other
        if self.market == "additive":
            return sum(own[j] for j in lot)
        if self.market == "unit-demand":
            return max([0, *(own[j] for j in lot)])
        if self.market == "xor":
            return max(own[0] * (0 in lot), own[1] * (len(lot) == 2))
        return own * lot

    def size(self, kind):
        return kind[0] if self.market in ITEM_MARKETS else kind

    def may_lie(self, true, told):
        return not self.only_down or self.size(told) <= self.size(true)

    def most_payable(self, i, types, lot):
        if self.participation == "ex-post" and not self.general:
            return min(self.budgets[i], self.value(i, types, lot))
        return self.budgets[i]

    def measured(self, expression, types, allocation, payments, constant=1):
        """The expression for one allocation, or None, and these payments."""
        values = [self.value(i, types, allocation[i]) if allocation else 0 for i in (0, 1)]

        def quantity(name, *which):
            if name in ("share", "gets", "chance") and allocation is None:
                return 0
            return {
                "1": lambda: constant,
                "revenue": lambda: sum(payments),
                "welfare": lambda: sum(values),
                "payment": lambda i: payments[i],
                "utility": lambda i: values[i] - payments[i],
                "share": lambda i: allocation[i],
                "gets": lambda i, j: j in allocation[i],
                "chance": lambda o: allocation[0] == o,
            }[name](*which)

        return sum(c * (self.size(types[0]) if by else 1) * quantity(*q) for c, by, q in expression)

    def _written(self, expression):
        size = "types[1][1]" if self.market in ITEM_MARKETS else "types[1]"

        def quantity(name, *which):
            places = ", ".join(str(k + (name != "chance")) for k in which)
            return f"{name}({places})" if which else name

        return " + ".join(
            f"({c}) * {size if by else 1} * {quantity(*q)}" for c, by, q in expression
        )

    def text(self):
        def kind(t):
            return f"xor {{ [1]: {t[0]}, [1, 2]: {t[1]} }}" if self.market == "xor" else str(t)

        rows = ", ".join(f"({kind(a)}, {kind(b)}): {w}" for (a, b), w in self.prior.items())
        lines = ["bidders a, b", f"prior weights {{ {rows} }}", f"concept {self.concept}"]
        lines += [f"participation {self.participation}"]
        if self.general:
            lines += ["valuation general", "outcomes 0..2"]
            for i, name in enumerate("ab"):
                own = f"{self.slopes[i]}[outcome + 1] * type + {self.constants[i]}[outcome + 1]"
                other = f" + types[{2 - i}] * (outcome == 1)"
                lines.append(f"value {name}: {own}{other if self.market != 'general' else ''}")
        elif self.market in ITEM_MARKETS:
            lines += ["items 2", f"valuation {self.market}"]
            if self.units is not None:
                lines.append(f"feasible units({self.units})")
        elif self.market != "single-item":
            sets = {
                "units": "units(2)",
                "slots": "slots(1, 1/2)",
                "public-good": "outcomes((1, 1))",
            }
            lines += ["valuation single-parameter", f"feasible {sets[self.market]}"]
        if self.subsidies:
            lines.append("subsidies allowed")
        if not self.money:
            lines.append("payments forbidden")
        if self.only_down:
            first = "[1]" if self.market in ITEM_MARKETS else ""
            lines.append(f"lies report{first} <= type{first}")
        lines += [f"budget {'ab'[i]}: {budget}" for i, budget in self.budgets.items()]
        lines.append(f"{self.sense} {self._written(self.objective)}")
        for always, expression, relation in self.requirements:
            lines.append(
                f"require {'always ' if always else ''}{self._written(expression)} {relation} 0"
            )
        return "\n".join(lines) + "\n"


def random_design(seed, market, concept):
    rng = random.Random(f"{seed} {market} {concept}")
    low = -2 if market in ("general", "interdependent") else 0

    def kind():
        if market == "xor":
            return (first := rng.randint(1, 4)), first + rng.randint(1, 3)
        return (
            (rng.randint(0, 5), rng.randint(0, 5))
            if market in ITEM_MARKETS
            else rng.randint(low, 6)
        )

    def expression(length):
        i, j = rng.randint(0, 1), rng.randint(0, 1)
        own = ("chance", rng.randint(0, 2)) if design.general else ("share", i)
        own = ("gets", i, j) if market in ITEM_MARKETS else own
        choices = [("revenue",), ("welfare",), ("payment", i), ("utility", j), own, own]
        by_type = market != "xor" and rng.random() < 0.2
        return [
            (Fraction(rng.choice([2, 2, 1, 3, -1, -2]), 2), by_type, quantity)
            for quantity in rng.sample(choices, length)
        ]

    profiles = list(itertools.product(*({kind() for _ in range(3)} for _ in range(2))))
    kept = rng.sample(sorted(profiles), max(1, round(len(profiles) * rng.choice([0.5, 1]))))
    design = Design(market, concept, {profile: rng.randint(1, 5) for profile in kept})
    design.participation = rng.choice(["ex-post", "ex-post", "interim", "none"])
    design.subsidies, design.money = rng.random() < 0.4, rng.random() < 0.85
    design.only_down = market != "xor" and rng.random() < 0.2
    design.slopes, design.constants = (
        [[rng.randint(-1, 2) for _ in range(3)] for _ in range(2)] for _ in range(2)
    )
    if market in ITEM_MARKETS and rng.random() < 0.4:
        design.units = 1
    design.budgets = {i: Fraction(rng.randint(0, 7), 2) for i in (0, 1) if rng.random() < 0.35}
    if rng.random() < 0.7 or market == "public-good":
        design.sense = rng.choice(["maximize", "maximize", "minimize"])
        design.objective = [*expression(rng.randint(1, 3)), (Fraction(1, 3), False, ("1",))]
    for _ in range(rng.choice([0, 1, 1, 2])):
        slack = [*expression(rng.randint(1, 2)), (Fraction(rng.randint(-3, 2), 4), False, ("1",))]
        design.requirements.append(
            (rng.random() < 0.4, slack, rng.choice([">=", ">=", "<=", "=="]))
        )
    return design


def plain_answer(design):
    """The optimum as a float, or "impossible", or "unbounded"."""
    allocations, supports = design.allocations(), design.supports
    vectors = list(itertools.product(*supports))
    width, total = len(allocations) + 2, sum(design.prior.values())
    prior = {types: weight / total for types, weight in design.prior.items()}

    def row(bids, per_allocation, per_payment):
        """The last entry is a constant."""
        dense, start = np.zeros(len(vectors) * width + 1), vectors.index(bids) * width
        dense[start : start + width] = [*map(per_allocation, allocations), *per_payment]
        return dense

    def utility(i, types, bids):
        return row(bids, lambda a: design.value(i, types, a[i]), [-(k == i) for k in (0, 1)])

    def linear(expression, types):
        payments = [design.measured(expression, types, None, unit, 0) for unit in ((1, 0), (0, 1))]
        dense = row(types, lambda a: design.measured(expression, types, a, (0, 0), 0), payments)
        dense[-1] = design.measured(expression, types, None, (0, 0))
        return dense

    def on_average(expression):
        return sum(p * linear(expression, types) for types, p in prior.items())

    rows = []
    for i in (0, 1):
        for true in supports[i]:
            each = [{types: 1} for types in vectors if types[i] == true]
            average = [{types: p for types, p in prior.items() if types[i] == true}]
            for beliefs in {"ex-post": each, "interim": average, "none": []}[design.participation]:
                rows.append(sum(p * utility(i, types, types) for types, p in beliefs.items()))
            for beliefs in average if design.concept == "bayesian" else each:
                for told in (t for t in supports[i] if design.may_lie(true, t)):
                    gains = (
                        p * (utility(i, t, t) - utility(i, t, swapped(t, i, told)))
                        for t, p in beliefs.items()
                    )
                    rows.append(sum(gains))
        for types in vectors if i in design.budgets else ():
            paying = [-(k == i) for k in (0, 1)]
            rows.append(row(types, lambda a, i=i, t=types: design.most_payable(i, t, a[i]), paying))
    for always, expression, relation in design.requirements:
        for dense in (
            [linear(expression, t) for t in vectors] if always else [on_average(expression)]
        ):
            rows += {">=": [dense], "<=": [-dense], "==": [dense, -dense]}[relation]

    rows = np.array(rows or [np.zeros(len(vectors) * width + 1)])
    lotteries = np.array([row(bids, lambda _: 1, (0, 0)) for bids in vectors])[:, :-1]
    paid = np.tile(np.arange(width) >= len(allocations), len(vectors))
    sign, objective = 1 if design.sense == "minimize" else -1, on_average(design.objective)

    def solved(cost, most):
        limit = most if design.money else 0
        return milp(
            cost,
            constraints=[
                LinearConstraint(rows[:, :-1], -rows[:, -1]),
                LinearConstraint(lotteries, 1, 1),
            ],
            bounds=Bounds(np.where(paid & design.subsidies, -limit, 0), np.where(paid, limit, 1)),
            integrality=~paid & (design.concept == "deterministic"),
            options={"mip_rel_gap": 0},
        )

    # Payments are boxed, and an optimum that moves with the box is no optimum.
    best, wider = solved(sign * objective[:-1], 1e4), solved(sign * objective[:-1], 2e4)
    if best.status == 2:
        return "impossible"
    return "unbounded" if wider.fun < best.fun - 1 else sign * best.fun + objective[-1]


def assert_obeys(design, mechanism):
    """Every rule, in exact numbers, through `lottery` alone. It returns the objective."""

    def bid(kind):
        return ad.Xor({(0,): kind[0], (0, 1): kind[1]}) if design.market == "xor" else kind

    supports, total = design.supports, sum(design.prior.values())
    prior = {types: Fraction(weight, total) for types, weight in design.prior.items()}
    lotteries = {t: mechanism.lottery(list(map(bid, t))) for t in itertools.product(*supports)}

    def utility(i, types, bids):
        return sum(
            o.probability * (design.value(i, types, lot(o.allocation[i])) - o.payments[i])
            for o in lotteries[bids]
        )

    def lot(value):
        return int(value) if design.general else value

    def at(expression, types):
        return sum(
            o.probability
            * design.measured(expression, types, [*map(lot, o.allocation)], o.payments)
            for o in lotteries[types]
        )

    def on_average(expression):
        return sum(p * at(expression, types) for types, p in prior.items())

    for types, lottery in lotteries.items():
        assert sum(o.probability for o in lottery) == 1
        assert len(lottery) == 1 or design.concept != "deterministic"
        for o in lottery:
            assert o.allocation in design.allocations() and o.probability > 0
            assert design.money or not any(o.payments)
            assert design.subsidies or min(o.payments) >= 0
            assert o.payments == lottery[0].payments or not design.general
            for i in design.budgets:
                assert o.payments[i] <= design.most_payable(i, types, lot(o.allocation[i]))
    for i in (0, 1):
        for true in supports[i]:
            each = [{types: 1} for types in lotteries if types[i] == true]
            average = [{types: p for types, p in prior.items() if types[i] == true}]
            for beliefs in {"ex-post": each, "interim": average, "none": []}[design.participation]:
                assert sum(p * utility(i, t, t) for t, p in beliefs.items()) >= 0
            for beliefs in average if design.concept == "bayesian" else each:
                for told in (t for t in supports[i] if design.may_lie(true, t)):
                    lying = sum(p * utility(i, t, swapped(t, i, told)) for t, p in beliefs.items())
                    assert lying <= sum(p * utility(i, t, t) for t, p in beliefs.items())
    for always, expression, relation in design.requirements:
        for slack in [at(expression, t) for t in lotteries] if always else [on_average(expression)]:
            assert {">=": slack >= 0, "<=": slack <= 0, "==": slack == 0}[relation]
    return on_average(design.objective)
