"""A proof by multipliers on incentives as a derivation, in the model with payments."""

import math
from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from typing import Any

from auctiondsl.certificates.proofs import Branch, Incentive, IncentiveProof, Incentives
from auctiondsl.errors import InputError, LimitError
from auctiondsl.exact.matching import best_matching
from auctiondsl.exporting.derivation import (
    Combination,
    Constraint,
    Derivation,
    LeftSide,
    Number,
    left_over,
    summed,
)
from auctiondsl.exporting.labels import Labels
from auctiondsl.mechanisms.tables import Point
from auctiondsl.methods.formulations.outcomes import all_outcomes, room_for_outcomes
from auctiondsl.methods.master.supply import has_description
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import Slots, Units
from auctiondsl.problem.markets.valuations import Additive
from auctiondsl.problem.types import Lot


class _Problem:
    """What the supplies at all bid vectors share."""

    def __init__(self, auction: Auction, derivation: Derivation, labels: Labels) -> None:
        self.auction, self.derivation, self.labels = auction, derivation, labels
        self.lots = auction.market.lots(auction.axes)

    def shown(self, lot: Lot) -> Any:
        items = self.auction.items
        return tuple(items[j] for j in sorted(lot)) if isinstance(lot, frozenset) else lot

    def chance(self, what: str, *index: Any) -> int:
        return self.derivation.variable(self.labels.name(what, *index), self.auction.deterministic)

    def at_most(self, limit: int, variables: list[int], what: str, *index: Any) -> Constraint:
        name = self.labels.name(what, *index)
        return self.derivation.row(name, lambda: dict.fromkeys(variables, 1), limit)


class _Described:
    """The supply at a bid vector, by a chance for each bidder and lot."""

    def __init__(self, problem: _Problem, point: Point) -> None:
        self._problem, self._bids = problem, problem.auction.bids_at(point)
        self._gets = [
            [problem.chance("gets", who, self._bids, problem.shown(lot)) for lot in problem.lots]
            for who in problem.auction.bidders
        ]

    def gets(self, bidder: int, lot: int) -> LeftSide:
        return {self._gets[bidder][lot]: 1}

    def _prices(self, weights: list[list[Number]]) -> list[tuple[Number, int]]:
        """For each lot, a price at which demand meets supply, and the number of copies."""
        market, lots = self._problem.auction.market, self._problem.lots
        if isinstance(market, Additive):
            return [(max(column), 1) for column in zip(*weights, strict=True)]
        if isinstance(market, Units):
            losers = sorted((w for (w,) in weights), reverse=True)[market.count :]
            return [(max(losers, default=0), market.count)]
        if not isinstance(market, Slots):
            return [(price, 1) for price in best_matching(weights)[1]]
        slots = list(
            zip(market.rates, best_matching(market.by_slot(weights, lots))[1], strict=False)
        )
        highest = max(map(max, weights))
        return [
            (min((p for rate, p in slots if rate == lot), default=highest), market.rates.count(lot))
            for lot in lots
        ]

    def cover(self, left: LeftSide) -> Iterator[tuple[Constraint, Number]]:
        problem = self._problem
        weights = [[max(left.get(x, 0), 0) for x in row] for row in self._gets]
        prices = [(max(price, 0), copies) for price, copies in self._prices(weights)]
        for k, (price, copies) in enumerate(prices):
            if price:
                takers, lot = [row[k] for row in self._gets], problem.shown(problem.lots[k])
                yield problem.at_most(copies, takers, "supply", self._bids, lot), price
        # An additive bidder may get several lots, but their prices leave her no surplus.
        for who, own, row in zip(problem.auction.bidders, self._gets, weights, strict=True):
            if (surplus := max(w - p for w, (p, _) in zip(row, prices, strict=True))) > 0:
                yield problem.at_most(1, own, "one_each", who, self._bids), surplus


class _Listed:
    """The supply at a bid vector, by a chance for each outcome."""

    def __init__(self, problem: _Problem, outcomes: list[tuple[Lot, ...]], point: Point) -> None:
        self._problem, self._bids = problem, problem.auction.bids_at(point)
        self._chances = []
        self._gets: dict[tuple[int, Lot], dict[int, int]] = defaultdict(dict)
        for outcome in outcomes:
            chance = problem.chance("chance", self._bids, tuple(map(problem.shown, outcome)))
            self._chances.append(chance)
            for held in enumerate(outcome):
                self._gets[held][chance] = 1

    def gets(self, bidder: int, lot: int) -> LeftSide:
        return self._gets[bidder, self._problem.lots[lot]]

    def cover(self, left: LeftSide) -> Iterator[tuple[Constraint, Number]]:
        if (best := max((left.get(x, 0) for x in self._chances), default=0)) > 0:
            yield self._problem.at_most(1, self._chances, "one_outcome", self._bids), best


