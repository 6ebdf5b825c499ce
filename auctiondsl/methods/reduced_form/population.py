"""An auction as its reduced form sees it: groups of like bidders, their types, and single units."""

import itertools
from fractions import Fraction

from auctiondsl.certificates.require import require
from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import Rationals
from auctiondsl.limits import MAX_REDUCED_TYPES
from auctiondsl.mechanisms.groups import grouped, require_few_digits
from auctiondsl.mechanisms.supply import single_units
from auctiondsl.methods.independence import checked_marginals, checked_stakes
from auctiondsl.problem.auction import Auction

KNOWS = ("objective", "procurement", "feasible with items")


class Population:
    """The types of all groups are numbered in one row, group after group."""

    def __init__(self, auction: Auction) -> None:
        units = single_units(auction) or ()
        require("single-units", units, "the market does not come apart into single units")
        marginals, stakes = checked_marginals(auction), checked_stakes(auction)
        self.auction = auction
        self.groups = grouped(marginals, stakes)
        self.stakes = [stakes[group.members[0]] for group in self.groups]
        self.lots = tuple(itertools.chain.from_iterable(units))
        #: For each unit, the positions of the lots that it can be handed out as.
        self.units = [[self.lots.index(lot) for lot in unit] for unit in units]

        ends = list(itertools.accumulate(len(group.types) for group in self.groups))
        self._require_few_types(ends[-1])
        require_few_digits(self.groups)
        #: For each group, the numbers of its types.
        self.spans = [range(*pair) for pair in itertools.pairwise([0, *ends])]
        self.group_of = [g for g, span in enumerate(self.spans) for _ in span]
        self.types = [own for group in self.groups for own in group.types]
        self.weights = [weight for group in self.groups for weight in group.weights]
        #: What each lot is worth to each type.
        self.values = [auction.market.values(own, self.lots) for own in self.types]

    def _require_few_types(self, count: int) -> None:
        if count > MAX_REDUCED_TYPES:
            raise LimitError(
                f"the unlike bidders have {count:,} types in all; "
                f"the limit for a reduced form is {MAX_REDUCED_TYPES:,}",
                "Use coarser values, or fewer kinds of bidder.",
                self.auction.places.get("prior"),
            )

    def __len__(self) -> int:
        return len(self.types)

    def expected_count(self, k: int) -> Fraction:
        """How many bidders have this type, on average."""
        group = self.groups[self.group_of[k]]
        return Fraction(len(group) * self.weights[k], group.total)

    def who(self, k: int) -> str:
        first = self.groups[self.group_of[k]].members[0]
        return f"bidder {self.auction.bidders[first]} of type {self.auction.show(self.types[k])}"


def whole_rows(rows: list[list[Fraction]]) -> Rationals:
    """Rows of equal length as a matrix over one denominator."""
    flat = Rationals.of(list(itertools.chain.from_iterable(rows)))
    return Rationals(flat.numerators.reshape(len(rows), -1), flat.denominator)
