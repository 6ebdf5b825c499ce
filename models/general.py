"""Any outcomes and any values. `chance[v, o]` is that of the outcome o at the bids v.

Further data: `outcomes`, and `value[i, v, o]`, what o is worth to i when the true types are v.
Give it the whole product of supports as `profiles`, and set `everywhere`.
"""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo

from .prior import Vector, chance_domain, new_model
from .rules import add_rules

model = new_model("general")
model.outcomes = pyo.Set()
model.value = pyo.Param(model.seats, model.outcomes, within=pyo.Any)
model.chance = pyo.Var(model.profiles, model.outcomes, domain=chance_domain, initialize=0)
model.within_value = pyo.Param(default=False, doc="participation is on average over the coins")


@model.Constraint(model.profiles)
def one_outcome(m: Any, v: Vector) -> Any:
    """Exactly one outcome happens."""
    return pyo.quicksum(m.chance[v, o] for o in m.outcomes) == 1


def _prospects(m: Any, i: str, true: Vector, v: Vector) -> Iterator[tuple[Any, Any]]:
    return ((m.value[i, true, o], m.chance[v, o]) for o in m.outcomes)


add_rules(model, _prospects, lambda m, v, o: m.chance[v, o], known=lambda m, i, v: v)