def _supply(problem: _Problem) -> "partial[_Described] | partial[_Listed]":
    auction = problem.auction
    if has_description(auction.market):
        return partial(_Described, problem)
    most = room_for_outcomes(auction) // auction.joint.size
    everyone = frozenset(range(len(auction.bidders)))
    if (outcomes := all_outcomes(auction, problem.lots, everyone, most)) is None:
        raise LimitError(
            "a VIPR file lists every outcome at every bid vector, "
            f"which takes a built-in set and, for this prior, {most:,} outcomes at most",
            "`auc verify` checks the certificate without listing them.",
        )
    return partial(_Listed, problem, outcomes)


class IncentiveDerivation:
    def __init__(self, auction: Auction, derivation: Derivation, labels: Labels) -> None:
        self._auction, self._derivation, self._labels = auction, derivation, labels
        self._problem = _Problem(auction, derivation, labels)
        self._new_supply = _supply(self._problem)
        self._supplies: dict[Point, _Described | _Listed] = {}
        self._pays = cache(self._new_payment)
        lots, joint = self._problem.lots, auction.joint
        self._values = [[auction.market.values(t, lots) for t in axis] for axis in auction.axes]
        self._whole = auction.deterministic and auction.ex_post and auction.for_revenue_alone
        values = (v for axis in self._values for row in axis for v in row)
        #: Payments are counted in parts of this.
        self._unit = math.lcm(*{v.denominator for v in values}) if self._whole else 1
        self.problem = "pays(i,v) is bidder i's expected payment at the bids v."
        if self._whole:
            self.problem = (
                f"pays(i,v) is bidder i's payment at the bids v, times {self._unit}. It is taken "
                "to be whole, as the highest payments that suit a deterministic allocation are."
            )
        self._revenue: dict[int, Fraction] = {}
        self._beliefs: dict[tuple[int, int], list[tuple[Point, Fraction]]] = defaultdict(list)
        for places, weight in zip(auction.support.tolist(), joint.weights.tolist(), strict=True):
            point, chance = tuple(places), Fraction(weight, joint.total)
            for i, truth in enumerate(point):
                self._revenue[self._pays(i, point)] = chance / self._unit
                self._beliefs[i, truth].append((point[:i] + point[i + 1 :], chance))

    def _new_payment(self, bidder: int, point: Point) -> int:
        auction = self._auction
        name = self._labels.name("pays", auction.bidders[bidder], auction.bids_at(point))
        return self._derivation.variable(name, self._whole, auction.subsidies == "allowed")

    def _supply(self, point: Point) -> _Described | _Listed:
        if point not in self._supplies:
            self._supplies[point] = self._new_supply(point)
        return self._supplies[point]

    def _gain(self, row: Incentive) -> LeftSide:
        """What a type gains by the lie, or by staying away."""
        i, values = row.bidder, self._values[row.bidder][row.truth]
        faced = self._beliefs[i, row.truth] if row.others is None else [(row.others, Fraction(1))]
        parts: list[tuple[LeftSide, Number]] = []
        for others, chance in faced:
            for bid, weight in ((row.truth, -chance), (row.lie, chance)):
                if bid is not None:
                    point = (*others[:i], bid, *others[i:])
                    supply = self._supply(point)
                    parts += [(supply.gets(i, k), weight * v) for k, v in enumerate(values) if v]
                    parts.append(({self._pays(i, point): 1}, -weight / self._unit))
        return summed(parts)

    def _incentive(self, row: Incentive) -> Constraint:
        auction, i = self._auction, row.bidder
        what, truth = "stays" if row.lie is None else "truthful", auction.axes[i][row.truth]
        if row.others is None:
            what += "_on_average"
        else:
            truth = auction.bids_at((*row.others[:i], row.truth, *row.others[i:]))
        lie = [] if row.lie is None else [auction.axes[i][row.lie]]
        name = self._labels.name(what, auction.bidders[i], truth, *lie)
        return self._derivation.row(name, lambda: self._gain(row), 0)

    def _question(self, branch: Branch) -> LeftSide:
        if branch.lot not in self._problem.lots:
            raise InputError("a branch of this proof asks about nothing that a VIPR file can name")
        return self._supply(branch.point).gets(branch.bidder, self._problem.lots.index(branch.lot))

    def _case(self, multipliers: Incentives, answers: Combination) -> Constraint:
        used = answers + [(self._incentive(row), factor) for row, factor in multipliers]
        left = left_over(self._revenue, used)
        used += [pair for supply in self._supplies.values() for pair in supply.cover(left)]
        return self._derivation.combined(self._revenue, used)

    def bound(self, proof: IncentiveProof) -> Constraint:
        bound = self._derivation.by_cases(proof.tree, self._question, self._case)
        steps = self._unit * self._auction.joint.total
        return self._derivation.on_lattice(bound, steps) if self._whole else bound
