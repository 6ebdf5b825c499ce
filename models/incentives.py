"""Payments, truthfulness and participation, for any model that says what a bidder's lot is worth.

Data that they may be given, beside `concept`:

    participation   ex-post (the default), interim or none
    subsidies       forbidden (the default) or allowed
    payments        allowed (the default) or forbidden
    any_lie         False to consider only `possible_lies`, each a bidder, her type and her report

Every row is written `body <= constant`, so that all solvers give its dual the same sign.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from .prior import Vector, instead, lines, own

#: `f(m, i, t, v)` is what bidder i, if her true type is t, makes of the result at the bids v.
Appraisal = Callable[[Any, str, Any, Vector], Any]
#: `f(m, i, v)` is what her values depend on, if the true types are v: usually just her own.
Knowledge = Callable[[Any, str, Vector], Any]
#: `f(m, i, true, v)` is bidder i's utility at the bids v, if these are the true types.
Utility = Callable[[Any, str, Vector, Vector], Any]


def add_incentives(model: Any, worth: Appraisal, known: Knowledge = own) -> None:
    def utility(m: Any, i: str, true: Vector, v: Vector) -> Any:
        return worth(m, i, known(m, i, true), v) - m.pays[i, v]

    model.any_lie = pyo.Param(within=pyo.Boolean, default=True)
    model.possible_lies = pyo.Set(dimen=3)
    _add_payments(model)
    _add_beliefs(model)
    _add_dominant_truth(model, utility)
    _add_bayesian_truth(model, utility)
    _add_participation(model, utility)


def _may_lie(m: Any, i: str, t: Any, lie: Any) -> bool:
    return lie != t and (m.any_lie.value or (i, t, lie) in m.possible_lies)


def _add_payments(model: Any) -> None:
    def domain(m: Any, *_: Any) -> Any:
        subsidised = m.subsidies.value == m.payments.value == "allowed"
        return pyo.Reals if subsidised else pyo.NonNegativeReals

    model.subsidies = pyo.Param(within={"forbidden", "allowed"}, default="forbidden")
    model.payments = pyo.Param(within={"forbidden", "allowed"}, default="allowed")
    model.pays = pyo.Var(model.seats, domain=domain, initialize=0)

    @model.Objective(sense=pyo.maximize)
    def revenue(m: Any) -> Any:
        return pyo.quicksum(m.probability[v] * m.pays[i, v] for v in m.support for i in m.bidders)

    @model.Constraint(model.seats)
    def moneyless(m: Any, i: str, v: Vector) -> Any:
        return m.pays[i, v] <= 0 if m.payments.value == "forbidden" else pyo.Constraint.Skip


def _add_beliefs(model: Any) -> None:
    def beliefs(m: Any) -> dict[tuple[str, Any], list[tuple[Vector, Any]]]:
        given = defaultdict(list)
        for i in m.bidders:
            for v in m.support:
                given[i, own(m, i, v)].append(v)
        likely = {key: sum(m.probability[v] for v in listed) for key, listed in given.items()}
        return {key: [(v, m.probability[v] / likely[key]) for v in given[key]] for key in given}

    model.believers = pyo.Set(
        dimen=2, initialize=lambda m: [(i, t) for i in m.bidders for t in m.types_of[i]]
    )
    model.belief = pyo.Param(
        model.believers,
        within=pyo.Any,
        initialize=beliefs,
        doc="the profiles in which a bidder has a type, each with its probability given that",
    )


def _add_dominant_truth(model: Any, utility: Utility) -> None:
    def lies(m: Any) -> list[tuple[str, Vector, Any]]:
        if m.concept.value == "bayesian":
            return []
        found = []
        for i, line in lines(m):
            bids = {v: own(m, i, v) for v in line}
            pairs = itertools.product(bids.items(), bids.values())
            found += [(i, v, lie) for (v, t), lie in pairs if _may_lie(m, i, t, lie)]
        return found

    model.lies = pyo.Set(dimen=3, initialize=lies)

    @model.Constraint(model.lies)
    def truthful(m: Any, i: str, v: Vector, lie: Any) -> Any:
        """Whatever the others bid, a lie gains nothing."""
        return utility(m, i, v, instead(m, i, v, lie)) - utility(m, i, v, v) <= 0


def _add_bayesian_truth(model: Any, utility: Utility) -> None:
    def lies(m: Any) -> list[tuple[str, Any, Any]]:
        if m.concept.value != "bayesian":
            return []
        every = ((i, t, lie) for i, t in m.believers for lie in m.types_of[i])
        return [lie for lie in every if _may_lie(m, *lie)]

    model.bayesian_lies = pyo.Set(dimen=3, initialize=lies)

    @model.Constraint(model.bayesian_lies)
    def truthful_on_average(m: Any, i: str, t: Any, lie: Any) -> Any:
        """Given only her own type, a lie gains nothing."""
        gains = (
            chance * (utility(m, i, v, instead(m, i, v, lie)) - utility(m, i, v, v))
            for v, chance in m.belief[i, t]
        )
        return pyo.quicksum(gains) <= 0


def _add_participation(model: Any, utility: Utility) -> None:
    model.participation = pyo.Param(within={"ex-post", "interim", "none"}, default="ex-post")

    @model.Constraint(model.seats)
    def stays(m: Any, i: str, v: Vector) -> Any:
        """She pays at most her value. Split in proportion to value, that holds at every coin."""
        if m.participation.value != "ex-post":
            return pyo.Constraint.Skip
        return -utility(m, i, v, v) <= 0

    @model.Constraint(model.believers)
    def stays_on_average(m: Any, i: str, t: Any) -> Any:
        """Given only her own type, she expects no loss."""
        if m.participation.value != "interim":
            return pyo.Constraint.Skip
        return pyo.quicksum(-chance * utility(m, i, v, v) for v, chance in m.belief[i, t]) <= 0
