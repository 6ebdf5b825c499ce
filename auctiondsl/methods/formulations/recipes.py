"""An abstract model with its data, and the instance that Pyomo makes of them."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import pyomo.environ as pyo
from pyomo.common.numeric_types import RegisterNumericType
from pyomo.core.base.initializer import InitializerBase

from auctiondsl.lp.backends.through_pyomo import using_pyomo
from auctiondsl.watch import Watch

#: The array entries that a term of a Pyomo expression is counted as, for the limit on size.
TERM_COST = 15


@dataclass(frozen=True)
class ModelRecipe:
    formulation: str
    model: Any
    data: dict[str, Any]
    #: Whether the search for a master's outcomes was cut short.
    stopped: bool = False

    def with_data(self, data: dict[str, Any]) -> "ModelRecipe":
        return replace(self, data=self.data | data)

    def instance(self, watch: Watch | None = None) -> Any:
        """With a watch, it raises `Stopped` when time is up."""
        given = {name: d if isinstance(d, dict) else {None: d} for name, d in self.data.items()}
        with using_pyomo(watch):
            model = _interruptible(self.model, watch) if watch else self.model
            instance = model.create_instance({None: given})
        _forget_rules(instance)
        return instance

    def exact_instance(self, watch: Watch | None = None) -> Any:
        """For data in `Fraction`s. Pyomo keeps them exact, but its writers would print `1/3`."""
        RegisterNumericType(Fraction)
        return self.instance(watch)


def _interruptible(model: Any, watch: Watch) -> Any:
    """A copy that looks at the clock before it builds each row."""

    def watched(rule: Any) -> Any:
        def row(m: Any, *index: Any) -> Any:
            watch.check()
            return rule(m, index[0] if len(index) == 1 else index)

        return row

    copy = model.clone()
    for rows in list(copy.component_objects(pyo.Constraint)):
        replacement = pyo.Constraint(rows.index_set(), rule=watched(rows.rule))
        copy.del_component(rows)
        copy.add_component(rows.local_name, replacement)
    return copy


def _forget_rules(instance: Any) -> None:
    """A built component keeps the function that built it, and a local one cannot be pickled."""
    for component in instance.component_objects():
        for name, value in vars(component).items():
            if isinstance(value, InitializerBase):
                setattr(component, name, None)
