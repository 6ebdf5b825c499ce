"""A solution of `increments` or `compact`, read as random prices and multipliers on supply."""

from fractions import Fraction
from typing import Any

import numpy as np
from pyomo.core.expr import identify_variables

from auctiondsl.certificates.proofs import Branch, BranchedCut, Leaf, SupplyMultipliers, SupplyProof
from auctiondsl.exact.numbers import Rationals
from auctiondsl.lp.branching import Node, Search
from auctiondsl.mechanisms.prices import BidTable, PriceMechanism, price_mechanism
from auctiondsl.methods.formulations.extraction import ModelProgram
from auctiondsl.methods.through_models.questions import Questions
from auctiondsl.methods.through_models.reading import Places, multipliers
from auctiondsl.models.prior import lines
from auctiondsl.problem.auction import Auction


class ByPrices:
    """There is a question for each price that the model has: whether that bid wins."""

    def __init__(self, auction: Auction, instance: Any, model: ModelProgram) -> None:
        self._auction, self._model, self._places = auction, model, Places(auction)
        column = {member.key: k for k, member in enumerate(model.variables)}
        wins: dict[Branch, list[int]] = {}
        #: For each question: whether its price is the lowest, and what a yes adds to revenue.
        self._lowest: list[bool] = []
        self._adds: list[Fraction] = []
        for i, line in lines(instance):
            prices = [v for v in line if (i, v) in column]
            earns = [*(instance.earns[i, v] for v in prices), Fraction(0)]
            for k, v in enumerate(prices):
                question = Branch(self._places.bidder[i], self._places.point(v), Fraction(1))
                summands = identify_variables(instance.wins[i, v].expr)
                wins[question] = [column[variable.index()] for variable in summands]
                self._lowest.append(k == 0)
                self._adds.append(earns[k] - earns[k + 1])
        self.questions = Questions(wins)

    def mechanism(self, x: Rationals) -> PriceMechanism:
        """A price's chance is the rise, at that bid, in the chance of winning."""
        offers, below = {}, Fraction(0)
        chances = self.questions.answers(x).fractions()
        for asked, wins, lowest in zip(self.questions.asked, chances, self._lowest, strict=True):
            if rise := wins if lowest else wins - below:
                offers[asked.bidder, asked.point] = rise
            below = wins
        return price_mechanism(self._auction, offers)

    def _on_supply(self, y: Rationals, scale: int) -> SupplyMultipliers:
        used = multipliers(self._model, y, scale)
        return tuple(
            (self._places.point(row.key[0]), z) for row, z in used if row.name == "one_item"
        )

    def _table(self, rows: SupplyMultipliers) -> BidTable:
        points = np.array([point for point, _ in rows], np.int64)
        keys = self._auction.joint.grid.keys(points.reshape(-1, len(self._auction.bidders)))
        return BidTable(keys, Rationals.of([z for _, z in rows]))

    def proof(self, y: Rationals, scale: int) -> SupplyProof:
        return SupplyProof(self._table(self._on_supply(y, scale)))

    def proof_by_cases(self, search: Search, scale: int) -> SupplyProof:
        """One cut, whose left side is revenue itself times `scale`."""

        def written(node: Node) -> Branch | Leaf[SupplyMultipliers]:
            if node.split:
                return self.questions.asked[node.split[0]]
            assert node.proof
            return Leaf(self._on_supply(node.proof[0], 1), Fraction(node.proof[1]))

        nodes = list(search.root.preorder())
        pairs = zip(self.questions.asked, self._adds, strict=True)
        terms = tuple((asked.bidder, asked.point, int(a * scale)) for asked, a in pairs if a)
        at_most = max(int(node.bound // 1) for node in nodes if not node.split)
        cut = BranchedCut(Fraction(1, scale), terms, at_most, tuple(map(written, nodes)))
        return SupplyProof(self._table(()), (cut,))
