"""All the rules of a design problem, for any model that says what a bidder can get.

Beside those of `incentives`, it may be given these data. Without them the objective is `revenue`.

    objective_terms[v]   the objective at each profile of the support, as a list of terms
    minimize             True to make it as small as can be
    requirements         their names
    slack_terms[k, v]    what the requirement k keeps at 0 or more, as a list of terms
    equations            the requirements that keep it at exactly 0
    always               those that hold at each profile, and not just on average
    budget[i]            the most that bidder i pays, if she has a limit

A term is a coefficient, a quantity's name, and what that names: `(2, "revenue")`,
`(1, "utility", "ann")`, `(-1, "gets", "ann", "lamp")`, `(3, "constant")`.
"""

from collections.abc import Callable, Iterable
from typing import Any

import pyomo.environ as pyo

from .incentives import Knowledge, add_incentives
from .prior import Vector, own

#: `f(m, i, t, v)` lists what bidder i may get at the bids v: its value to her type t, its chance.
Prospects = Callable[[Any, str, Any, Vector], Iterable[tuple[Any, Any]]]
#: `f(m, v, ...)` is the market's own quantity at the bids v: `share`, `gets` or `chance`.
Amount = Callable[..., Any]
#: `f(m, terms, v)` is the sum of some terms at the profile v.
Summation = Callable[[Any, Iterable[tuple[Any, ...]], Vector], Any]


def add_rules(model: Any, prospects: Prospects, amount: Amount, known: Knowledge = own) -> None:
    def worth(m: Any, i: str, t: Any, v: Vector) -> Any:
        return pyo.quicksum(value * chance for value, chance in prospects(m, i, t, v))

    def quantity(m: Any, v: Vector, name: str, *named: Any) -> Any:
        match name, named:
            case "constant", ():
                return 1
            case "revenue", ():
                return pyo.quicksum(m.pays[i, v] for i in m.bidders)
            case "welfare", ():
                return pyo.quicksum(worth(m, i, known(m, i, v), v) for i in m.bidders)
            case "payment", (i,):
                return m.pays[i, v]
            case "utility", (i,):
                return worth(m, i, known(m, i, v), v) - m.pays[i, v]
            case "share" | "gets" | "chance", _:
                return amount(m, v, *named)
        raise ValueError(f"unknown quantity {name}")

    def summed(m: Any, terms: Iterable[tuple[Any, ...]], v: Vector) -> Any:
        return pyo.quicksum(coefficient * quantity(m, v, *what) for coefficient, *what in terms)

    add_incentives(model, worth, known)
    _add_objective(model, summed)
    _add_requirements(model, summed)
    _add_limits_on_payments(model, prospects, known)


def _with_a_variable(m: Any, expression: Any) -> Any:
    """Pyomo takes no bare number as a row."""
    return expression + 0 * m.pays[m.seats.first()]


def _add_objective(model: Any, summed: Summation) -> None:
    model.objective_terms = pyo.Param(model.support, within=pyo.Any)
    model.minimize = pyo.Param(within=pyo.Boolean, default=False)

    @model.Objective(sense=lambda m: pyo.minimize if m.minimize.value else pyo.maximize)
    def objective(m: Any) -> Any:
        if not m.objective_terms:
            return pyo.Objective.Skip
        m.revenue.deactivate()
        each = (m.probability[v] * summed(m, m.objective_terms[v], v) for v in m.support)
        return _with_a_variable(m, pyo.quicksum(each))


def _add_requirements(model: Any, summed: Summation) -> None:
    model.requirements = pyo.Set()
    model.equations = pyo.Set(within=model.requirements)
    model.always = pyo.Set(within=model.requirements)
    model.slack_terms = pyo.Param(model.requirements, model.profiles, within=pyo.Any)

    def met(m: Any, k: Any, slack: Any) -> Any:
        shortfall = _with_a_variable(m, -slack)
        return shortfall == 0 if k in m.equations else shortfall <= 0

    @model.Constraint(model.requirements - model.always)
    def required(m: Any, k: Any) -> Any:
        """On average over the prior."""
        each = (m.probability[v] * summed(m, m.slack_terms[k, v], v) for v in m.support)
        return met(m, k, pyo.quicksum(each))

    @model.Constraint(model.always, model.profiles)
    def always_required(m: Any, k: Any, v: Vector) -> Any:
        """At each profile, on average over the coins."""
        return met(m, k, summed(m, m.slack_terms[k, v], v))


def _add_limits_on_payments(model: Any, prospects: Prospects, known: Knowledge) -> None:
    model.budget = pyo.Param(model.bidders, within=pyo.Any)
    if not hasattr(model, "within_value"):
        model.within_value = pyo.Param(
            within=pyo.Boolean,
            initialize=lambda m: m.participation.value == "ex-post",
            doc="whether participation holds at each coin",
        )

    @model.Constraint(model.seats)
    def affordable(m: Any, i: str, v: Vector) -> Any:
        """At each coin she pays no more than she has, nor than what she gets there is worth."""
        if i not in m.budget:
            return pyo.Constraint.Skip
        most = m.budget[i]
        if m.within_value.value:
            lots = prospects(m, i, known(m, i, v), v)
            most = pyo.quicksum(min(m.budget[i], value) * chance for value, chance in lots)
        return m.pays[i, v] - most <= 0
