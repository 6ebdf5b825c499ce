"""The bound that multipliers on incentives and requirements give, in any market.

Add each constraint's slack, times its multiplier, to the objective. If payments then cannot raise
the sum, what remains is a weight on each lot at each bid vector, and nothing beats the best
allocation.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial

from auctiondsl.certificates.proofs import Branch, Incentive, IncentiveProof, Incentives, Leaf
from auctiondsl.certificates.quantities import Valuer, per_lot_and_payment
from auctiondsl.certificates.require import ZERO, Q, cases, chances, floor_to, q, require
from auctiondsl.certificates.welfare import most_welfare
from auctiondsl.mechanisms.tables import Point, require_few_lines
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.oracle import WelfareOracle
from auctiondsl.problem.rules import Linear


@dataclass
class LinearSum:
    """A constant, plus multiples of each bidder's payment and lots at each bid vector."""

    bidders: int
    lots: int
    constant: Q = ZERO
    payments: dict[tuple[Point, int], Q] = field(default_factory=dict)
    weights: dict[Point, list[list[Q]]] = field(default_factory=dict)

    def add_payment(self, point: Point, bidder: int, amount: Q) -> None:
        self.payments[point, bidder] = self.payments.get((point, bidder), ZERO) + amount

    def add_lots(self, point: Point, bidder: int, amount: Q, each: list[Q]) -> None:
        if (table := self.weights.get(point)) is None:
            table = self.weights[point] = [[ZERO] * self.lots] * self.bidders
        table[bidder] = [w + amount * v for w, v in zip(table[bidder], each, strict=True)]

    def copy(self) -> "LinearSum":
        weights = {point: list(table) for point, table in self.weights.items()}
        return LinearSum(self.bidders, self.lots, self.constant, dict(self.payments), weights)


