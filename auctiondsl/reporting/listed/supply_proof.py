"""A single item's proof in words, after Appendix D.3 and D.4, with the checker's own numbers."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from auctiondsl.certificates.proofs import BranchedCut, RoundedCut, SupplyProof
from auctiondsl.certificates.require import cases
from auctiondsl.certificates.supply_bound import price_margins, revenue_steps
from auctiondsl.exact.grid import find
from auctiondsl.exact.lines import Along
from auctiondsl.exact.numbers import Ints, Rationals, sums_by, total
from auctiondsl.mechanisms.prices import BidTable, PriceMechanism
from auctiondsl.presentation.blocks import Block, Heading, Table
from auctiondsl.presentation.labels import BidLabels, over
from auctiondsl.presentation.text import brief
from auctiondsl.problem.auction import Auction
from auctiondsl.reporting.listed.survey import largest
from auctiondsl.solution import Solution
from auctiondsl.wording import counted

#: The most terms and characters of a sum that is written out.
_TERMS, _WRITTEN = 5, 36
#: The most cuts that are walked through.
_CUTS = 3


def _sum(table: BidTable) -> Fraction:
    return Fraction(total(table.numbers.numerators), table.numbers.denominator)


def _at_most(cut: RoundedCut | BranchedCut) -> int:
    return math.floor(_sum(cut.rows)) if isinstance(cut, RoundedCut) else cut.at_most


def _completed(auction: Auction, proof: SupplyProof) -> SupplyProof:
    """The same bound as D.3 states it, with every price covered.

    A certificate leaves out multipliers that only one line needs, and the checker adds what is left
    on that line. Here that amount is a multiplier at the line's highest bid, which every price on
    the line is charged.
    """
    keys, parts = [proof.multipliers.keys], [proof.multipliers.numbers]
    for prices, _, left in price_margins(auction, proof):
        best = np.maximum.reduceat(left.numerators, prices.starts)
        highest = np.r_[prices.starts[1:], len(left)] - 1
        keys.append(prices.keys[highest[best > 0]])
        parts.append(Rationals(best[best > 0], left.denominator))
    unit = math.lcm(*(part.denominator for part in parts))
    distinct, which = np.unique(np.concatenate(keys), return_inverse=True)
    sums = sums_by(which, np.concatenate([part.over(unit) for part in parts]), len(distinct))
    return SupplyProof(BidTable(distinct, Rationals(sums, unit)), proof.cuts)


class SupplyAccount:
    def __init__(self, solution: Solution, proof: SupplyProof, most: int) -> None:
        self.solution, self.auction, self.most = solution, solution.auction, most
        self.labels = BidLabels(self.auction)
        self.proof = _completed(self.auction, proof)
        self.steps = revenue_steps(self.auction)
        self.write = over([self.steps, math.lcm(self.steps, proof.multipliers.numbers.denominator)])

    def _listed(self, caption: str, name: str, table: BidTable, most: int) -> Table:
        shown = largest(table.numbers.numerators, most)
        points = self.auction.joint.grid.index(table.keys[shown]).tolist()
        write = self.write if table is self.proof.multipliers else brief
        rows = [
            (self.labels.bids(point), write(number))
            for point, number in zip(points, table.numbers.take(shown).fractions(), strict=True)
        ]
        return Table(caption, ("bids", name), rows, {1}, len(table), "the {} largest")

    def multiplier_tables(self, most: int) -> list[Table]:
        caption = "The multipliers z on “at most one bidder wins”, where they are not 0."
        tables = [self._listed(caption, "z", self.proof.multipliers, most)]
        return tables + [self._cut_table(k, most) for k in range(min(len(self.proof.cuts), _CUTS))]

    def _cut_table(self, k: int, most: int) -> Table:
        cut = self.proof.cuts[k]
        name = f"Cut {k + 1}, with multiplier {self.write(cut.multiplier)}"
        if isinstance(cut, RoundedCut):
            caption = f"{name}: these multiples of “at most one bidder wins”, rounded down."
            return self._listed(caption, "multiple", cut.rows, most)
        rows = [
            (self.auction.bidders[i], self.labels.bids(point), brief(Fraction(points)))
            for i, point, points in cut.terms[:most]
        ]
        caption = f"{name}: these wins are together worth at most {brief(Fraction(cut.at_most))}."
        return Table(caption, ("bidder", "wins at", "points"), rows, {2}, len(cut.terms))

    def _cut_blocks(self, k: int) -> Iterator[Block]:
        cut = self.proof.cuts[k]
        if isinstance(cut, RoundedCut):
            yield (
                f"Cut {k + 1} adds up multiples of “at most one bidder wins”. The multiples sum to "
                f"{brief(_sum(cut.rows))}. Round each price's coefficient down: without coins the "
                f"left side is then a whole number, so it is at most {_at_most(cut):,}."
            )
            yield self._cut_table(k, self.most)
            return
        leaves = list(cases(cut.tree))
        yield (
            f"Cut {k + 1} gives points for certain wins, and says that no deterministic truthful "
            f"mechanism scores more than {brief(Fraction(cut.at_most))}. It is shown in "
            f"{counted(len(leaves), 'case')}, each by multipliers of its own that cover the points "
            "as z covers revenue. A mechanism that contradicts a case is charged its penalty."
        )
        yield self._cut_table(k, self.most)
        rows = [
            (
                self.labels.answers(answers),
                f"{len(leaf.multipliers):,}",
                brief(leaf.penalty),
            )
            for answers, leaf in leaves[: self.most]
        ]
        caption = f"The cases of cut {k + 1}. Every mechanism falls in one."
        yield Table(caption, ("case", "multipliers", "penalty"), rows, {1, 2}, len(leaves))

    def _price_rows(
        self, bidder: int, keys: Ints, earned: list[Fraction], left: list[Fraction]
    ) -> Iterator[tuple[str, ...]]:
        auction, z, write = self.auction, self.proof.multipliers, self.write
        along = Along(auction.joint.grid, bidder, z.keys)
        spans = along.above(keys)
        charged = along.sums(z.numbers.numerators, spans).tolist()
        points = auction.joint.grid.index(keys).tolist()
        for k, (point, offered) in enumerate(zip(points, self._offered(bidder, keys), strict=True)):
            charge = Fraction(charged[k], z.numbers.denominator)
            met = along.order[spans[0][k] : spans[1][k]]
            terms = [write(z.numbers[j]) for j in met] if 1 < len(met) <= _TERMS else []
            written = " + ".join(terms)
            by_cuts = [write(earned[k] - charge - left[k])] if self.proof.cuts else []
            yield (
                auction.bidders[bidder],
                self.labels.bids(point, bidder),
                self.labels.bid(bidder, point[bidder]),
                write(earned[k]),
                written if 0 < len(written) <= _WRITTEN else write(charge),
                *by_cuts,
                write(-left[k]),
                brief(offered) if offered else "",
            )

    def _offered(self, bidder: int, keys: Ints) -> list[Fraction]:
        """The chance that the mechanism offers each of these prices."""
        mechanism = self.solution.mechanism
        if not isinstance(mechanism, PriceMechanism):
            return [Fraction(0)] * len(keys)
        offers = mechanism.offers[bidder]
        order = np.argsort(offers.keys)
        found = find(offers.keys[order], keys)
        return [offers.numbers[order[k]] if k >= 0 else Fraction(0) for k in found]

    def _prices(self) -> Table:
        count = self.auction.joint.size * len(self.auction.bidders)
        each = max(1, self.most // len(self.auction.bidders))
        rows: list[tuple[str, ...]] = []
        for i, (prices, earned, left) in enumerate(price_margins(self.auction, self.proof)):
            shown = largest(earned.numerators, each)
            numbers = earned.take(shown).fractions(), left.take(shown).fractions()
            rows += self._price_rows(i, prices.keys[shown], *numbers)
            if len(rows) >= self.most:
                break
        cuts = ["cuts charge"] if self.proof.cuts else []
        header = (
            "bidder",
            "others bid",
            "price",
            "earns",
            "z charges",
            *cuts,
            "to spare",
            "offered",
        )
        skip = 2 if len(self.auction.bidders) == 1 else 0
        return Table(
            "Every price worth offering: what it earns, what it is charged, the difference, and "
            "the chance that the mechanism offers it.",
            header[skip:],
            [row[skip:] for row in rows],
            range(2 - skip, len(header)),
            count,
            "{}, each bidder's highest earners,",
        )

    def blocks(self) -> Iterator[Block]:
        proof, write = self.proof, self.write
        worth = self.auction.procurement
        gain, types = (
            ("p", "values") if worth is None else (f"the buyer {brief(worth)} - p", "costs")
        )
        yield Heading("A truthful mechanism is a set of prices")
        yield (
            "Fix the bids of all bidders but one, and call that a line. On each line, a truthful "
            "mechanism earns no more than one that offers the bidder a "
            f"{'single' if self.auction.deterministic else 'random'} price, or none. A price p "
            f"earns {gain}, times the probability of the profiles on its line at which she accepts "
            f"it, so only her possible {types} on the line are worth offering."
        )
        yield Heading("There is one item")
        if len(proof.multipliers):
            yield (
                "At any bids, the chances that the bidders win sum to at most 1. Give that "
                "constraint a multiplier z ≥ 0, and think of z as a toll on whoever wins at those "
                "bids. No mechanism pays more in tolls than the sum of all z. The proof has "
                f"{counted(len(proof.multipliers), 'multiplier')}, counting those that serve one "
                "line only, which a certificate leaves for the checker to work out."
            )
            yield self.multiplier_tables(self.most)[0]
        else:
            yield (
                "At any bids, the chances that the bidders win sum to at most 1. Here the proof "
                "needs no multiplier on that constraint: z is 0 at all bids."
            )
        if proof.cuts:
            yield Heading("There are no coins")
            yield (
                "A deterministic mechanism obeys further inequalities, called cuts. Each has a "
                "multiplier, which is one more toll on the wins that it counts. The proof has "
                f"{counted(len(proof.cuts), 'cut')}."
            )
            if len(proof.cuts) > _CUTS:
                yield f"The first {_CUTS} follow."
            yield from itertools.chain(*map(self._cut_blocks, range(min(len(proof.cuts), _CUTS))))
        yield Heading("Each price is covered")
        yield (
            "A price is charged the tolls at all the bids on its line that accept it. No price "
            "earns more than it is charged, so no mechanism earns more than it pays in tolls."
        )
        yield self._prices()
        yield Heading("The sum")
        tolls = _sum(proof.multipliers)
        bound = sum((cut.multiplier * _at_most(cut) for cut in proof.cuts), tolls)
        yield f"The multipliers z add up to {write(tolls)}."
        if proof.cuts:
            yield f"Each cut adds its multiplier times its limit, which makes {write(bound)}."
        if self.auction.deterministic and (bound * self.steps).denominator > 1:
            yield (
                "Without coins, the best revenue is a whole multiple of "
                f"{brief(Fraction(1, self.steps))}, so the total may be rounded down to one."
            )
