"""A table of the bids at which to run a mechanism."""

import numpy as np

from auctiondsl.data.files import Format
from auctiondsl.data.layout import notes_on
from auctiondsl.data.summaries import Roles
from auctiondsl.errors import InputError
from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.language.seating import read_type
from auctiondsl.language.syntax.source import located
from auctiondsl.language.tables.profiles import (
    expected_names,
    match_columns,
    seat_types,
    weight_column,
)
from auctiondsl.language.tables.stored import StoredTable
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Profile
from auctiondsl.wording import counted


def tabled_bids(path: str, scope: Scope, auction: Auction) -> list[Profile]:
    """A profile for each row. The scope's notes say how the table was read."""
    names = expected_names(scope)
    table = StoredTable.at(path, scope, Format(), names, Roles(values=names)).table(scope)
    weights = weight_column(table, scope)
    seats = match_columns(table, scope, [weights] if weights else [])
    if len(seats) != len(auction.bidders):
        message = f"{table.file.name} has one column of bids for {len(auction.bidders):,} bidders"
        raise InputError(message, "Write a profile on each row, with a column for each bidder.")
    columns, rows = [], np.arange(len(table.lines))
    for cells in seats:
        values, codes = seat_types(cells, rows)
        types = []
        for code, value in enumerate(values):
            try:
                types.append(read_type(auction.market, value, auction.items))
            except InputError as error:
                raise located(error, table.place(int(np.argmax(codes == code)), cells[0])) from None
        columns.append([types[code] for code in codes.tolist()])
    scope.notes += notes_on(table, [f"read {counted(len(rows), 'row')}"], rows)
    return list(zip(*columns, strict=True))
