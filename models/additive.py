"""Additive bidders (Appendix A.1). `gets[i, v, j]` is the chance that i gets item j at the bids v.

Further data: `goods`, the items' names. A type is a `Vector` with a value for each.
"""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from .prior import Vector, at_most, chance_domain, new_model
from .rules import add_rules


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


def add_rules_for_items(model: Any) -> None:
    def prospects(m: Any, i: str, t: Any, v: Vector) -> Iterator[tuple[Any, Any]]:
        return ((m.value[t, j], m.gets[i, v, j]) for j in m.goods)

    add_rules(model, prospects, lambda m, v, i, j: m.gets[i, v, j])


model = new_model("additive")
add_goods(model)
add_item_values(model)
add_rules_for_items(model)


@model.BuildCheck()
def budgets_need_no_bundles(m: Any) -> bool:
    """What she can pay at a coin depends on her whole bundle. `bundles.assignments` has that."""
    return not (m.budget and m.within_value.value)
