"""Any market's proof in words: multipliers on incentives, with the checker's own numbers."""

import heapq
import math
from collections.abc import Iterator
from fractions import Fraction

from auctiondsl.certificates.incentive_bound import Lagrangian
from auctiondsl.certificates.proofs import Incentive, IncentiveProof, Incentives
from auctiondsl.certificates.require import cases, fraction
from auctiondsl.certificates.welfare import most_welfare
from auctiondsl.presentation.blocks import Block, Heading, Table
from auctiondsl.presentation.labels import answers_label, bids_label, over, type_label
from auctiondsl.presentation.mechanisms import lot_text
from auctiondsl.presentation.text import bidder_name, brief, plural, some
from auctiondsl.solution import Solution

#: Beyond this many multipliers, the checker's sums are not worked out again for the page.
_WORKED = 3_000
#: The most weights at one bid vector that get a column each.
_COLUMNS = 6


class IncentiveAccount:
    def __init__(self, solution: Solution, proof: IncentiveProof, most: int) -> None:
        self.solution, self.auction, self.most = solution, solution.auction, most
        self.cases = list(cases(proof.tree))
        whole = self.auction.joint.total
        denominators = {number.denominator for _, number in self.cases[0][1].multipliers}
        self.write = over([math.lcm(whole, *denominators)])

    def _constraint(self, row: Incentive) -> tuple[str, ...]:
        auction, i = self.auction, row.bidder
        axis, others = auction.axes[i], row.others
        return (
            auction.bidders[i],
            "on average"
            if others is None
            else bids_label(auction, (*others[:i], 0, *others[i:]), i),
            type_label(auction, axis[row.truth]),
            "staying away" if row.lie is None else f"bidding {type_label(auction, axis[row.lie])}",
        )

    def multiplier_tables(self, most: int) -> list[Table]:
        multipliers, skip = self.cases[0][1].multipliers, 2 * (len(self.auction.bidders) == 1)
        shown = heapq.nlargest(most, multipliers, key=lambda pair: pair[1])
        shown.sort(key=lambda pair: (pair[0].bidder, pair[0].others or (), pair[0].truth))
        rows = [(*self._constraint(row), self.write(number))[skip:] for row, number in shown]
        header = ("bidder", "others bid", "her type", "gains nothing by", "multiplier")[skip:]
        which = f" in the first of {len(self.cases):,} cases" * (len(self.cases) > 1)
        caption = f"The multipliers on incentives{which}, where they are not 0."
        return [Table(caption, header, rows, {4 - skip}, len(multipliers), "the {} largest")]

    def _weights_table(self, multipliers: Incentives) -> tuple[Table, Fraction]:
        auction, lagrangian = self.auction, Lagrangian(self.auction)
        lots, weights = lagrangian.lots, lagrangian.without_payments(self.cases[0][1]).weights
        best = {p: fraction(most_welfare(auction.market, w, lots)) for p, w in weights.items()}
        names = [
            ": ".join(
                [bidder_name(auction, i)] * (len(auction.bidders) > 1)
                + [lot_text(auction, lot)] * (len(lots) > 1 or len(auction.bidders) == 1)
            )
            for i in range(len(auction.bidders))
            for lot in lots
        ]
        narrow, rows = len(names) <= _COLUMNS, []
        for point in sorted(heapq.nlargest(self.most, best, key=best.__getitem__)):
            flat = [fraction(weight) for row in weights[point] for weight in row]
            if narrow:
                cells = list(map(self.write, flat))
            else:
                gains = [
                    f"{self.write(w)} on {n}" for n, w in zip(names, flat, strict=True) if w > 0
                ]
                cells = [some(gains, 5) or "none"]
            rows.append((bids_label(auction, point), *cells, self.write(best[point])))
        header = ("bids", *(names if narrow else ["positive weights"]), "best")
        return Table(
            "The weights at each bid vector, and the most that a feasible allocation collects.",
            header,
            rows,
            range(1 if narrow else 2, len(header)),
            len(best),
            "the {} that collect most",
        ), sum(best.values(), Fraction(0))

    def _cases_table(self, worked: bool) -> tuple[Table, Fraction | None]:
        lagrangian = Lagrangian(self.auction)
        bounds = [fraction(lagrangian.of_case(*case)) for case in self.cases] if worked else []
        rows = [
            (
                answers_label(self.auction, answers),
                f"{len(leaf.multipliers):,}",
                brief(leaf.penalty),
                *map(self.write, bounds[k : k + 1]),
            )
            for k, (answers, leaf) in enumerate(self.cases[: self.most])
        ]
        header = ("case", "multipliers", "penalty", *["bound"] * worked)
        caption = "The cases. Every mechanism falls in one."
        return Table(caption, header, rows, {1, 2, 3}, len(self.cases)), max(bounds, default=None)

    def blocks(self) -> Iterator[Block]:
        auction, first = self.auction, self.cases[0][1].multipliers
        count = sum(len(leaf.multipliers) for _, leaf in self.cases)
        yield Heading("No bidder gains by lying or leaving")
        yield (
            "In a truthful mechanism, each type's utility from her true bid is at least her "
            "utility from any other bid, and at least 0. Multiply each of these surpluses by a "
            "number ≥ 0 and add it to revenue: the sum is no less than revenue. The proof has "
            f"{plural(count, 'such multiplier')}."
            + (
                " A constraint that holds on average weighs the others' bids by their joint "
                "probability with her type."
            )
            * any(row.others is None for row, _ in first)
        )
        yield from self.multiplier_tables(self.most)
        yield Heading("Payments cancel")
        yield (
            "The multipliers are chosen so that every payment drops out of that sum"
            + ", or keeps a negative coefficient, which can only lower it"
            * (auction.subsidies == "forbidden")
            + ". What remains is a weight on each thing that a bidder may get at each bid vector: "
            "her virtual value for it, times a probability. No mechanism collects more at a bid "
            "vector than the feasible allocation of the greatest weight."
        )
        bound, worked = None, count <= _WORKED
        if len(self.cases) > 1:
            yield Heading("There are no coins")
            yield (
                "A deterministic mechanism gives a thing or does not, so the proof splits into "
                f"{len(self.cases):,} cases, each with its own multipliers. An allocation that "
                "contradicts its case is charged a penalty. The highest case bounds them all."
            )
            table, bound = self._cases_table(worked)
            yield table
        elif worked:
            table, bound = self._weights_table(first)
            yield table
        yield Heading("The sum")
        if bound is None:
            yield "The checker adds up those greatest weights over all bid vectors."
            return
        what = "highest case gives" if len(self.cases) > 1 else "greatest weights add up to"
        yield f"The {what} {self.write(bound)}." + (
            " Without coins the best revenue lies on a lattice, set by the values and the "
            "probabilities, so that may be rounded down to the lattice."
        ) * (bound > self.solution.upper_bound)
