"""Single-parameter bidders (Appendix A.4): a bidder's value is her type times her share.

`outcomes` serves any feasible set. Over the outcomes that a welfare oracle has proposed, it is the
master program of column generation. If the set is not closed downward, T is too small: give it the
whole product of supports, with 0 in each, as `profiles`, and set `everywhere`.

`units` and `slots` describe their sets exactly, without listing them.
"""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from .lottery import add_lottery
from .prior import Vector, add_number_values, at_most, chance_domain, new_model, own
from .rules import add_rules
from .single_item import add_rules_for_winners
from .unit_demand import add_matching


def _outcomes() -> Any:
    model = new_model("outcomes")
    add_number_values(model)
    add_lottery(model)
    model.alpha = pyo.Param(
        model.bidders, model.outcomes, within=pyo.Any, initialize=own, doc="her share in it"
    )

    @model.Expression(model.seats)
    def share(m: Any, i: str, v: Vector) -> Any:
        return pyo.quicksum(m.alpha[i, o] * m.chance[v, o] for o in m.outcomes_at[v])

    def prospects(m: Any, i: str, t: Any, v: Vector) -> Iterator[tuple[Any, Any]]:
        return ((m.value[t] * m.alpha[i, o], m.chance[v, o]) for o in m.outcomes_at[v])

    add_rules(model, prospects, lambda m, v, i: m.share[i, v])
    return model


def _units() -> Any:
    """Further data: `units`, how many bidders can be served."""
    model = new_model("units")
    add_number_values(model)
    model.units = pyo.Param(within=pyo.NonNegativeIntegers)
    model.wins = pyo.Var(model.seats, domain=chance_domain, initialize=0)

    @model.Constraint(model.profiles)
    def supply(m: Any, v: Vector) -> Any:
        return at_most(m.units.value, (m.wins[i, v] for i in m.bidders if (i, v) in m.seats))

    add_rules_for_winners(model)
    return model


def _slots() -> Any:
    """Further data: `goods`, the slots, and the `rate` of each."""
    model = new_model("slots")
    add_number_values(model)
    add_matching(model)
    model.rate = pyo.Param(model.goods, within=pyo.Any)

    @model.Expression(model.seats)
    def share(m: Any, i: str, v: Vector) -> Any:
        return pyo.quicksum(m.rate[j] * m.gets[i, v, j] for j in m.goods)

    def prospects(m: Any, i: str, t: Any, v: Vector) -> Iterator[tuple[Any, Any]]:
        return ((m.value[t] * m.rate[j], m.gets[i, v, j]) for j in m.goods)

    add_rules(model, prospects, lambda m, v, i: m.share[i, v])
    return model


outcomes = _outcomes()
units = _units()
slots = _slots()
