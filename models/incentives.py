"""Payments, truthfulness and participation, for any model that says what a bidder's lot is worth.

Data that they may be given, beside `concept`:

    participation   ex-post (the default) or interim
    subsidies       forbidden (the default) or allowed

Every row is written `body <= constant`, so that all solvers give its dual the same sign.
"""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import pyomo.environ as pyo

from .prior import Vector, instead, lines, own

#: `f(m, i, t, v)` is what bidder i, if her true type is t, makes of the result at the bids v.
Appraisal = Callable[[Any, str, Any, Vector], Any]


def add_incentives(model: Any, worth: Appraisal) -> None:
    def utility(m: Any, i: str, t: Any, v: Vector) -> Any:
        return worth(m, i, t, v) - m.pays[i, v]

    _add_payments(model)
    _add_beliefs(model)
    _add_dominant_truth(model, utility)
    _add_bayesian_truth(model, utility)
    _add_participation(model, utility)


def _add_payments(model: Any) -> None:
    model.subsidies = pyo.Param(within={"forbidden", "allowed"}, default="forbidden")
    model.pays = pyo.Var(
        model.seats,
        domain=lambda m, i, v: (
            pyo.Reals if m.subsidies.value == "allowed" else pyo.NonNegativeReals
        ),
        initialize=0,
    )

    @model.Objective(sense=pyo.maximize)
    def revenue(m: Any) -> Any:
        return pyo.quicksum(m.probability[v] * m.pays[i, v] for v in m.support for i in m.bidders)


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


def _add_dominant_truth(model: Any, utility: Appraisal) -> None:
    def lies(m: Any) -> list[tuple[str, Vector, Any]]:
        if m.concept.value == "bayesian":
            return []
        return [(i, v, own(m, i, w)) for i, line in lines(m) for v in line for w in line if w != v]

    model.lies = pyo.Set(dimen=3, initialize=lies)

    @model.Constraint(model.lies)
    def truthful(m: Any, i: str, v: Vector, lie: Any) -> Any:
        """Whatever the others bid, a lie gains nothing."""
        t = own(m, i, v)
        return utility(m, i, t, instead(m, i, v, lie)) - utility(m, i, t, v) <= 0


def _add_bayesian_truth(model: Any, utility: Appraisal) -> None:
    def lies(m: Any) -> list[tuple[str, Any, Any]]:
        if m.concept.value != "bayesian":
            return []
        return [(i, t, lie) for i, t in m.believers for lie in m.types_of[i] if lie != t]

    model.bayesian_lies = pyo.Set(dimen=3, initialize=lies)

    @model.Constraint(model.bayesian_lies)
    def truthful_on_average(m: Any, i: str, t: Any, lie: Any) -> Any:
        """Given only her own type, a lie gains nothing."""
        gains = (
            chance * (utility(m, i, t, instead(m, i, v, lie)) - utility(m, i, t, v))
            for v, chance in m.belief[i, t]
        )
        return pyo.quicksum(gains) <= 0


def _add_participation(model: Any, utility: Appraisal) -> None:
    model.participation = pyo.Param(within={"ex-post", "interim"}, default="ex-post")

    @model.Constraint(model.seats)
    def stays(m: Any, i: str, v: Vector) -> Any:
        """She pays at most her value. Split in proportion to value, that holds at every coin."""
        if m.participation.value != "ex-post":
            return pyo.Constraint.Skip
        return -utility(m, i, own(m, i, v), v) <= 0

    @model.Constraint(model.believers)
    def stays_on_average(m: Any, i: str, t: Any) -> Any:
        """Given only her own type, she expects no loss."""
        if m.participation.value != "interim":
            return pyo.Constraint.Skip
        return pyo.quicksum(-chance * utility(m, i, t, v) for v, chance in m.belief[i, t]) <= 0
