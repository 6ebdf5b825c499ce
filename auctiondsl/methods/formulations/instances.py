"""An auction as the data of an abstract model. Sizes are counted before anything is built."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from auctiondsl.errors import LimitError
from auctiondsl.exact.lines import Along, crossings
from auctiondsl.exact.numbers import Index, count_text
from auctiondsl.methods.formulations.folded import folded_recipe
from auctiondsl.methods.formulations.outcomes import (
    generated_outcomes,
    listed_outcomes,
    room_for_outcomes,
)
from auctiondsl.methods.formulations.recipes import TERM_COST, ModelRecipe
from auctiondsl.methods.formulations.rules import Convert, as_index, rule_data
from auctiondsl.methods.master.seats import Seats
from auctiondsl.models import additive, bundles, general, single_item, single_parameter, unit_demand
from auctiondsl.models.prior import Vector
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import FeasibleSet, Slots, Units
from auctiondsl.problem.markets.valuations import Additive, UnitDemand
from auctiondsl.problem.types import Allocation, Lot, Type
from auctiondsl.watch import Watch


def recipe(
    auction: Auction, formulation: str | None, number: Convert, solver: str | None, watch: Watch
) -> ModelRecipe:
    """The formulation must apply to the auction. `solver` and `watch` serve to find a master."""
    if formulation == "folded":
        return folded_recipe(auction, number)
    data = _Data(auction, number)
    if auction.valuation == "single-item" and auction.for_revenue_alone:
        return data.single_item(formulation or ("compact" if auction.by_prices else "direct"))
    seats = Seats(auction)
    if formulation != "master" and (whole := data.whole(seats, formulation)):
        return whole
    outcomes, stopped = generated_outcomes(seats, solver, watch)
    data.require_room("master", _terms(seats, list(map(len, outcomes))))
    return ModelRecipe("master", *data.lotteries(seats, outcomes), stopped)


def _terms(seats: Seats, widths: Sequence[int] | int) -> int:
    """About how many terms the rules have, if a lot at each bid vector has `widths`."""
    width = np.broadcast_to(np.add(widths, 1), len(seats.points))[seats.point]
    uses = np.diff(seats.bounds)[seats.line]
    if seats.auction.bayesian:
        uses = np.where(seats.mass != 0, uses, 1)
    return int(width @ (2 * uses + len(seats.auction.requirements)))


class _Data:
    def __init__(self, auction: Auction, number: Convert) -> None:
        self._auction, self._number = auction, number
        self._axes = [list(map(as_index, axis)) for axis in auction.axes]
        self._types: dict[Type, Any] = {t: as_index(t) for axis in auction.axes for t in axis}

    def require_room(self, formulation: str, terms: int) -> None:
        if terms > (most := self._auction.room(TERM_COST)):
            hint = "Use fewer bidders or coarser values, or raise the limit with --max-profiles."
            if self._auction.by_prices and formulation != "compact":
                hint = f"The formulation compact is far smaller.\n{hint}"
            size = f"has {count_text(terms)} terms; the limit is {most:,}"
            raise LimitError(f"as a Pyomo model, the formulation {formulation} {size}", hint)

    def _vectors(self, points: Index) -> list[Vector]:
        return [Vector(map(list.__getitem__, self._axes, point)) for point in points.tolist()]

    def _prior(self, points: Index | None) -> dict[str, Any]:
        auction, joint = self._auction, self._auction.joint
        support = self._vectors(auction.support)
        chances = (self._number(Fraction(w, joint.total)) for w in joint.weights.tolist())
        data = {
            "concept": auction.concept,
            "bidders": list(auction.bidders),
            "support": support,
            "probability": dict(zip(support, chances, strict=True)),
            "everywhere": auction.rounds_down or auction.on_supports,
        }
        return data if points is None else data | {"profiles": self._vectors(points)}

    def _with_payments(self, points: Index | None, **more: Any) -> dict[str, Any]:
        return self._prior(points) | rule_data(self._auction, self._number) | more

    def _number_values(self) -> dict[Any, Any]:
        return {label: self._number(t) for t, label in self._types.items()}

    def _lot_values(self, lots: Sequence[Lot], names: Sequence[Any]) -> dict[Any, Any]:
        return {
            (label, name): self._number(value)
            for t, label in self._types.items()
            for name, value in zip(names, self._auction.market.values(t, lots), strict=True)
        }

    def _bundle(self, lot: Lot) -> Vector:
        return Vector(self._auction.items[j] for j in sorted(lot))

    def _bundles(self, seats: Seats) -> dict[str, Any]:
        names = list(map(self._bundle, seats.lots))
        return {"bundles": names, "value": self._lot_values(seats.lots, names)}

    def _outcome_values(self, seats: Seats) -> dict[str, Any]:
        auction, outcomes = self._auction, list(map(as_index, seats.lots))
        value: dict[Any, Any] = {}
        for point, v in zip(seats.vectors, self._vectors(seats.points), strict=True):
            for i, name in enumerate(auction.bidders):
                values = auction.market.values_at(i, auction.bids_at(point), seats.lots)
                value |= {
                    (name, v, o): self._number(x) for o, x in zip(outcomes, values, strict=True)
                }
        return {"outcomes": outcomes, "value": value}

    def single_item(self, formulation: str) -> ModelRecipe:
        auction, joint = self._auction, self._auction.joint
        grid, count = joint.grid, len(auction.bidders)
        support = grid.keys(joint.index)
        along = [Along(grid, i, support) for i in range(count)]
        points = None
        if formulation == "compact":
            crossed = crossings(grid, [a.keys[a.starts] for a in along], auction.require_room)
            keys = np.union1d(support, crossed)
            self.require_room(formulation, 4 * len(keys) * count)
            points = grid.index(keys)
        else:
            seats = [len(a.starts) * types for a, types in zip(along, grid.shape, strict=True)]
            rows = [joint.size] * count if auction.bayesian else seats
            pairs = sum(n * types for n, types in zip(rows, grid.shape, strict=True))
            terms = 4 * pairs if formulation == "direct" else pairs
            self.require_room(formulation, terms + sum(seats) * count)
        data = self._with_payments(points) if formulation == "direct" else self._prior(points)
        model = getattr(single_item, formulation)
        return ModelRecipe(formulation, model, data | {"value": self._number_values()})

    def whole(self, seats: Seats, formulation: str | None) -> ModelRecipe | None:
        """The whole model. None if that is too large, and a master may stand in for it."""
        auction, name = self._auction, formulation or "direct"
        if described := self._described(seats, name):
            return ModelRecipe(name, *described)
        outcomes = listed_outcomes(seats)
        terms = 0 if outcomes is None else _terms(seats, list(map(len, outcomes)))
        if not formulation and (outcomes is None or terms > auction.room(TERM_COST)):
            return None
        if outcomes is None:
            raise LimitError(
                "the formulation direct lists the outcomes at every bid vector, "
                f"which takes a built-in set and {room_for_outcomes(auction):,} of them at most",
                "`auc solve` without --formulation finds only those that the optimum needs,\n"
                "and `auc compile --formulation master` writes them.",
            )
        self.require_room(name, terms)
        return ModelRecipe(name, *self.lotteries(seats, outcomes))

    def _described(self, seats: Seats, formulation: str) -> tuple[Any, dict[str, Any]] | None:
        """The model that needs no list of outcomes, if there is one."""
        auction, market, width = self._auction, self._auction.market, len(seats.lots)
        more: dict[str, Any]
        if formulation == "relaxation":
            model, more = bundles.relaxation, self._bundles(seats)
            if isinstance(auction.feasible, Units):
                more["units"] = auction.feasible.count
        elif auction.general:
            self.require_room(formulation, _terms(seats, width))
            model, more = general.model, self._outcome_values(seats)
        elif isinstance(market, Additive | UnitDemand):
            model = additive.model if isinstance(market, Additive) else unit_demand.model
            more = {
                "goods": list(auction.items),
                "value": self._lot_values(seats.lots, auction.items),
            }
        elif auction.valuation == "single-item":
            model, more = single_item.direct, {}
        elif isinstance(market, Units):
            model = single_parameter.units
            more = {"units": min(market.count, len(auction.bidders))}
        elif isinstance(market, Slots):
            rates = dict(enumerate(map(self._number, market.rates), start=1))
            model, width = single_parameter.slots, len(rates)
            more = {"goods": list(rates), "rate": rates}
        else:
            return None
        self.require_room(formulation, _terms(seats, width))
        if isinstance(market, FeasibleSet):
            more["value"] = self._number_values()
        return model, self._with_payments(seats.points, **more)

    def lotteries(
        self, seats: Seats, outcomes: list[list[Allocation]]
    ) -> tuple[Any, dict[str, Any]]:
        auction = self._auction
        by_shares = isinstance(auction.market, FeasibleSet)
        lot = as_index if by_shares else self._bundle
        labels = {o: Vector(map(lot, o)) for o in dict.fromkeys(o for at in outcomes for o in at)}
        data = self._with_payments(seats.points, outcomes=list(labels.values()))
        data["outcomes_at"] = {
            v: [labels[o] for o in at] for v, at in zip(data["profiles"], outcomes, strict=True)
        }
        if not by_shares:
            return bundles.assignments, data | self._bundles(seats)
        alpha = {
            (i, label): self._number(share)
            for outcome, label in labels.items()
            for i, share in zip(auction.bidders, outcome, strict=True)
        }
        return single_parameter.outcomes, data | {"alpha": alpha, "value": self._number_values()}
