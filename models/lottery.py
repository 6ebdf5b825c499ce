"""A lottery over whole outcomes at each bid vector. `chance[v, o]` is that of the outcome o at v.

Further data: `outcomes`, each a `Vector` of what the bidders get. With the chance that is left,
nobody gets anything. `outcomes_at[v]` may name a few for each profile, as a master program does.
"""

from typing import Any

import pyomo.environ as pyo

from .prior import Vector, at_most, chance_domain


def add_lottery(model: Any) -> None:
    model.outcomes = pyo.Set()
    model.outcomes_at = pyo.Set(model.profiles, initialize=lambda m, v: list(m.outcomes))
    model.columns = pyo.Set(
        dimen=2, initialize=lambda m: [(v, o) for v in m.profiles for o in m.outcomes_at[v]]
    )
    model.chance = pyo.Var(model.columns, domain=chance_domain, initialize=0)

    @model.Constraint(model.profiles)
    def one_outcome(m: Any, v: Vector) -> Any:
        return at_most(1, (m.chance[v, o] for o in m.outcomes_at[v]))
