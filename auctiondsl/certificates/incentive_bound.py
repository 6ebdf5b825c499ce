"""The bound that multipliers on incentives give, in any market.

Add each constraint's slack, times its multiplier, to revenue. If payments then cannot raise the
sum, what remains is a weight on each lot at each bid vector, and nothing beats the best allocation.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from auctiondsl.certificates.proofs import Branch, Incentive, IncentiveProof, Incentives, Leaf
from auctiondsl.certificates.require import ZERO, Q, cases, chances, floor_to, q, require
from auctiondsl.certificates.welfare import most_welfare
from auctiondsl.mechanisms.tables import Point
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.oracle import WelfareOracle


class Lagrangian:
    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self.lots = auction.market.lots(auction.axes)
        self.values = [
            [[q(v) for v in auction.market.values(t, self.lots)] for t in axis]
            for axis in auction.axes
        ]
        self.prior = chances(auction)
        self._beliefs: dict[int, dict[int, list[tuple[Point, Q]]]] = {}

    def beliefs(self, bidder: int, truth: int) -> list[tuple[Point, Q]]:
        """The others' bids that go with a type, each with the joint probability."""
        if bidder not in self._beliefs:
            self._beliefs[bidder] = defaultdict(list)
            for point, chance in self.prior.items():
                others = point[:bidder] + point[bidder + 1 :]
                self._beliefs[bidder][point[bidder]].append((others, chance))
        return self._beliefs[bidder][truth]

    def terms(self, row: Incentive) -> Iterator[tuple[Point, Q]]:
        """The slack of a constraint, as multiples of the true type's utility at bid vectors."""
        if row.others is not None and row.lie is not None:
            fault = "a Bayesian mechanism need not be truthful at each bid vector"
            require("lie-row-applies", not self.auction.bayesian, fault)
        elif row.others is not None:
            fault = "interim participation need not hold at each bid vector"
            require("stay-row-applies", self.auction.ex_post, fault)
        i = row.bidder
        for others, chance in (
            self.beliefs(i, row.truth) if row.others is None else [(row.others, 1)]
        ):
            yield (*others[:i], row.truth, *others[i:]), chance
            if row.lie is not None:
                yield (*others[:i], row.lie, *others[i:]), -chance

    def weights(self, multipliers: Incentives) -> dict[Point, list[list[Q]]]:
        """The weight of each bidder's lots at each bid vector, once payments have cancelled."""
        auction, none = self.auction, [ZERO] * len(self.lots)
        bidders = range(len(auction.bidders))
        weights: dict[Point, list[list[Q]]] = defaultdict(lambda: [none] * len(bidders))
        payments = defaultdict(
            lambda: ZERO, {(point, i): p for point, p in self.prior.items() for i in bidders}
        )
        for row, multiplier in multipliers:
            require("incentive-sign", multiplier >= 0, "a multiplier on an incentive is negative")
            i, factor = row.bidder, q(multiplier)
            values = self.values[i][row.truth]
            for point, chance in self.terms(row):
                amount, table = factor * chance, weights[point]
                payments[point, i] -= amount
                table[i] = [w + amount * v for w, v in zip(table[i], values, strict=True)]
        for (point, i), coefficient in payments.items():
            if coefficient:
                fault = partial(self._uncancelled, point, i)
                require("payments-cancel", coefficient < 0, fault)
                require(
                    "subsidies-cancel", coefficient > 0 or auction.subsidies == "forbidden", fault
                )
        return weights

    def _uncancelled(self, point: Point, bidder: int) -> str:
        name, bids = self.auction.bidders[bidder], self.auction.show(self.auction.bids_at(point))
        return f"the multipliers do not cancel bidder {name}'s payment at the bids {bids}"

    def of_case(self, answers: list[tuple[Branch, bool]], leaf: Leaf[Incentives]) -> Q:
        market, weights = self.auction.market, self.weights(leaf.multipliers)
        bound, penalty = ZERO, q(leaf.penalty)
        for branch, gets in answers:
            # A question about anything but one of the lots is answered no by every mechanism.
            table, change = weights[branch.point], penalty if gets else -penalty
            row = zip(table[branch.bidder], self.lots, strict=True)
            table[branch.bidder] = [w + change if lot == branch.lot else w for w, lot in row]
            bound -= penalty if gets else 0
        return sum((most_welfare(market, w, self.lots) for w in weights.values()), bound)


def incentive_bound(auction: Auction, proof: IncentiveProof) -> Q:
    market, bound = auction.market, Lagrangian(auction)
    # Without coins each lot is had or not, unless an oracle may hand out any share.
    whole = auction.deterministic and (market.binary if isinstance(market, WelfareOracle) else True)
    branches = any(isinstance(node, Branch) for node in proof.tree)
    require("branch-without-coins", whole or not branches, "only a deterministic proof may branch")
    highest = max([bound.of_case(answers, leaf) for answers, leaf in cases(proof.tree)])
    if not (whole and auction.ex_post):
        return highest
    # The highest payments that suit given allocations are sums and differences of values.
    scale = math.lcm(*{int(v.denominator) for axis in bound.values for row in axis for v in row})
    return floor_to(highest, scale * auction.joint.total)
