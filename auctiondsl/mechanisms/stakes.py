"""An objective whose coefficients are the same at every profile, bidder by bidder."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from auctiondsl.problem.auction import Auction
from auctiondsl.problem.rules import Term
from auctiondsl.problem.types import Lot

ZERO = Fraction(0)
#: The bidder of a term that names none, such as `revenue`.
_EVERYONE = -1


@dataclass(frozen=True)
class Stakes:
    """What each unit of a bidder's payment, value and items adds to the maximand.

    The maximand is the objective less its constant, and negated if it is to be minimised.
    """

    payment: Fraction
    value: Fraction
    #: For each item, or for the share where types are single numbers.
    items: tuple[Fraction, ...]

    def of_lot(self, lot: Lot, value: Fraction) -> Fraction:
        """What it adds, payments aside, that she gets one item or a whole share of this value."""
        return self.value * value + self.items[min(lot) if isinstance(lot, frozenset) else 0]


def _own(auction: Auction, terms: Sequence[tuple[Term, Fraction]]) -> Stakes:
    payment, value, items = ZERO, ZERO, [ZERO] * len(auction.items)
    for term, coefficient in terms:
        stake = coefficient * auction.objective.sign
        match term.quantity:
            case "revenue" | "payment":
                payment += stake
            case "welfare":
                value += stake
            case "utility":
                payment, value = payment - stake, value + stake
            case "share":
                items[0] += stake
            case "gets":
                items[term.which] += stake
            case other:
                assert other == "constant"
    return Stakes(payment, value, tuple(items))


def stakes_of(auction: Auction) -> list[Stakes] | None:
    """Each bidder's, or None if the objective's coefficients depend on the types."""
    if auction.objective.linear.by_profile:
        return None
    terms: dict[int, list[tuple[Term, Fraction]]] = defaultdict(list)
    for term, coefficient in auction.objective.linear.common:
        terms[term.bidder].append((term._replace(bidder=_EVERYONE), coefficient))
    own = cache(lambda hers: _own(auction, [*terms[_EVERYONE], *hers]))
    return [own(tuple(terms.get(i, ()))) for i in range(len(auction.bidders))]


def objective_from(auction: Auction, maximand: Fraction) -> Fraction:
    constant = dict(auction.objective.linear.common).get(Term("constant"), ZERO)
    return constant + auction.objective.sign * maximand
