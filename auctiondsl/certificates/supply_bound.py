"""The bound that multipliers on supply give, for a single item (Appendix D.2 to D.4).

Whatever the mechanism, revenue is at most the sum of the multipliers, plus, for each line, the most
that one price earns there after paying the multipliers at every bid that accepts it.
"""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from auctiondsl.certificates.proofs import BranchedCut, RoundedCut, SupplyProof
from auctiondsl.certificates.require import ZERO, Q, cases, floor_to, q, require, shown
from auctiondsl.exact.lines import Along
from auctiondsl.exact.numbers import Ints, Rationals, plus, times, total, wide_enough
from auctiondsl.mechanisms.prices import BidTable
from auctiondsl.mechanisms.tables import Line, Point, line_of
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import scaled_values


def supply_bound(auction: Auction, proof: SupplyProof) -> Q:
    require(
        "supply-setting",
        auction.by_prices,
        "multipliers on supply bound only a single item, with ex-post truth and participation",
    )
    require("cuts-without-coins", auction.deterministic or not proof.cuts, "cuts need no coins")
    signs = (proof.multipliers.numbers.numerators >= 0).all()
    require("supply-sign", signs, "a multiplier on supply is negative")
    require(
        "cut-sign", all(c.multiplier >= 0 for c in proof.cuts), "a cut's multiplier is negative"
    )
    rounded = [cut for cut in proof.cuts if isinstance(cut, RoundedCut)]
    branched = [cut for cut in proof.cuts if isinstance(cut, BranchedCut)]

    bound = _sum(proof.multipliers)
    for cut in rounded:
        signs = (cut.rows.numbers.numerators >= 0).all()
        require("cut-row-sign", signs, "a cut takes a negative multiple of a row")
        bound += q(cut.multiplier) * floor_to(_sum(cut.rows), 1)
    for inequality in branched:
        check_inequality(inequality)
        bound += q(inequality.multiplier) * inequality.at_most

    for prices, _, left in price_margins(auction, proof):
        best = np.maximum.reduceat(left.numerators, prices.starts)
        bound += q(total(np.maximum(best, 0)), left.denominator)
    # Without coins, some optimal mechanism has its prices in the supports and so earns whole steps.
    return floor_to(bound, revenue_steps(auction)) if auction.deterministic else bound


def revenue_steps(auction: Auction) -> int:
    """A value times a probability is a multiple of 1 over this."""
    return auction.joint.total * scaled_values(auction.joint)[0].denominator


def price_margins(
    auction: Auction, proof: SupplyProof
) -> Iterator[tuple[Along, Rationals, Rationals]]:
    """For each bidder: her prices, what each earns, and what the multipliers leave of that."""
    rounded = [cut for cut in proof.cuts if isinstance(cut, RoundedCut)]
    branched = [cut for cut in proof.cuts if isinstance(cut, BranchedCut)]
    joint, grid = auction.joint, auction.joint.grid
    values, steps = scaled_values(joint), revenue_steps(auction)
    denominators = (cut.multiplier.denominator for cut in proof.cuts)
    unit = math.lcm(steps, proof.multipliers.numbers.denominator, *denominators)
    support = grid.keys(joint.index)
    for i in range(len(auction.bidders)):
        # Only a bid of positive probability on the line is worth offering as a price.
        prices = Along(grid, i, support)
        buyers = prices.sums(joint.weights, prices.above(prices.keys))
        earned = Rationals(times(values[i].numerators[grid.own(prices.keys, i)], buyers), steps)
        left = earned.over(unit)
        for table in (proof.multipliers, _terms(auction, i, branched)):
            paid = Rationals(
                _at_or_above(auction, i, table, prices.keys), table.numbers.denominator
            )
            left = plus(left, -paid.over(unit))
        for cut in rounded:
            summed = _at_or_above(auction, i, cut.rows, prices.keys)
            one = cut.rows.numbers.denominator
            left = plus(left, -times(wide_enough(summed, one) // one, int(cut.multiplier * unit)))
        yield prices, earned, Rationals(left, unit)


def _sum(table: BidTable) -> Q:
    return q(total(table.numbers.numerators), table.numbers.denominator)


def _at_or_above(auction: Auction, bidder: int, table: BidTable, prices: Ints) -> Ints:
    """For each price, the table's numerators summed over the bids on its line that accept it."""
    along = Along(auction.joint.grid, bidder, table.keys)
    return along.sums(table.numbers.numerators, along.above(prices))


def _terms(auction: Auction, bidder: int, cuts: list[BranchedCut]) -> BidTable:
    terms = [(p, a * cut.multiplier) for cut in cuts for i, p, a in cut.terms if i == bidder]
    index = np.array([p for p, _ in terms], dtype=np.int64).reshape(-1, len(auction.bidders))
    return BidTable(auction.joint.grid.keys(index), Rationals.of([a for _, a in terms]))


def check_inequality(cut: BranchedCut) -> None:
    """Show, case by case, that every deterministic truthful mechanism obeys the inequality.

    Such a mechanism has a threshold on each line. A case is bounded as revenue is above, with the
    penalty paid for each answer that a threshold contradicts.
    """
    for answers, leaf in cases(cut.tree):
        weights: dict[Line, dict[int, Q]] = defaultdict(lambda: defaultdict(lambda: ZERO))
        terms: list[tuple[int, Point, Q]] = list(cut.terms)
        penalty, bound = q(leaf.penalty), ZERO
        for branch, wins in answers:
            terms.append((branch.bidder, branch.point, penalty if wins else -penalty))
            bound -= penalty if wins else 0
        for i, point, coefficient in terms:
            weights[line_of(i, point)][point[i]] += coefficient
        for point, multiplier in leaf.multipliers:
            require("case-sign", multiplier >= 0, "a multiplier in a cut's proof is negative")
            bound += (z := q(multiplier))
            for i, own in enumerate(point):
                if (line := line_of(i, point)) in weights:
                    weights[line][own] -= z
        for on_line in weights.values():
            best = accepted = ZERO
            for own in sorted(on_line, reverse=True):
                accepted += on_line[own]
                best = max(best, accepted)
            bound += best
        # The left side is a whole number.
        require(
            "cut-proved",
            bound < cut.at_most + 1,
            f"a cut claims at most {shown(q(cut.at_most))}, but a case shows only {shown(bound)}",
        )
