"""A symmetric auction as the data of `models/folded.py`."""

from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

from auctiondsl.methods.formulations.outcomes import all_outcomes, room_for_outcomes
from auctiondsl.methods.formulations.recipes import TERM_COST, ModelRecipe
from auctiondsl.methods.formulations.rules import Convert, as_index
from auctiondsl.methods.symmetric.method import folded_prior
from auctiondsl.methods.symmetric.symmetry import PerBidder, valuer
from auctiondsl.models import folded
from auctiondsl.models.prior import Vector
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import Outcomes, Slots
from auctiondsl.problem.markets.valuations import Additive, Items, UnitDemand
from auctiondsl.problem.rules import REVENUE, Linear
from auctiondsl.problem.types import Lot


def _allocations(auction: Auction, lots: tuple[Lot, ...]) -> Iterable[Iterable[Lot]]:
    """Lists of lots to hand out. Any feasible one is among them, or a part of one of them."""
    market, bidders = auction.market, len(auction.bidders)
    if auction.general:
        return [[lot] * bidders for lot in lots]
    if isinstance(market, Outcomes):
        return [(), *market.shares]
    if isinstance(market, Additive | UnitDemand | Slots):
        return [market.rates if isinstance(market, Slots) else lots]
    if isinstance(market, Items):
        most = room_for_outcomes(auction)
        listed = all_outcomes(auction, lots, frozenset(range(market.count)), most)
        if listed is None:
            raise auction.too_large(f"the items can be handed out in more than {most:,} ways")
        return [(), *listed]
    # What is left serves any bidders at all, up to some number of them.
    served = ((*lots * k, *[market.nothing] * (bidders - k)) for k in range(bidders, -1, -1))
    return [next(filter(market.allows, served))]


def _lot_index(auction: Auction, lot: Lot) -> Any:
    return (
        Vector(auction.items[j] for j in sorted(lot))
        if isinstance(lot, frozenset)
        else as_index(lot)
    )


def folded_recipe(auction: Auction, number: Convert) -> ModelRecipe:
    prior, market = folded_prior(auction, "the formulation folded"), auction.market
    types = {kind: as_index(kind) for kind in prior.types}
    lots = {lot: _lot_index(auction, lot) for lot in market.lots((prior.types,))}
    counted = (
        Counter(lots[x] for x in own if x in lots) for own in _allocations(auction, tuple(lots))
    )
    patterns = list({frozenset(copies.items()): dict(copies) for copies in counted}.values())
    width = 1 + sum(map(len, patterns))
    terms = len(prior.lines) * len(types) * width * (2 * len(types) + len(auction.requirements))
    auction.require_room(terms, "terms in the formulation folded", TERM_COST)

    def table(amount: Any) -> dict[Any, Any]:
        return {(types[t], lots[lot]): number(amount(t, lot)) for t in types for lot in lots}

    def expression(linear: Linear) -> list[Any]:
        part = PerBidder(auction, linear)
        return [number(part.constant), number(part.on_payment), table(part.on_lot)]

    value, rules = valuer(auction), dict(enumerate(auction.requirements, start=1))
    moneyless = auction.payments == "forbidden"
    budget = Fraction(0) if moneyless else auction.budget(0)
    payable = {}
    if budget and auction.pays_within_value:
        payable = table(lambda t, lot: min(budget, value(t, lot)))
    chances = {Vector(v): number(Fraction(w, prior.total)) for v, w in prior.weights.items()}
    pairs = ((true, told) for true in types for told in types if true != told)
    data = {
        "types": list(types.values()),
        "lots": list(lots.values()),
        "value": table(value),
        "lines": list(map(Vector, prior.lines)),
        "support": list(chances),
        "probability": chances,
        "patterns": list(range(1, len(patterns) + 1)),
        "copies": dict(enumerate(patterns, start=1)),
        "exhaustive": not market.downward_closed,
        "additive": isinstance(market, Additive),
        "bayesian": auction.bayesian,
        "participation": auction.participation,
        "payment_bounds": [
            0 if moneyless or auction.subsidies == "forbidden" else None,
            None if budget is None else number(budget),
        ],
        "payable": payable,
        "lies": [(types[t], types[r]) for t, r in pairs if auction.may_lie(0, t, r)],
        "wanted": expression(auction.objective.linear),
        "minimize": auction.objective.minimize,
        "objective_name": "revenue" if auction.objective == REVENUE else "objective",
        "requirements": list(rules),
        "slack": {k: expression(rule.slack) for k, rule in rules.items()},
        "equations": [k for k, rule in rules.items() if rule.equation],
        "always": [k for k, rule in rules.items() if rule.always],
    }
    return ModelRecipe("folded", folded.model, data)
