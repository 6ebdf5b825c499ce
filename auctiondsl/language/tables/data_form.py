"""`data(...)`: the empirical distribution of a table."""

from collections.abc import Sequence

import numpy as np

from auctiondsl.data.cells import WEIGHT_COLUMNS, Table, TableColumn
from auctiondsl.data.files import Format
from auctiondsl.errors import AuctionError, InputError, Place, did_you_mean
from auctiondsl.exact.columns import Column
from auctiondsl.exact.numbers import Index, Rationals, total
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import are_named
from auctiondsl.language.forms.distributions import require_total_of_one
from auctiondsl.language.syntax.tree import Call, Constant, Listing, Name, Node, Option, free_names
from auctiondsl.language.tables import bid_logs
from auctiondsl.language.tables.profiles import (
    expected_names,
    match_columns,
    seat_types,
    weight_column,
)
from auctiondsl.language.tables.rows import Selection, read_table
from auctiondsl.values.distributions import (
    Block,
    Distribution,
    Listed,
    Shuffled,
    over_common_denominator,
)
from auctiondsl.values.value import counted, listing, shown

_EXPRESSIONS = ("profile", "weight", "value", "where")
_LABELS = ("auction", "bidder")
OPTIONS = (*_EXPRESSIONS, *_LABELS, *Format._fields)
_USAGE = 'data("file.csv"), or data("file.csv", auction=COLUMN, value=EXPRESSION)'


def data(evaluator: Evaluator, call: Call) -> Distribution:
    (path,) = evaluator.arguments(call._replace(options=()), _USAGE, 1)
    if not evaluator.scope.bidders:
        hint = "Add a line such as: bidders 2"
        raise InputError("a table cannot be read without a bidders statement", hint)
    options = _options(evaluator, call)
    try:
        return _Reading(evaluator, call, path, options).distribution()
    except AuctionError as error:
        if error.place is None or error.place.file == evaluator.source.name:
            raise
        hint = f"{error.hint}\nThe table is read at {evaluator.place(call)}.".strip()
        raise type(error)(error.message, hint, error.place) from None


def _options(evaluator: Evaluator, call: Call) -> dict[str, Node]:
    error = evaluator.source.error
    given: dict[str, Option] = {}
    for option in call.options:
        name = option.name.text
        if name not in OPTIONS:
            hint = did_you_mean(name, OPTIONS) or f"Its options are {listing(OPTIONS)}."
            raise error(option.name, f"data has no option {name}", hint)
        if given.setdefault(name, option) is not option:
            raise error(option.name, f"{name}= is given twice", "Keep one of them.")
    if logged := [name for name in ("auction", "value", "bidder") if name in given]:
        for name in ("profile", "weight"):
            if name in given:
                hint = "A row is either a whole profile (profile=, weight=) or one bid."
                raise error(given[name].name, f"{name}= cannot go with {logged[0]}=", hint)
        for name in ("auction", "value"):
            if name not in given:
                hint = "With a bid in each row, write auction=COLUMN, value=EXPRESSION."
                raise error(given[logged[0]].name, f"{logged[0]}= needs {name}= too", hint)
    return {name: option.value for name, option in given.items()}


def _format(evaluator: Evaluator, options: dict[str, Node]) -> Format:
    error = evaluator.source.error
    texts = {
        k: evaluator.text(options[k]) for k in ("delimiter", "decimal", "encoding") if k in options
    }
    delimiter = texts.get("delimiter")
    delimiter = "\t" if delimiter in ("\\t", "tab") else delimiter
    if delimiter is not None and (len(delimiter) != 1 or delimiter == '"'):
        raise error(options["delimiter"], "a delimiter is one character", 'Such as ";" or "\\t".')
    if texts.get("decimal", ".") not in (".", ","):
        raise error(options["decimal"], 'the decimal mark is "." or ","')
    sheet = header = None
    if node := options.get("sheet"):
        numbered = not isinstance(node, Name) or evaluator.knows(node.text)
        numbered = numbered and isinstance(evaluator.value(node), int)
        sheet = evaluator.count(node, "a sheet's number") if numbered else evaluator.text(node)
    if node := options.get("header"):
        header = evaluator.count(node, "the header's line") if evaluator.number(node) else 0
    return Format(delimiter, texts.get("decimal"), texts.get("encoding"), sheet, header)