class Lagrangian:
    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self.lots = auction.market.lots(auction.axes)
        auction.require_room(
            sum(map(len, auction.axes)) * len(self.lots), "values of types for lots", 10
        )
        require_few_lines(auction)
        self.valuer = Valuer(auction, self.lots)
        self.prior = chances(auction)
        self._beliefs: dict[int, dict[int, list[tuple[Point, Q]]]] = {}
        self._maximand = LinearSum(len(auction.bidders), len(self.lots))
        self._add_linear(self._maximand, auction.objective.linear, None, q(auction.objective.sign))

    def beliefs(self, bidder: int, truth: int) -> list[tuple[Point, Q]]:
        """The others' bids that go with a type, each with the joint probability."""
        if bidder not in self._beliefs:
            self._beliefs[bidder] = defaultdict(list)
            for point, chance in self.prior.items():
                others = point[:bidder] + point[bidder + 1 :]
                self._beliefs[bidder][point[bidder]].append((others, chance))
        return self._beliefs[bidder][truth]

    def _add_linear(self, total: LinearSum, linear: Linear, at: Point | None, factor: Q) -> None:
        """The expression at one profile, or on average."""
        for point, chance in self.prior.items() if at is None else [(at, 1)]:
            coefficients = linear.common
            if linear.by_profile:
                coefficients = linear.at(self.auction.bids_at(point))
            for term, coefficient in coefficients:
                amount = factor * chance * q(coefficient)
                if term.quantity == "constant":
                    total.constant += amount
                for i, each, paid in per_lot_and_payment(term, point, self.valuer):
                    if each:
                        total.add_lots(point, i, amount, each)
                    if paid:
                        total.add_payment(point, i, amount * paid)

    def _require_applicable(self, row: Incentive) -> None:
        auction = self.auction
        if row.lie is None:
            fault = "nobody can stay away, so participation is no constraint"
            require("stay-row-exists", auction.participation != "none", fault)
            fault = "interim participation need not hold at each bid vector"
            require("stay-row-applies", row.others is None or auction.ex_post, fault)
            return
        fault = "a Bayesian mechanism need not be truthful at each bid vector"
        require("lie-row-applies", row.others is None or not auction.bayesian, fault)
        axis = auction.axes[row.bidder]
        possible = auction.may_lie(row.bidder, axis[row.truth], axis[row.lie])
        require("lie-possible", possible, "a multiplier is on a lie that cannot be told")

    def _utilities(self, row: Incentive) -> Iterator[tuple[Point, Point, Q]]:
        """A constraint's slack, as multiples of her utility: the true types, the bids, a factor."""
        i = row.bidder
        beliefs = self.beliefs(i, row.truth) if row.others is None else [(row.others, 1)]
        for others, chance in beliefs:
            true = (*others[:i], row.truth, *others[i:])
            yield true, true, chance
            if row.lie is not None:
                yield true, (*others[:i], row.lie, *others[i:]), -chance

    def summed(self, leaf: Leaf[Incentives]) -> LinearSum:
        """What is to be maximised, plus each slack times its multiplier."""
        total = self._maximand.copy()
        for row, multiplier in leaf.multipliers:
            require("incentive-sign", multiplier >= 0, "a multiplier on an incentive is negative")
            self._require_applicable(row)
            i, factor = row.bidder, q(multiplier)
            for true, told, chance in self._utilities(row):
                total.add_payment(told, i, -(amount := factor * chance))
                total.add_lots(told, i, amount, self.valuer.values(i, true))
        for k, point, multiplier in leaf.requirements:
            rule = self.auction.requirements[k]
            fault = "a multiplier on an inequality is negative"
            require("requirement-sign", multiplier >= 0 or rule.equation, fault)
            fault = "a requirement on average need not hold at each profile"
            require("requirement-applies", point is None or rule.always, fault)
            self._add_linear(total, rule.slack, point, q(multiplier))
        return total

    def without_payments(self, leaf: Leaf[Incentives]) -> LinearSum:
        """The sum, with each payment at the most that it can add."""
        auction, total = self.auction, self.summed(leaf)
        for (point, i), coefficient in total.payments.items():
            if not coefficient or auction.payments == "forbidden":
                continue
            fault = partial(self._uncancelled, point, i)
            if coefficient < 0:
                require("subsidies-cancel", auction.subsidies == "forbidden", fault)
            elif (budget := auction.budget(i)) is None:
                require("payments-cancel", False, fault)
            elif auction.pays_within_value:
                affordable = [min(q(budget), value) for value in self.valuer.values(i, point)]
                total.add_lots(point, i, coefficient, affordable)
            else:
                total.constant += coefficient * q(budget)
        total.payments.clear()
        return total

    def _uncancelled(self, point: Point, bidder: int) -> str:
        name, bids = self.auction.bidders[bidder], self.auction.show(self.auction.bids_at(point))
        return f"the multipliers do not cancel bidder {name}'s payment at the bids {bids}"

    def of_case(self, answers: list[tuple[Branch, bool]], leaf: Leaf[Incentives]) -> Q:
        """The most that the maximand can be, for a mechanism that gives these answers."""
        total, penalty = self.without_payments(leaf), q(leaf.penalty)
        for branch, gets in answers:
            # A question about anything but one of the lots is answered no by every mechanism.
            asked = [q(lot == branch.lot) for lot in self.lots]
            total.add_lots(branch.point, branch.bidder, penalty if gets else -penalty, asked)
            if gets:
                total.constant -= penalty
        market = self.auction.market
        best = (most_welfare(market, table, self.lots) for table in total.weights.values())
        return sum(best, total.constant)


def incentive_bound(auction: Auction, proof: IncentiveProof) -> Q:
    """The most that the objective can be, or the least if it is minimised."""
    market, every_case = auction.market, cases(proof.tree)
    # Without coins each lot is had or not, unless an oracle may hand out any share.
    whole = auction.deterministic and (market.binary if isinstance(market, WelfareOracle) else True)
    branches = any(isinstance(node, Branch) for node in proof.tree)
    require("branch-without-coins", whole or not branches, "only a deterministic proof may branch")
    bound = Lagrangian(auction)
    highest = max([bound.of_case(answers, leaf) for answers, leaf in every_case])
    if not (whole and auction.ex_post and auction.for_revenue_alone):
        return highest * auction.objective.sign
    # The highest payments that suit given allocations are sums and differences of values.
    values = (v for axis in auction.axes for t in axis for v in market.values(t, bound.lots))
    return floor_to(highest, math.lcm(*{v.denominator for v in values}) * auction.joint.total)


def payments_left(auction: Auction, proof: IncentiveProof) -> Iterator[tuple[int, Q]]:
    """A bidder, and the multiple of one of her payments that the multipliers do not cancel."""
    lagrangian = Lagrangian(auction)
    for _, leaf in cases(proof.tree):
        yield from ((i, left) for (_, i), left in lagrangian.summed(leaf).payments.items())
