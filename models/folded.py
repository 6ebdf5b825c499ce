"""Like bidders. A bid vector is a multiset: a `Vector` of how many bidders have each of `types`.

`pays[t, v]` is what each bidder of type t pays at v. A pattern says how many copies of each lot
are handed out together, and `chance[v, p]` is that of the pattern p. `gets[t, v, p, lot]` is the
chance that p is drawn and a given bidder of type t gets the lot.

An expression, for the objective or a requirement, is a constant, what each unit paid adds, and what
it adds that a bidder gets a lot, by (type, lot).
"""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from .prior import Vector

model = pyo.AbstractModel(name="folded")

model.types = pyo.Set()
model.lots = pyo.Set()
model.value = pyo.Param(model.types, model.lots, within=pyo.Any)
model.lines = pyo.Set(doc="the others' bids against which a bidder has a menu")
model.support = pyo.Set()
model.probability = pyo.Param(model.support, within=pyo.Any, doc="of all its orders together")
model.patterns = pyo.Set()
model.copies = pyo.Param(model.patterns, within=pyo.Any, doc="a number for each of its lots")
model.exhaustive = pyo.Param(within=pyo.Boolean, doc="whether every copy must be handed out")
model.additive = pyo.Param(within=pyo.Boolean, doc="whether a bidder may get several lots")
model.bayesian = pyo.Param(within=pyo.Boolean)
model.participation = pyo.Param(within=pyo.Any)
model.payment_bounds = pyo.Param(within=pyo.Any, doc="[least, most]; None is no bound")
model.payable = pyo.Param(model.types, model.lots, within=pyo.Any, doc="if a budget needs it")
model.lies = pyo.Set(dimen=2, doc="the possible (type, report)")
model.wanted = pyo.Param(within=pyo.Any, doc="the objective, as an expression")
model.minimize = pyo.Param(within=pyo.Boolean)
model.objective_name = pyo.Param(within=pyo.Any)
model.requirements = pyo.Set()
model.slack = pyo.Param(model.requirements, within=pyo.Any)
model.equations = pyo.Set(within=model.requirements)
model.always = pyo.Set(within=model.requirements)


def count(m: Any, t: Any, v: Vector) -> int:
    return int(v[m.types.ord(t) - 1])


def joined(m: Any, t: Any, others: Vector) -> Vector:
    k = m.types.ord(t) - 1
    return Vector((*others[:k], others[k] + 1, *others[k + 1 :]))


model.seats = pyo.Set(
    dimen=2, initialize=lambda m: [(t, joined(m, t, o)) for o in m.lines for t in m.types]
)
model.profiles = pyo.Set(initialize=lambda m: list(dict.fromkeys(v for _, v in m.seats)))
model.offers = pyo.Set(
    dimen=2, initialize=lambda m: [(p, lot) for p in m.patterns for lot in m.copies[p]]
)
model.chance = pyo.Var(model.profiles, model.patterns, bounds=(0, 1), initialize=0)
model.gets = pyo.Var(model.seats, model.offers, bounds=(0, 1), initialize=0)
model.pays = pyo.Var(model.seats, bounds=lambda m, t, v: (m.payment_bounds.value[0], None))


def seated(m: Any, v: Vector) -> Iterator[Any]:
    return (t for t in m.types if (t, v) in m.seats)


def received(m: Any, worth: Any, true: Any, t: Any, v: Vector) -> Any:
    """What the lots of a bidder who bids t at v come to, by `worth[true, lot]`."""
    return pyo.quicksum(worth[true, lot] * m.gets[t, v, p, lot] for p, lot in m.offers)


def utility(m: Any, true: Any, report: Any, others: Vector) -> Any:
    v = joined(m, report, others)
    return received(m, m.value, true, report, v) - m.pays[report, v]


def interim_utility(m: Any, true: Any, report: Any) -> Any:
    """Times the expected number of bidders who have the true type."""
    truths = ((others, joined(m, true, others)) for others in m.lines)
    return pyo.quicksum(
        m.probability[v] * count(m, true, v) * utility(m, true, report, others)
        for others, v in truths
        if v in m.support
    )


def measured(m: Any, expression: Any, v: Vector) -> Any:
    constant, on_payment, on_lots = expression
    return constant + pyo.quicksum(
        count(m, t, v) * (on_payment * m.pays[t, v] + received(m, on_lots, t, t, v))
        for t in seated(m, v)
    )


def expected(m: Any, expression: Any) -> Any:
    return pyo.quicksum(m.probability[v] * measured(m, expression, v) for v in m.support)


def at_least_zero(slack: Any, equation: bool = False) -> Any:
    if isinstance(slack, int) and not slack:
        return pyo.Constraint.Skip
    return -slack == 0 if equation else -slack <= 0


@model.Constraint(model.profiles)
def one_pattern(m: Any, v: Vector) -> Any:
    return at_least_zero(1 - sum(m.chance[v, p] for p in m.patterns), m.exhaustive.value)


@model.Constraint(model.profiles, model.offers)
def supply(m: Any, v: Vector, p: Any, lot: Any) -> Any:
    given = sum(count(m, t, v) * m.gets[t, v, p, lot] for t in seated(m, v))
    return at_least_zero(m.copies[p][lot] * m.chance[v, p] - given, m.exhaustive.value)


@model.Constraint(model.seats, model.patterns)
def one_lot(m: Any, t: Any, v: Vector, p: Any) -> Any:
    if m.additive.value or not m.copies[p]:
        return pyo.Constraint.Skip
    return at_least_zero(m.chance[v, p] - sum(m.gets[t, v, p, lot] for lot in m.copies[p]))


@model.Constraint(model.lies, model.lines)
def truthful(m: Any, true: Any, report: Any, others: Vector) -> Any:
    if m.bayesian.value:
        return pyo.Constraint.Skip
    return at_least_zero(utility(m, true, true, others) - utility(m, true, report, others))


@model.Constraint(model.lies)
def truthful_on_average(m: Any, true: Any, report: Any) -> Any:
    if not m.bayesian.value:
        return pyo.Constraint.Skip
    return at_least_zero(interim_utility(m, true, true) - interim_utility(m, true, report))


@model.Constraint(model.types, model.lines)
def willing(m: Any, t: Any, others: Vector) -> Any:
    return at_least_zero(utility(m, t, t, others) if m.participation.value == "ex-post" else 0)


@model.Constraint(model.types)
def willing_on_average(m: Any, t: Any) -> Any:
    return at_least_zero(interim_utility(m, t, t) if m.participation.value == "interim" else 0)


@model.Constraint(model.seats)
def affordable(m: Any, t: Any, v: Vector) -> Any:
    most = received(m, m.payable, t, t, v) if len(m.payable) else m.payment_bounds.value[1]
    return pyo.Constraint.Skip if most is None else at_least_zero(most - m.pays[t, v])


@model.Constraint(model.requirements)
def required(m: Any, k: int) -> Any:
    return at_least_zero(0 if k in m.always else expected(m, m.slack[k]), k in m.equations)


@model.Constraint(model.always, model.profiles)
def always_required(m: Any, k: int, v: Vector) -> Any:
    return at_least_zero(measured(m, m.slack[k], v), k in m.equations)


@model.BuildAction()
def add_objective(m: Any) -> None:
    sense = pyo.minimize if m.minimize.value else pyo.maximize
    objective = pyo.Objective(expr=expected(m, m.wanted.value), sense=sense)
    m.add_component(m.objective_name.value, objective)
