"""Any market's proof in words: multipliers on incentives and requirements.

The numbers are the checker's own, and the steps are those of `certificates/incentive_bound.py`.
"""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction

from auctiondsl.certificates.incentive_bound import Lagrangian, LinearSum
from auctiondsl.certificates.proofs import Incentive, IncentiveProof
from auctiondsl.certificates.require import cases, fraction
from auctiondsl.certificates.welfare import most_welfare
from auctiondsl.presentation.blocks import Block, Heading, Table
from auctiondsl.presentation.labels import BidLabels, over
from auctiondsl.presentation.mechanisms import lot_text
from auctiondsl.presentation.text import Format, bidder_name, brief, money, some, type_noun
from auctiondsl.reporting.results import objective_name
from auctiondsl.solution import Solution
from auctiondsl.wording import counted

#: Beyond this many multipliers, the checker's sums are not worked out again for the page.
_WORKED = 3_000
#: The most weights at one bid vector that get a column each.
_COLUMNS = 6


class IncentiveAccount:
    def __init__(self, solution: Solution, proof: IncentiveProof, most: int) -> None:
        self.solution, self.most = solution, most
        self.impossible = solution.status == "impossible"
        self.auction = solution.auction.without_objective() if self.impossible else solution.auction
        self.labels = BidLabels(self.auction)
        self.cases = list(cases(proof.tree))
        self.first = self.cases[0][1]
        numbers = [number for _, number in self.first.multipliers]
        numbers += [number for _, _, number in self.first.requirements]
        self.write = over([math.lcm(self.auction.joint.total, *{n.denominator for n in numbers})])

    def _constraint(self, row: Incentive) -> tuple[str, ...]:
        labels, i, others = self.labels, row.bidder, row.others
        return (
            self.auction.bidders[i],
            "on average" if others is None else labels.bids((*others[:i], 0, *others[i:]), i),
            labels.bid(i, row.truth),
            "staying away" if row.lie is None else f"bidding {labels.bid(i, row.lie)}",
        )

    def _caption(self, subject: str) -> str:
        which = f" in the first of {len(self.cases):,} cases" if len(self.cases) > 1 else ""
        return f"The multipliers on {subject}{which}, where they are not 0."

    def _incentives_table(self, most: int) -> Table:
        multipliers, skip = self.first.multipliers, 2 if len(self.auction.bidders) == 1 else 0
        shown = heapq.nlargest(most, multipliers, key=lambda pair: pair[1])
        shown.sort(key=lambda pair: (pair[0].bidder, pair[0].others or (), pair[0].truth))
        rows = [(*self._constraint(row), self.write(number))[skip:] for row, number in shown]
        hers = f"her {type_noun(self.auction)}"
        header = ("bidder", "others bid", hers, "gains nothing by", "multiplier")[skip:]
        caption = self._caption("incentives")
        return Table(caption, header, rows, {4 - skip}, len(multipliers), "the {} largest")

    def _requirements_table(self, most: int) -> Table:
        multipliers = self.first.requirements
        shown = heapq.nlargest(most, multipliers, key=lambda row: abs(row[2]))
        rows, last = [], None
        for k, point, number in sorted(shown, key=lambda row: (row[0], row[1] or ())):
            rule = "" if k == last else self.auction.requirements[k].text
            where = "on average" if point is None else self.labels.bids(point)
            rows.append((rule, where, self.write(number)))
            last = k
        header, caption = ("requirement", "at", "multiplier"), self._caption("requirements")
        return Table(caption, header, rows, {2}, len(multipliers), "the {} largest")

    def multiplier_tables(self, most: int) -> list[Table]:
        tables = self._incentives_table(most), self._requirements_table(most)
        return [table for table in tables if table.rows]

    def _weight_names(self, lagrangian: Lagrangian) -> list[str]:
        auction = self.auction
        lots = [lot_text(auction, lot) for lot in lagrangian.lots]
        if auction.general or len(auction.bidders) == 1:
            return lots
        bidders = [bidder_name(auction, i) for i in range(len(auction.bidders))]
        return [f"{who}: {lot}" for who in bidders for lot in lots] if len(lots) > 1 else bidders

    def _weights_table(self, lagrangian: Lagrangian, total: LinearSum) -> tuple[Table, Fraction]:
        auction, names = self.auction, self._weight_names(lagrangian)
        best = {
            point: fraction(most_welfare(auction.market, weights, lagrangian.lots))
            for point, weights in total.weights.items()
        }
        narrow, rows = len(names) <= _COLUMNS, []
        for point in sorted(heapq.nlargest(self.most, best, key=best.__getitem__)):
            weights = total.weights[point]
            if auction.general:  # All the bidders share one outcome.
                weights = [list(map(sum, zip(*weights, strict=True)))]
            flat = [fraction(weight) for row in weights for weight in row]
            cells = list(map(self.write, flat)) if narrow else [_gains(names, flat, self.write)]
            rows.append((self.labels.bids(point), *cells, self.write(best[point])))
        header = ("bids", *(names if narrow else ["positive weights"]), "best")
        return Table(
            "The weights at each bid vector, and the most that a feasible allocation collects.",
            header,
            rows,
            range(1 if narrow else 2, len(header)),
            len(best),
            "the {} that collect most",
        ), sum(best.values(), Fraction(0))

    def _cases_table(self, bounds: list[Fraction]) -> Table:
        rows = [
            (
                self.labels.answers(answers),
                f"{len(leaf.multipliers) + len(leaf.requirements):,}",
                brief(leaf.penalty),
                *map(self.write, bounds[k : k + 1]),
            )
            for k, (answers, leaf) in enumerate(self.cases[: self.most])
        ]
        header = ("case", "multipliers", "penalty", "bound")[: len(rows[0])]
        caption = "The cases. Every mechanism falls in one."
        return Table(caption, header, rows, {1, 2, 3}, len(self.cases))

    def _start(self) -> str:
        """What the surpluses are added to."""
        name = objective_name(self.auction)
        return f"minus {name}" if self.auction.objective.minimize else name

    def _incentives(self) -> Iterator[Block]:
        auction, start = self.auction, self._start()
        count = sum(len(leaf.multipliers) for _, leaf in self.cases)
        added = f"add it to {start}: the sum is no less than {start}"
        if self.impossible:
            added = "add them up: the sum is at least 0"
            yield "Suppose that some mechanism met all the rules."
        if auction.procurement is not None:
            yield (
                f"Read the procurement as a sale: a bidder's value is {money(auction.procurement)} "
                "less her cost, and her payment is what the buyer gains from her."
            )
        can_leave = auction.participation != "none"
        lie = "any other bid" if auction.lies is None else "any lie that she can tell"
        yield Heading(f"No bidder gains by lying{' or leaving' if can_leave else ''}")
        yield (
            "In a truthful mechanism, each type's utility from her true bid is at least her "
            f"utility from {lie}{', and at least 0' if can_leave else ''}. Multiply each of these "
            f"surpluses by a number ≥ 0 and {added}. "
            f"The proof has {counted(count, 'such multiplier')}."
        )
        if any(row.others is None for row, _ in self.first.multipliers):
            yield (
                "A constraint that holds on average weighs the others' bids by their joint "
                "probability with her type."
            )
        if self.first.multipliers:
            yield self._incentives_table(self.most)

    def _requirements(self) -> Iterator[Block]:
        if not any(leaf.requirements for _, leaf in self.cases):
            return
        yield Heading("The requirements hold")
        yield (
            "A requirement's slack is its greater side less its smaller one, and for an equation "
            "the left side less the right. Add each slack times a multiplier, which is ≥ 0 unless "
            "it is on an equation. That cannot lower the sum either."
        )
        if self.first.requirements:
            yield self._requirements_table(self.most)

    def _payments(self) -> Iterator[Block]:
        auction = self.auction
        if auction.payments == "forbidden":
            yield Heading("There are no payments")
        else:
            yield Heading("Payments cancel")
            text = "The multipliers are chosen so that every payment drops out of that sum"
            if auction.subsidies == "forbidden":
                text += ", or keeps a negative coefficient, which can only lower it"
            yield f"{text}."
        if auction.budgets and auction.payments == "allowed":
            limit = "her budget"
            if auction.pays_within_value:
                limit = "the smaller of her budget and her value for what she gets"
            yield (
                "A bidder with a budget is the exception. Where her payment keeps a positive "
                f"coefficient, it is replaced by the most that she can pay: {limit}."
            )
        thing = "outcome" if auction.general else "thing that a bidder may get"
        weight = f"What remains is a weight on each {thing} at each bid vector"
        if auction.for_revenue_alone and not self.impossible:
            weight += ": her virtual value for it, times a probability"
        yield (
            f"{weight}. No mechanism collects more at a bid vector than the feasible allocation "
            "of the greatest weight."
        )

    def _cases(self, worked: bool) -> Iterator[Block]:
        lagrangian = Lagrangian(self.auction)
        bounds = [fraction(lagrangian.of_case(*case)) for case in self.cases] if worked else []
        yield Heading("There are no coins")
        yield (
            "A deterministic mechanism gives a thing or does not, so the proof splits into "
            f"{len(self.cases):,} cases, each with its own multipliers. An allocation that "
            "contradicts its case is charged a penalty. The highest case bounds them all."
        )
        yield self._cases_table(bounds)
        yield Heading("The sum")
        if bounds:
            yield f"The highest case gives {self.write(max(bounds))}."
            yield from self._rounding(max(bounds))
        else:
            yield "In each case, the checker adds up the greatest weights over all bid vectors."

    def _sum(self) -> Iterator[Block]:
        lagrangian = Lagrangian(self.auction)
        total = lagrangian.without_payments(self.first)
        table, collected = self._weights_table(lagrangian, total)
        if table.rows:
            yield table
        yield Heading("The sum")
        constant = fraction(total.constant)
        yield f"The greatest weights add up to {self.write(collected)}."
        if constant:
            yield (
                f"The terms that no mechanism can change add {self.write(constant)}, which makes "
                f"{self.write(collected + constant)}."
            )
        yield from self._rounding(collected + constant)

    def _rounding(self, bound: Fraction) -> Iterator[Block]:
        if self.auction.for_revenue_alone and bound > self.solution.bound:
            yield (
                "Without coins the best revenue lies on a lattice, set by the values and the "
                "probabilities, so that may be rounded down to the lattice."
            )

    def blocks(self) -> Iterator[Block]:
        yield from self._incentives()
        yield from self._requirements()
        yield from self._payments()
        worked = sum(len(leaf.multipliers) for _, leaf in self.cases) <= _WORKED
        if len(self.cases) > 1:
            yield from self._cases(worked)
        elif worked:
            yield from self._sum()
        else:
            yield Heading("The sum")
            yield "The checker adds up those greatest weights over all bid vectors."
        if self.impossible:
            yield (
                "The result is below 0, but the sum is at least 0 for a mechanism that meets the "
                "rules. So there is no such mechanism."
            )
        elif self.auction.objective.minimize:
            yield f"That bounds {self._start()} from above."


def _gains(names: list[str], weights: list[Fraction], write: Format) -> str:
    gains = [f"{write(w)} on {name}" for name, w in zip(names, weights, strict=True) if w > 0]
    return some(gains, 5) or "none"
