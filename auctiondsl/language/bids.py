"""The bids at which to run a mechanism."""

import re

import numpy as np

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


def read_bids(text: str, auction: Auction) -> list[Profile]:
    """One profile from an expression, or one for each row of the table `@path`."""
    scope = Scope(
        FORMS,
        WorkLimit(auction.max_profiles),
        bidders=auction.bidders,
        items=auction.items,
        valuation=auction.valuation,
    )
    if text.strip().startswith("@"):
        try:
            return _tabled(text.strip()[1:], scope, auction)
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


def _tabled(path: str, scope: Scope, auction: Auction) -> list[Profile]:
    from auctiondsl.data.files import Format
    from auctiondsl.language.tables import profiles as table_profiles
    from auctiondsl.language.tables.rows import read_table

    table = read_table(path, scope, Format(), table_profiles.expected_names(scope))
    weights = table_profiles.weight_column(table, scope)
    seats = table_profiles.match_columns(table, scope, [weights] if weights else [])
    if len(seats) != len(auction.bidders):
        message = f"{table.file.name} has one column of bids for {len(auction.bidders):,} bidders"
        raise InputError(message, "Write a profile on each row, with a column for each bidder.")
    columns = []
    for cells in seats:
        values, codes = table_profiles.seat_types(cells, np.arange(len(table.lines)))
        types = []
        for code, value in enumerate(values):
            try:
                types.append(read_type(auction.market, value, auction.items))
            except InputError as error:
                raise located(error, table.place(int(np.argmax(codes == code)), cells[0])) from None
        columns.append([types[code] for code in codes.tolist()])
    return list(zip(*columns, strict=True))
