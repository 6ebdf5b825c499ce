"""Any linear program, from its sparse matrix: the form in which the search talks to solvers.

The search adds rows, columns and penalties to a model as it goes, and rescales it to recover exact
values. All of that is data here, so every solver that Pyomo knows can serve it.
"""

from typing import Any

import pyomo.environ as pyo

model = pyo.AbstractModel(name="linear program")

model.columns = pyo.Set()
model.rows = pyo.Set()
model.cost = pyo.Param(model.columns, within=pyo.Reals)
model.bounds = pyo.Param(model.columns, within=pyo.Any, doc="(lower, upper); None is no bound")
model.terms = pyo.Param(model.rows, within=pyo.Any, doc="a list of (column, coefficient)")
model.limit = pyo.Param(model.rows, within=pyo.Reals)
model.equations = pyo.Param(
    within=pyo.Boolean, default=False, doc="whether rows hold with equality"
)

model.x = pyo.Var(model.columns, bounds=lambda m, column: m.bounds[column])


def _objective(m: Any) -> Any:
    return pyo.quicksum(m.cost[column] * m.x[column] for column in m.columns)


def _row(m: Any, row: int) -> Any:
    """Written as `body <= constant`, so that every solver gives its dual the same sign."""
    body = pyo.quicksum(coefficient * m.x[column] for column, coefficient in m.terms[row])
    return body == m.limit[row] if pyo.value(m.equations) else body <= m.limit[row]


model.objective = pyo.Objective(rule=_objective, sense=pyo.maximize)
model.row = pyo.Constraint(model.rows, rule=_row)
