"""Additive bidders (Appendix A.1). `gets[i, v, j]` is the chance that i gets item j at the bids v.

Further data: `goods`, the items' names. A type is a `Vector` with a value for each.
"""

from typing import Any

import pyomo.environ as pyo

from .incentives import add_incentives
from .prior import Vector, at_most, chance_domain, new_model


def add_goods(model: Any) -> None:
    model.goods = pyo.Set()
    model.gets = pyo.Var(model.seats, model.goods, domain=chance_domain, initialize=0)

    @model.Constraint(model.profiles, model.goods)
    def one_owner(m: Any, v: Vector, j: Any) -> Any:
        """At most one bidder gets it."""
        return at_most(1, (m.gets[i, v, j] for i in m.bidders if (i, v) in m.seats))


def add_item_values(model: Any) -> None:
    model.value = pyo.Param(
        model.types, model.goods, within=pyo.Any, initialize=lambda m, t, j: t[m.goods.ord(j) - 1]
    )


def worth(m: Any, i: str, t: Any, v: Vector) -> Any:
    return pyo.quicksum(m.value[t, j] * m.gets[i, v, j] for j in m.goods)


model = new_model("additive")
add_goods(model)
add_item_values(model)
add_incentives(model, worth)
