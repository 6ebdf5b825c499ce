"""The bids at which to run a mechanism."""

import re

from auctiondsl.errors import InputError
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import Scope, WorkLimit
from auctiondsl.language.seating import read_type
from auctiondsl.language.syntax.parser import parse_formula
from auctiondsl.language.syntax.source import Source, located
from auctiondsl.language.vocabulary import FORMS
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.valuations import ITEM_MARKETS
from auctiondsl.problem.types import Profile
from auctiondsl.wording import counted, listing

_PLAIN_TABLE = (
    "Write a profile on each row and a column for each bidder, in UTF-8, with numbers like 1200.5."
)


def read_bids(text: str, auction: Auction, notes: list[str] | None = None) -> list[Profile]:
    """One profile from an expression, or one for each row of the table `@path`.

    What the user should know of how a table was read is added to `notes`.
    """
    scope = Scope(
        FORMS,
        WorkLimit(auction.max_profiles),
        bidders=auction.bidders,
        items=auction.items,
        valuation=auction.valuation,
        notes=[] if notes is None else notes,
    )
    if text.strip().startswith("@"):
        from auctiondsl.language.tables.bid_tables import tabled_bids

        try:
            return tabled_bids(text.strip()[1:], scope, auction)
        except InputError as error:
            # Such hints name options of data(...), which a file of bids cannot be given.
            hint = _PLAIN_TABLE if re.search(r"\w=", error.hint) else error.hint
            raise InputError(error.message, hint, error.place) from None
    try:
        return [_written(Source(text, "--bids"), scope, auction)]
    except InputError as error:
        if "let " not in error.hint:
            raise
        raise InputError(error.message, "Bids cannot use the file's names.", error.place) from None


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
            profile.append(read_type(auction.market, bid, auction.items))
        except InputError as error:
            raise located(error, source.place(where)) from None
    return tuple(profile)
