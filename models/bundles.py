"""Bidders who value bundles, such as OXS and XOR bidders (Appendix A.3).

Further data: `bundles`, each a `Vector` of items' names, and `value[t, bundle]` for every type.
"""

from typing import Any

import pyomo.environ as pyo

from .incentives import add_incentives
from .lottery import add_lottery
from .prior import Vector, at_most, chance_domain, new_model, own


def _valued(name: str) -> Any:
    model = new_model(name)
    model.bundles = pyo.Set()
    model.value = pyo.Param(model.types, model.bundles, within=pyo.Any)
    return model


def _assignments() -> Any:
    """The exact model. An outcome gives each bidder a bundle, which may be empty."""

    def worth(m: Any, i: str, t: Any, v: Vector) -> Any:
        held = ((own(m, i, o), m.chance[v, o]) for o in m.outcomes_at[v])
        return pyo.quicksum(m.value[t, bundle] * chance for bundle, chance in held if bundle)

    model = _valued("assignments")
    add_lottery(model)
    add_incentives(model, worth)
    return model


def _relaxation() -> Any:
    """The bundle LP of Appendix A. Only an upper bound: no lottery need have these chances."""

    def worth(m: Any, i: str, t: Any, v: Vector) -> Any:
        return pyo.quicksum(m.value[t, bundle] * m.gets[i, v, bundle] for bundle in m.bundles)

    model = _valued("relaxation")
    model.goods = pyo.Set(initialize=lambda m: sorted({j for bundle in m.bundles for j in bundle}))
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

    add_incentives(model, worth)
    return model


assignments = _assignments()
relaxation = _relaxation()
