"""A solution of `direct`, read as a table of lotteries and multipliers on incentives."""

from collections import defaultdict
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from auctiondsl.certificates.proofs import Branch, Incentive, IncentiveProof, Incentives, Leaf
from auctiondsl.exact.numbers import Index, Rationals
from auctiondsl.lp.branching import Node, Search
from auctiondsl.mechanisms.lotteries import item_by_item, matchings, systematic
from auctiondsl.mechanisms.tables import Entry, Point, TableMechanism, line_of
from auctiondsl.methods.formulations.extraction import Member, ModelProgram
from auctiondsl.methods.through_models.questions import Questions
from auctiondsl.methods.through_models.reading import Places, multipliers
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import FeasibleSet, Slots
from auctiondsl.problem.markets.valuations import Additive
from auctiondsl.problem.types import Allocation, Lot

Lottery = list[tuple[Fraction, Allocation]]
#: A bidder's position, and that of an item or a slot.
Pair = tuple[int, int]


class ByTables:
    """The model's chances are of whole outcomes (`chance`), or of pairs (`gets`, `wins`)."""

    def __init__(self, auction: Auction, instance: Any, model: ModelProgram) -> None:
        self._auction, self._model, self._places = auction, model, Places(auction)
        self._instance = instance
        self._items = {name: j for j, name in enumerate(auction.items)}
        self._payments: dict[tuple[int, Point], int] = {}
        self._outcomes: dict[Point, list[tuple[int, Allocation]]] = defaultdict(list)
        self._pairs: dict[Point, list[tuple[int, Pair]]] = defaultdict(list)
        for column, variable in enumerate(model.variables):
            self._file(column, variable)
        self.questions = Questions(self._questions())

    def _file(self, column: int, variable: Member) -> None:
        bidder, point = self._places.bidder, self._places.point
        match variable:
            case "pays", (i, v):
                self._payments[bidder[i], point(v)] = column
            case "chance", (v, outcome):
                self._outcomes[point(v)].append((column, self._allocation(outcome)))
            case "wins", (i, v):
                self._pairs[point(v)].append((column, (bidder[i], 0)))
            case "gets", (i, v, good):
                pair = bidder[i], self._instance.goods.ord(good) - 1
                self._pairs[point(v)].append((column, pair))

    def _allocation(self, outcome: Any) -> Allocation:
        """From the model's name for it."""
        auction = self._auction
        if auction.general:
            lot = auction.general.outcomes[auction.general.places[outcome]]
            return (lot,) * len(auction.bidders)
        if isinstance(auction.market, FeasibleSet):
            return tuple(map(Fraction, outcome))
        return tuple(frozenset(self._items[name] for name in bundle) for bundle in outcome)

    def _lot(self, good: int) -> Lot:
        market = self._auction.market
        if isinstance(market, Slots):
            return market.rates[good]
        return Fraction(1) if isinstance(market, FeasibleSet) else frozenset([good])

    def _questions(self) -> dict[Branch, list[int]]:
        variables, nothing = defaultdict(list), self._auction.market.nothing
        for point, pairs in self._pairs.items():
            for column, (i, good) in pairs:
                variables[Branch(i, point, self._lot(good))].append(column)
        for point, outcomes in self._outcomes.items():
            for column, allocation in outcomes:
                for i, lot in enumerate(allocation):
                    variables[Branch(i, point, lot)].append(column)
        return {asked: columns for asked, columns in variables.items() if asked.lot != nothing}

    def _handing_out(self, pairs: Iterable[Pair]) -> Allocation:
        allocation = [self._auction.market.nothing] * len(self._auction.bidders)
        for i, good in pairs:
            allocation[i] = allocation[i] | self._lot(good) if allocation[i] else self._lot(good)
        return tuple(allocation)

    def _decomposed(self, chances: dict[Pair, Fraction]) -> Lottery:
        """A lottery over feasible allocations in which each pair has its chance."""
        if isinstance(self._auction.market, Additive):
            lottery = item_by_item(chances)
        elif hasattr(self._instance, "one_each"):
            lottery = matchings(chances)
        else:
            pairs, winners = list(chances), systematic(list(chances.values()))
            lottery = [(chance, [pairs[k] for k in won]) for chance, won in winners]
        return [(chance, self._handing_out(won)) for chance, won in lottery]

    def _entry(self, point: Point, x: list[Fraction]) -> Entry:
        lottery = [(x[column], outcome) for column, outcome in self._outcomes.get(point, ())]
        if chances := {pair: x[column] for column, pair in self._pairs.get(point, ()) if x[column]}:
            lottery = self._decomposed(chances)
        merged: dict[Allocation, Fraction] = defaultdict(Fraction)
        for chance, allocation in lottery:
            merged[allocation] += chance
        merged[self._handing_out([])] += 1 - sum(merged.values())
        columns = (self._payments.get((i, point)) for i in range(len(point)))
        payments = tuple(Fraction(0) if column is None else x[column] for column in columns)
        return Entry(tuple((p, allocation) for allocation, p in merged.items() if p), payments)

    def mechanism(self, x: Rationals) -> TableMechanism:
        values, points = x.fractions(), map(self._places.point, self._instance.profiles)
        return TableMechanism(self._auction, {p: self._entry(p, values) for p in points})

    def _incentive(self, row: Member) -> Incentive:
        name, truth, *lie = row.key
        i = self._places.bidder[name]
        told = self._places.type[i][lie[0]] if lie else None
        if row.name.endswith("_on_average"):
            return Incentive(i, self._places.type[i][truth], told, None)
        point = self._places.point(truth)
        return Incentive(i, point[i], told, line_of(i, point)[1])

    def steps_down(self) -> Index:
        """The rows against bidding the next lower type."""
        rows = enumerate(self._model.rows)
        lies = ((k, self._incentive(row)) for k, row in rows if row.name == "truthful")
        return np.array([k for k, row in lies if row.lie == row.truth - 1], np.int64)

    def _leaf(self, y: Rationals, penalty: int, scale: int) -> Leaf[Incentives]:
        """The checker needs no multipliers on supply, nor on the limits of payments."""
        incentives = []
        requirements: list[tuple[int, Point | None, Fraction]] = []
        for row, multiplier in multipliers(self._model, y, scale):
            match row.name:
                case "truthful" | "stays":
                    incentives.append((self._incentive(row), multiplier))
                case "truthful_on_average" | "stays_on_average":
                    # The model's row is given her type. The checker's has joint probabilities.
                    believed = self._instance.belief[row.key[:2]]
                    likely = sum(self._instance.probability[v] for v, _ in believed)
                    incentives.append((self._incentive(row), multiplier / likely))
                case "required":
                    requirements.append((row.key[0] - 1, None, multiplier))
                case "always_required":
                    point = self._places.point(row.key[1])
                    requirements.append((row.key[0] - 1, point, multiplier))
        return Leaf(tuple(incentives), Fraction(penalty, scale), tuple(requirements))

    def proof(self, y: Rationals, scale: int) -> IncentiveProof:
        return IncentiveProof((self._leaf(y, 0, scale),))

    def proof_by_cases(self, search: Search, scale: int) -> IncentiveProof:
        def written(node: Node) -> Branch | Leaf[Incentives]:
            if node.split:
                return self.questions.asked[node.split[0]]
            assert node.proof
            return self._leaf(*node.proof, scale)

        return IncentiveProof(tuple(map(written, search.root.preorder())))
