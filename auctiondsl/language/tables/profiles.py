"""Tables with a profile in each row: which column is whose."""

from collections.abc import Collection, Sequence

import numpy as np

from auctiondsl.data.cells import DataTable, TableColumn
from auctiondsl.data.texts import WEIGHT_COLUMNS, column_key, names_labels, names_weights
from auctiondsl.errors import InputError
from auctiondsl.exact.columns import Column, zipped
from auctiondsl.exact.numbers import Index
from auctiondsl.language.evaluation.scope import Scope, are_named
from auctiondsl.wording import counted, listing

#: For each bidder, the column of her type, or one for each item.
BidderColumns = list[list[TableColumn]]

_ROWS_STUDIED = 1_000


def _by_item(scope: Scope) -> bool:
    return scope.valuation in ("additive", "unit-demand") and len(scope.items) > 1


def _namings(scope: Scope) -> list[list[list[str]]]:
    """The ways in which a header may name the columns of each bidder."""
    bidders, items = scope.bidders, scope.items
    namings = [[[bidder] for bidder in bidders]] if are_named(bidders) else []
    if _by_item(scope) and (are_named(bidders) or are_named(items)):
        namings.append([[f"{bidder}_{item}" for item in items] for bidder in bidders])
        if len(bidders) == 1 and are_named(items):
            namings.append([list(items)])
    return namings


def expected_names(scope: Scope) -> list[str]:
    return [name for naming in _namings(scope) for names in naming for name in names]


def weight_column(table: DataTable, scope: Scope) -> TableColumn | None:
    taken = set(map(column_key, expected_names(scope)))
    found = [c for c in table.columns if c.key in WEIGHT_COLUMNS and c.key not in taken]
    if len(found) > 1:  # Proportions often stand beside the counts that they come from.
        found = [column for column in found if column.key != "proportion"] or found
    if len(found) > 1:
        message = f"{table.file.name} has several columns of weights: {_titles(found)}"
        raise InputError(message, f"Choose one, as in data(..., weight={found[0].key}).")
    return found[0] if found else None


def _titles(columns: Sequence[TableColumn]) -> str:
    return listing(column.title for column in columns)


def match_columns(
    table: DataTable,
    scope: Scope,
    weights: Collection[TableColumn] = (),
    filters: Collection[TableColumn] = (),
) -> BidderColumns:
    """Each bidder's columns. `weights` are nobody's, and `filters` only if they are needed."""
    free = [column for column in table.columns if column not in weights]
    named = _by_name(table, scope)
    seats = named or _in_order(table, scope, free, filters)
    chosen = [column for columns in seats for column in columns]
    table.in_use += chosen
    table.skipped.insert(0, _who_got_what(scope, seats))
    used = {*chosen, *filters}
    if unused := [column for column in free if column not in used]:
        noun = "column" if len(unused) == 1 else "columns"
        table.skipped.append(f"did not use the {noun} {_titles(unused)}")
    for column in () if named else chosen:
        _warn_if_no_values(table, column, bool(weights))
    for column in () if weights else unused:
        if names_weights(column.header):
            table.skipped.append(f"counted each row once (weight={column.key} would weigh them)")
    return seats


def _who_got_what(scope: Scope, seats: BidderColumns) -> str:
    titles = [" and ".join(map(_spoken, columns)) for columns in seats]
    if len(seats) < len(scope.bidders):
        return f"took the values from {listing(titles)}"
    names = scope.bidders if are_named(scope.bidders) else [f"bidder {k}" for k in scope.bidders]
    return listing(f"{name} got {title}" for name, title in zip(names, titles, strict=True))


def _spoken(column: TableColumn) -> str:
    """Such as `column Bid`, or `column 3` if its name does not tell it from the others."""
    unique = column.is_named and len(column.table.called(column.header)) == 1
    return f"column {column.title if unique else column.position + 1}"


def _warn_if_no_values(table: DataTable, column: TableColumn, weighted: bool) -> None:
    """A column that is taken for its position alone may hold something else."""
    about = f"{table.file.name}: column {_titles([column])} was taken for values, but looks like"
    if names_labels(column.header) or (not weighted and _counts_up(column)):
        table.file.notes.append(
            f"{about} labels. For a bid in each row, write auction={column.key} and value=; "
            "or choose the columns with profile="
        )
    elif names_weights(column.header):
        table.file.notes.append(f"{about} weights. If it is, write weight={column.key}")


def _counts_up(column: TableColumn) -> bool:
    """Whether the cells run 1, 2, 3, 4, 5, or 1001, 1001, 1002, as numbers of rows and lots do."""
    cells = [cell.strip() for cell in column.cells[:_ROWS_STUDIED]]
    if len(cells) < 4 or not all(cell.isdecimal() and len(cell) < 19 for cell in cells):
        return False
    steps = set(np.diff(list(map(int, cells))).tolist())
    return (steps == {1} and len(cells) > 4) or ({1} <= steps <= {0, 1} and int(cells[0]) >= 100)


def _by_name(table: DataTable, scope: Scope) -> BidderColumns | None:
    for naming in _namings(scope) if table.has_header else ():
        seats = [list(filter(None, map(table.find, names))) for names in naming]
        chosen = {column for columns in seats for column in columns}
        if len(chosen) == sum(map(len, naming)):
            return seats
    return None


def _in_order(
    table: DataTable, scope: Scope, free: list[TableColumn], filters: Collection[TableColumn]
) -> BidderColumns:
    count = len(scope.bidders)
    sizes = {count, count * len(scope.items) if _by_item(scope) else count}
    if table.has_header and free and not free[0].is_named and any(c.is_named for c in free):
        free = free[1:]  # A data frame's index.
    numeric = [column for column in free if not column.is_text]
    unfiltered = [column for column in numeric if column not in filters]
    if table.has_header and are_named(scope.bidders):
        # A lone column that is no bidder's is a sample of values, as in iid(data(...), n).
        if len(unfiltered) == 1 and not any(map(table.find, scope.bidders)):
            return [unfiltered]
        raise _nameless(table, scope)
    for columns in (numeric, unfiltered, free):
        if len(columns) in sizes:
            each = len(columns) // count
            return [columns[k : k + each] for k in range(0, len(columns), each)]
    if len(unfiltered) == 1:
        return [unfiltered]
    if len(table.columns) == 1:
        message = f"{table.file.name} has a single column, {_titles(table.columns)}, of text"
        raise InputError(message, table.file.advice)
    keys = [column.key for column in unfiltered]
    raise InputError(
        f"{table.file.name} has {counted(len(unfiltered), 'column')} of values "
        f"for {counted(count, 'bidder')}: {_titles(unfiltered or free)}",
        "Give each bidder one column, or choose them in data(...), as in "
        f"profile=({listing(keys[:count]) if len(keys) > count else 'first, second'}). "
        "For a bid in each row, use auction= and value=.",
    )


def _nameless(table: DataTable, scope: Scope) -> InputError:
    missing = [bidder for bidder in scope.bidders if not table.find(bidder)]
    if not missing:
        message = f"the columns of {table.file.name} do not tell {listing(scope.bidders)} apart"
        return InputError(message, "Spell each bidder's name exactly as in the header.")
    error = table.no_column(missing[0])
    hint = f"{error.hint} Named bidders are matched to columns by name, unless profile= is given."
    return InputError(error.message, hint)


def seat_types(columns: Sequence[TableColumn], rows: Index) -> Column:
    """One bidder's type in each of the rows."""
    parts = [column.points(rows) for column in columns]
    for column in columns:
        column.require_one_unit(rows)
    return parts[0] if len(parts) == 1 else zipped(parts, len(rows))
