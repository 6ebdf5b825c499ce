"""Bidders who value bundles, such as OXS and XOR bidders (Appendix A.3).

Further data: `bundles`, each a `Vector` of items' names, and `value[t, bundle]` for every type.
Additive and unit-demand bidders come here too, if a rule looks at whole bundles.
"""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from .lottery import add_lottery
from .prior import Vector, at_most, chance_domain, new_model, own
from .rules import add_rules


def _valued(name: str) -> Any:
    model = new_model(name)
    model.bundles = pyo.Set()
    model.value = pyo.Param(model.types, model.bundles, within=pyo.Any)
    return model


def _assignments() -> Any:
    """The exact model. An outcome gives each bidder a bundle, which may be empty."""

    def prospects(m: Any, i: str, t: Any, v: Vector) -> Iterator[tuple[Any, Any]]:
        held = ((own(m, i, o), m.chance[v, o]) for o in m.outcomes_at[v])
        return ((m.value[t, bundle], chance) for bundle, chance in held if bundle)

    def gets_item(m: Any, v: Vector, i: str, j: str) -> Any:
        return pyo.quicksum(m.chance[v, o] for o in m.outcomes_at[v] if j in own(m, i, o))

    model = _valued("assignments")
    add_lottery(model)
    add_rules(model, prospects, gets_item)
    return model


def _relaxation() -> Any:
    """The bundle LP of Appendix A. Only a bound: no lottery need have these chances.

    It may be given `units`, how many items can be handed out in all.
    """

    def prospects(m: Any, i: str, t: Any, v: Vector) -> Iterator[tuple[Any, Any]]:
        return ((m.value[t, bundle], m.gets[i, v, bundle]) for bundle in m.bundles)

    def gets_item(m: Any, v: Vector, i: str, j: str) -> Any:
        return pyo.quicksum(m.gets[i, v, bundle] for bundle in m.bundles if j in bundle)

    model = _valued("relaxation")
    model.goods = pyo.Set(initialize=lambda m: sorted({j for bundle in m.bundles for j in bundle}))
    model.units = pyo.Param(within=pyo.NonNegativeIntegers, initialize=lambda m: len(m.goods))
    model.gets = pyo.Var(model.seats, model.bundles, domain=chance_domain, initialize=0)

    @model.Constraint(model.seats)
    def one_each(m: Any, i: str, v: Vector) -> Any:
        """A bidder gets one bundle at most."""
        return at_most(1, (m.gets[i, v, bundle] for bundle in m.bundles))

    @model.Constraint(model.profiles, model.goods)
    def one_owner(m: Any, v: Vector, j: str) -> Any:
        """On average, an item is given out at most once."""
        seated = [i for i in m.bidders if (i, v) in m.seats]
        return at_most(1, (m.gets[i, v, b] for b in m.bundles if j in b for i in seated))

    @model.Constraint(model.profiles)
    def supply(m: Any, v: Vector) -> Any:
        seated = [i for i in m.bidders if (i, v) in m.seats]
        if m.units.value >= len(m.goods) or not seated:
            return pyo.Constraint.Skip
        handed_out = (len(b) * m.gets[i, v, b] for b in m.bundles for i in seated)
        return pyo.quicksum(handed_out) <= m.units.value

    add_rules(model, prospects, gets_item)
    return model


assignments = _assignments()
relaxation = _relaxation()
