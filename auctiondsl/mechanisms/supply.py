"""Markets that come apart into single units."""

from fractions import Fraction

from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import Units
from auctiondsl.problem.markets.valuations import ITEM_MARKETS
from auctiondsl.problem.types import Lot


def single_units(auction: Auction) -> tuple[tuple[Lot, ...], ...] | None:
    """For each unit, the lots that it can be handed out as. None if the market is not like that.

    Each unit goes to one bidder at most, whatever becomes of the others, and her values add up.
    """
    if auction.valuation not in ITEM_MARKETS:
        return ((Fraction(1),),) if auction.market == Units(1) else None
    items = tuple(frozenset([item]) for item in range(len(auction.items)))
    most = auction.feasible.count if isinstance(auction.feasible, Units) else len(items)
    if min(most, len(items)) == 1:
        return (items,)
    if auction.valuation == "additive" and most >= len(items):
        return tuple((item,) for item in items)
    return None
