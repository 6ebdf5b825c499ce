"""The bids at which to run a mechanism."""

from auctiondsl.auction.auction import Auction
from auctiondsl.auction.types import Profile
from auctiondsl.auction.valuations import ITEM_MARKETS
from auctiondsl.errors import InputError
from auctiondsl.language.evaluator import Evaluator
from auctiondsl.language.parser import parse_formula
from auctiondsl.language.scope import Budget, Scope
from auctiondsl.language.seating import read_type
from auctiondsl.language.source import Source, located
from auctiondsl.language.values import counted, listing
from auctiondsl.language.vocabulary import FORMS


def read_bids(text: str, auction: Auction) -> list[Profile]:
    """One profile from an expression, or one for each row of the table `@path`."""
    scope = Scope(
        FORMS,
        Budget(auction.max_profiles),
        bidders=auction.bidders,
        items=auction.items,
        valuation=auction.valuation,
    )
    return [_written(Source(text, "--bids"), scope, auction)]


def _written(source: Source, scope: Scope, auction: Auction) -> Profile:
    node = parse_formula(source)
    evaluator, count = Evaluator(source, scope), len(auction.bidders)
    with source.blaming(node):
        value = evaluator.point(node)
        alone = not isinstance(value, tuple) or (
            count == 1 and len(value) != 1 and auction.valuation in ITEM_MARKETS
        )
        bids = [(value, node)] if alone else evaluator.elements(value, node)
        if len(bids) != count:
            message = f"{counted(len(bids), 'bid')} for {counted(count, 'bidder')}"
            raise InputError(message, f"Give one for each of {listing(auction.bidders)}.")
    profile = []
    for bid, where in bids:
        try:
            profile.append(read_type(auction.market, bid))
        except InputError as error:
            raise located(error, source.place(where)) from None
    return tuple(profile)
