"""A single item's proof as a derivation, in the model of Appendix D.2."""

import math
from collections import defaultdict
from fractions import Fraction

from auctiondsl.certificates.proofs import BranchedCut, RoundedCut, SupplyMultipliers, SupplyProof
from auctiondsl.exporting.derivation import (
    Combination,
    Constraint,
    Derivation,
    LeftSide,
    left_over,
    summed,
)
from auctiondsl.exporting.labels import Labels
from auctiondsl.mechanisms.prices import BidTable
from auctiondsl.mechanisms.tables import Line, Point, line_of
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import scaled_values


class SupplyDerivation:
    problem = (
        "price(i,v) is the chance that bidder i, given the others' bids in v, is offered her own "
        "bid in v as a price. Only a bid of positive probability is worth offering."
    )

    def __init__(self, auction: Auction, derivation: Derivation, labels: Labels) -> None:
        self._auction, self._derivation, self._labels = auction, derivation, labels
        joint = auction.joint
        self._who = list(map(labels.part, auction.bidders))
        #: Each line's prices, from the highest: a place on the axis, and a variable.
        self._prices: dict[Line, list[tuple[int, int]]] = defaultdict(list)
        #: Each variable's line, and the name of the row which says that the line has one price.
        self._homes: list[tuple[Line, str]] = []
        self._revenue: dict[int, Fraction] = {}
        buyers: dict[Line, int] = defaultdict(int)
        profiles = zip(
            joint.index.tolist(), labels.vectors(joint.index), joint.weights.tolist(), strict=True
        )
        for point, vector, weight in reversed(list(profiles)):
            for i, who in enumerate(self._who):
                line, name = line_of(i, tuple(point)), labels.joined("price", who, vector)
                variable = derivation.variable(name, auction.deterministic)
                prices = self._prices[line]
                first = (line, labels.joined("one_price", who, vector))
                self._homes.append(self._homes[prices[0][1]] if prices else first)
                prices.append((point[i], variable))
                buyers[line] += weight
                if value := joint.types[i][point[i]]:
                    self._revenue[variable] = value * Fraction(buyers[line], joint.total)

    def _wins(self, bidder: int, point: Point) -> LeftSide:
        prices = self._prices.get(line_of(bidder, point), ())
        return {variable: 1 for place, variable in prices if place <= point[bidder]}

    def _one_item(self, point: Point) -> Constraint:
        return self._derivation.row(
            self._labels.name("one_item", self._auction.bids_at(point)),
            lambda: {x: 1 for i in range(len(point)) for x in self._wins(i, point)},
            1,
        )

    def _one_price(self, line: Line, name: str) -> Constraint:
        return self._derivation.row(name, lambda: {x: 1 for _, x in self._prices[line]}, 1)

    def _supply(self, table: BidTable) -> Combination:
        points = map(tuple, self._auction.joint.grid.index(table.keys).tolist())
        return list(zip(map(self._one_item, points), table.numbers.fractions(), strict=True))

    def _bounded(self, target: LeftSide, used: Combination) -> Constraint:
        """What the rows leave of the target, each line earns at its best price at most."""
        best: dict[tuple[Line, str], Fraction | int] = {}
        for variable, left in left_over(target, used).items():
            if left > best.get(home := self._homes[variable], 0):
                best[home] = left
        lines = [(self._one_price(*home), most) for home, most in best.items()]
        return self._derivation.combined(target, used + lines)

    def _rounded(self, cut: RoundedCut) -> Constraint:
        used = self._supply(cut.rows)
        total = summed((row.terms, factor) for row, factor in used)
        floors = {variable: math.floor(a) for variable, a in total.items() if a >= 1}
        return self._derivation.combined(floors, used, rounded=True)

    def _branched(self, cut: BranchedCut) -> Constraint:
        target = summed((self._wins(i, point), a) for i, point, a in cut.terms)

        def bound(multipliers: SupplyMultipliers, answers: Combination) -> Constraint:
            rows = [(self._one_item(point), z) for point, z in multipliers]
            return self._bounded(target, [*answers, *rows])

        derivation = self._derivation
        proved = derivation.by_cases(cut.tree, lambda b: self._wins(b.bidder, b.point), bound)
        return derivation.on_lattice(proved, 1)

    def bound(self, proof: SupplyProof) -> Constraint:
        used = self._supply(proof.multipliers)
        for cut in proof.cuts:
            derived = self._rounded(cut) if isinstance(cut, RoundedCut) else self._branched(cut)
            used.append((derived, cut.multiplier))
        bound = self._bounded(self._revenue, used)
        if not self._auction.deterministic:
            return bound
        joint = self._auction.joint
        return self._derivation.on_lattice(bound, joint.total * scaled_values(joint)[0].denominator)
