"""Unit-demand bidders (Appendix A.2): the additive model, with one item a bidder at most.

Chances that obey both kinds of row are a lottery over matchings (Birkhoff and von Neumann).
"""

from typing import Any

from .additive import add_goods, add_item_values, add_rules_for_items
from .prior import Vector, at_most, new_model


def add_matching(model: Any) -> None:
    add_goods(model)

    @model.Constraint(model.seats)
    def one_each(m: Any, i: str, v: Vector) -> Any:
        return at_most(1, (m.gets[i, v, j] for j in m.goods))


model = new_model("unit demand")
add_matching(model)
add_item_values(model)
add_rules_for_items(model)