def _label_names(evaluator: Evaluator, node: Node) -> list[Name]:
    """The columns that `auction=` or `bidder=` names: one, or several that identify it together."""
    names = []
    for part in node.elements if isinstance(node, Listing) and node.elements else [node]:
        if isinstance(part, Constant) and isinstance(part.value, str):
            part = Name(part.start, part.end, part.value)
        if not isinstance(part, Name):
            raise evaluator.source.error(part, "expected the name of a column")
        names.append(part)
    return names


def _require_no_numbered_header(table: Table) -> None:
    """A first row of 1, 2, 3 could be a profile or the bidders' numbers."""
    first = [column.cells[0].strip() for column in table.columns]
    numberings = ([str(k + start) for k in range(len(first))] for start in (0, 1))
    if not table.has_header and len(first) > 1 and first in numberings:
        hint = f"If it is a header, add header={table.lines[0]} to data(...); if not, header=0."
        raise InputError("this row could be values, or number the columns", hint, table.place(0))


class _Reading:
    def __init__(
        self, evaluator: Evaluator, call: Call, path: Node, options: dict[str, Node]
    ) -> None:
        self._evaluator, self._scope, self._options = evaluator, evaluator.scope, options
        self._place = evaluator.place(call)
        self._labels = {k: _label_names(evaluator, options[k]) for k in _LABELS if k in options}
        nodes = [options[name] for name in _EXPRESSIONS if name in options]
        nodes += [name for names in self._labels.values() for name in names]
        wanted = [name.text for node in nodes for name in free_names(node)]
        if "profile" not in options and "value" not in options:
            wanted += expected_names(self._scope)
        written = _format(evaluator, options)
        with evaluator.source.blaming(path):
            self._table = read_table(evaluator.text(path), self._scope, written, wanted)
        evaluator.budget.spend(len(self._table.lines))
        if written.header is None:
            _require_no_numbered_header(self._table)
        self._selection = Selection(evaluator, self._table, nodes)
        self._table.in_use += [c for name in _EXPRESSIONS for c in self._mentioned(name)]
        self._report = [f"read {counted(len(self._table.lines), 'row')}"]

    def distribution(self) -> Distribution:
        table, selection = self._table, self._selection
        if where := self._options.get("where"):
            selection.keep(where)
            self._report.append(f"filtered out {len(table.lines) - len(selection.rows):,}")
        result = self._from_bids() if "value" in self._options else self._from_profiles()
        summary = f"{table.file.name}: {'; '.join([*self._report, *table.skipped])}"
        self._scope.notes += [summary, *table.file.notes]
        return result

    def _mentioned(self, option: str) -> list[TableColumn]:
        node = self._options.get(option)
        return self._selection.columns_in(node) if node else []

    def _require_not_negative(self, column: Column, what: str, cells: list[TableColumn]) -> None:
        negative = np.array([value.numerator < 0 for value in column.values])[column.codes]
        for row in np.flatnonzero(negative)[:1].tolist():
            message = f"the {what} {shown(column.at(row))} is negative"
            hint = "Mend the row, or leave out such rows with where=."
            raise InputError(message, hint, self._selection.blame(cells, row))

    def _from_profiles(self) -> Listed:
        table, selection, scope = self._table, self._selection, self._scope
        profile, weighing = self._options.get("profile"), self._mentioned("weight")
        own = None if profile or "weight" in self._options else weight_column(table, scope)
        if profile:
            weights, observations = self._weights(None)
            unused = {c.title for c in table.columns if c.key in WEIGHT_COLUMNS}
            if unused and "weight" not in self._options:
                table.skipped.append(f"counted each row once (weight= would use {listing(unused)})")
            return Listed(selection.blocks(profile, weights), self._place, observations)
        taken = [own] if own else weighing
        seats = match_columns(table, scope, taken, self._mentioned("where"))
        table.in_use += taken
        columns = tuple(seat_types(cells, selection.rows) for cells in seats)
        weights, observations = self._weights(own)

        def blame(row: int, seat: int | None) -> Place:
            return selection.blame([cells[0] for cells in seats], row, seat)

        advice = ""
        if len(seats) < len(scope.bidders):
            advice = (
                f"{table.file.name} has one column of values. Give each bidder a column, check "
                f"delimiter=, or draw values independently: iid(data(...), {len(scope.bidders)})."
            )
        block = Block(columns, len(columns) == 1, weights, blame)
        return Listed([block], self._place, observations, advice)

    def _weights(self, column: TableColumn | None) -> tuple[Rationals, int | None]:
        """Each row's weight, and how many observations they stand for if that is known."""
        rows = self._selection.rows
        if column:
            numbers, cells = column.ratios(rows).column(len(rows)), [column]
        elif node := self._options.get("weight"):
            numbers, cells = self._selection.numbers(node), self._mentioned("weight")
        else:
            return Rationals(np.ones(len(rows), dtype=np.int64)), len(rows)
        self._require_not_negative(numbers, column.key if column else "weight", cells)
        weights = over_common_denominator(numbers.values).take(numbers.codes)
        if not weights.numerators.any():
            raise InputError("this distribution is empty: every row's weight is zero")
        if column and column.key == "probability" and "where" not in self._options:
            remedy = "To have them scaled to sum to 1, add weight=probability to data(...)."
            require_total_of_one(weights, remedy)
        counts = column and column.key == "count" and weights.denominator == 1
        return weights, total(weights.numerators) if counts else None

    def _label_columns(self, option: str) -> Sequence[TableColumn]:
        names = self._labels.get(option, [])
        for name in names:
            if not self._selection.columns_in(name):
                with self._evaluator.source.blaming(name):
                    raise self._table.no_column(name.text)
        return [column for name in names for column in self._selection.columns_in(name)]

    def _from_bids(self) -> Distribution:
        selection, names = self._selection, self._scope.bidders
        auctions = bid_logs.identities(self._label_columns("auction"), selection.rows, "auction")
        who, bidders = self._label_columns("bidder"), None
        seated = bool(who) and are_named(names)
        everyone = selection.rows
        if seated:
            with self._evaluator.source.blaming(self._options["bidder"]):
                if len(who) > 1:
                    raise InputError("named bidders are matched to a single column")
                bidders = bid_logs.named_seats(who[0], everyone, names)
            selection.rows = everyone[bidders >= 0]
            auctions, bidders = self._without_strangers(auctions, bidders)
        elif who:
            bidders = bid_logs.identities(who, everyone, "bidder")
        values, cells = selection.numbers(self._options["value"]), self._mentioned("value")
        self._require_not_negative(values, "value", cells)
        log = bid_logs.gather(values, auctions, bidders, seated, len(names), self._scope.budget)
        self._report += log.report

        def blame(row: int, seat: int | None) -> Place:
            origin = int(log.origins[row, seat or 0])
            return self._place if origin < 0 else selection.blame(cells, origin)

        count = len(log.origins)
        block = Block(log.columns, False, Rationals(np.ones(count, dtype=np.int64)), blame)
        listed = Listed([block], self._place, count)
        return listed if seated or len(names) == 1 else Shuffled(listed, self._place)

    def _without_strangers(self, auctions: Index, seats: Index) -> tuple[Index, Index]:
        named = seats >= 0
        if not named.any():
            raise InputError("this distribution is empty: where= keeps no row of these bidders")
        if not named.all():
            self._report.append(f"left out {counted(int((~named).sum()), 'row')} of other bidders")
        if vanished := len(np.setdiff1d(auctions, auctions[named])):
            self._report.append(f"left out {counted(vanished, 'auction')} with only other bidders")
        return auctions[named], seats[named]
