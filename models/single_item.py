"""One item, three ways. In each, `wins[i, v]` is the chance that bidder i wins at the bids v.

`direct` serves every setting. The other two have no payments: each line is offered a random price,
which is all that an optimal mechanism needs under ex-post truthfulness and participation.
"""

import itertools
from typing import Any

import pyomo.environ as pyo

from .prior import Vector, add_number_values, at_most, chance_domain, lines, new_model, own
from .rules import add_rules


def add_rules_for_winners(model: Any) -> None:
    """For a model in which all that a bidder can do is win."""
    add_rules(model, lambda m, i, t, v: [(m.value[t], m.wins[i, v])], lambda m, v, i: m.wins[i, v])


def _direct() -> Any:
    """§3. Rows for staying away take the place of its type 0."""
    model = new_model("direct")
    add_number_values(model)
    model.wins = pyo.Var(model.seats, domain=chance_domain, initialize=0)

    @model.Constraint(model.profiles)
    def one_item(m: Any, v: Vector) -> Any:
        """At most one bidder wins."""
        return at_most(1, (m.wins[i, v] for i in m.bidders if (i, v) in m.seats))

    add_rules_for_winners(model)
    return model


def _priced(name: str) -> Any:
    """The seat (i, v) also stands for a price: i's own bid in v, offered on that line."""

    def earnings(m: Any) -> dict[tuple[str, Vector], Any]:
        earns = {}
        for i, line in lines(m):
            buyers = 0
            for v in reversed(line):
                buyers += m.probability[v] if v in m.support else 0
                earns[i, v] = m.value[own(m, i, v)] * buyers
        return earns

    model = new_model(name)
    add_number_values(model)
    model.earns = pyo.Param(model.seats, within=pyo.Any, initialize=earnings, doc="ψ of D.2")
    return model


def _increments() -> Any:
    """Appendix D.2. `price[i, v]` is its y: the chance that the line is offered just this price."""

    def accepted_prices(m: Any, i: str, v: Vector) -> list[Any]:
        return [m.price[i, w] for w in m.accepted[i, v]] if (i, v) in m.seats else []

    model = _priced("increments")
    model.accepted = pyo.Param(
        model.seats,
        within=pyo.Any,
        initialize=lambda m: {
            (i, v): line[: k + 1] for i, line in lines(m) for k, v in enumerate(line)
        },
        doc="the prices on a bidder's line that her bid reaches",
    )
    model.price = pyo.Var(model.seats, domain=chance_domain, initialize=0)

    @model.Expression(model.bidders, model.profiles)
    def wins(m: Any, i: str, v: Vector) -> Any:
        return pyo.quicksum(accepted_prices(m, i, v))

    @model.Objective(sense=pyo.maximize)
    def revenue(m: Any) -> Any:
        return pyo.quicksum(m.earns[i, v] * m.price[i, v] for i, v in m.seats)

    @model.Constraint(model.profiles)
    def one_item(m: Any, v: Vector) -> Any:
        """At most one bidder accepts her price."""
        return at_most(1, (y for i in m.bidders for y in accepted_prices(m, i, v)))

    return model


def _compact() -> Any:
    """D.2 with running sums, which keep the rows sparse, and only the prices that can earn.

    `accepts[i, v]` is the chance that the line's price is at most this one. The data may give
    `offers`, the prices to consider; by default they are all the bids of positive probability.
    """

    def next_offers(m: Any) -> dict[tuple[str, Vector], Vector | None]:
        above: dict[tuple[str, Vector], Vector | None] = {}
        for i, line in lines(m):
            offers = [v for v in line if (i, v) in m.offers]
            above |= {(i, v): w for v, w in itertools.zip_longest(offers, offers[1:])}
        return above

    def dearest_offers(m: Any) -> dict[tuple[str, Vector], Vector | None]:
        dearest: dict[tuple[str, Vector], Vector | None]
        dearest = dict.fromkeys(itertools.product(m.bidders, m.profiles))
        for i, line in lines(m):
            reached = None
            for v in line:
                dearest[i, v] = reached = v if (i, v) in m.offers else reached
        return dearest

    model = _priced("compact")
    model.offers = pyo.Set(
        dimen=2, initialize=lambda m: [(i, v) for i, v in m.seats if v in m.support]
    )
    model.above = pyo.Param(model.offers, within=pyo.Any, initialize=next_offers)
    model.dearest = pyo.Param(
        model.bidders,
        model.profiles,
        within=pyo.Any,
        initialize=dearest_offers,
        doc="the highest price on a bidder's line that her bid reaches",
    )
    model.accepts = pyo.Var(model.offers, domain=chance_domain, initialize=0)

    @model.Expression(model.bidders, model.profiles)
    def wins(m: Any, i: str, v: Vector) -> Any:
        return m.accepts[i, w] if (w := m.dearest[i, v]) else 0

    @model.Objective(sense=pyo.maximize)
    def revenue(m: Any) -> Any:
        """Each step down in price adds what it earns over the price above it."""
        return pyo.quicksum(
            (m.earns[i, v] - (m.earns[i, w] if (w := m.above[i, v]) else 0)) * m.accepts[i, v]
            for i, v in m.offers
        )

    @model.Constraint(model.offers)
    def monotone(m: Any, i: str, v: Vector) -> Any:
        """A higher bid accepts whatever a lower one does."""
        if not (w := m.above[i, v]):
            return pyo.Constraint.Skip
        return m.accepts[i, v] - m.accepts[i, w] <= 0

    @model.Constraint(model.profiles)
    def one_item(m: Any, v: Vector) -> Any:
        """At most one bidder accepts her price."""
        return at_most(1, (m.accepts[i, w] for i in m.bidders if (w := m.dearest[i, v])))

    return model


direct = _direct()
increments = _increments()
compact = _compact()
