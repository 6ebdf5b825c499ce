"""`data(...)`: the empirical distribution of a table."""

from collections.abc import Sequence

import numpy as np

from auctiondsl.data.cells import DataTable, TableColumn
from auctiondsl.data.layout import notes_on
from auctiondsl.data.summaries import Roles
from auctiondsl.data.texts import WEIGHT_COLUMNS
from auctiondsl.errors import AuctionError, InputError, Place
from auctiondsl.exact.columns import Column
from auctiondsl.exact.numbers import Index, Rationals, total
from auctiondsl.exact.ratios import Mask
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import are_named
from auctiondsl.language.forms.distributions import require_total_of_one
from auctiondsl.language.syntax.tree import Call, Listing, Node, free_names
from auctiondsl.language.tables import bid_logs
from auctiondsl.language.tables.conditions import Conditions, disagreeing, for_conditions
from auctiondsl.language.tables.observed import Observed
from auctiondsl.language.tables.options import (
    EXPRESSIONS,
    LABELS,
    label_names,
    read_format,
    read_options,
)
from auctiondsl.language.tables.profiles import (
    expected_names,
    match_columns,
    seat_types,
    weight_column,
)
from auctiondsl.language.tables.rows import Selection
from auctiondsl.language.tables.stored import StoredTable
from auctiondsl.problem.priors.observations import Observations
from auctiondsl.values.distributions import (
    Block,
    Distribution,
    Listed,
    Shuffled,
    over_common_denominator,
)
from auctiondsl.values.value import shown
from auctiondsl.wording import counted, listing

_USAGE = 'data("file.csv"), or data("file.csv", auction=COLUMN, value=EXPRESSION)'


def data(evaluator: Evaluator, call: Call) -> Distribution:
    (path,) = evaluator.arguments(call._replace(options=()), _USAGE, 1)
    if not evaluator.scope.bidders:
        hint = "Add a line such as: bidders 2"
        raise InputError("a table cannot be read without a bidders statement", hint)
    options = read_options(evaluator, call)
    try:
        return _Reading(evaluator, call, path, options).distribution()
    except AuctionError as error:
        if error.place is None or error.place.file == evaluator.source.name:
            raise
        hint = f"{error.hint}\nThe table is read at {evaluator.place(call)}.".strip()
        raise type(error)(error.message, hint, error.place) from None


def _require_no_numbered_header(table: DataTable) -> None:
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
        self._labels = {k: label_names(evaluator, options[k]) for k in LABELS if k in options}
        nodes = [options[name] for name in EXPRESSIONS if name in options]
        nodes += [name for names in self._labels.values() for name in names]
        wanted = [name.text for node in nodes for name in free_names(node)]
        if "profile" not in options and "value" not in options:
            wanted += expected_names(self._scope)
        written = read_format(evaluator, options)
        with evaluator.source.blaming(path):
            roles = self._roles()
            self._stored = StoredTable.at(evaluator.text(path), self._scope, written, wanted, roles)
            self._table = self._stored.table(self._scope)
        evaluator.work.spend(len(self._table.lines))
        if written.header is None:
            _require_no_numbered_header(self._table)
        self._selection = Selection(evaluator, self._table, nodes)
        self._table.in_use += [c for name in EXPRESSIONS for c in self._mentioned(name)]
        self._report = [f"read {counted(len(self._table.lines), 'row')}"]

    def _roles(self) -> Roles:
        options, bidders = self._options, self._scope.bidders
        valued = options.get("value") or options.get("profile")
        return Roles(
            [name.text for name in self._labels.get("auction", [])],
            [name.text for name in free_names(valued)] if valued else expected_names(self._scope),
            bidders if are_named(bidders) else (),
        )

    def distribution(self) -> Distribution:
        table, selection = self._table, self._selection
        if where := self._options.get("where"):
            selection.keep(where)
            self._report.append(f"filtered out {len(table.lines) - len(selection.rows):,}")
        selection.require_saved()
        result = self._from_bids() if "value" in self._options else self._from_profiles()
        self._scope.notes += notes_on(table, self._report, selection.rows)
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

    def _missing(self, columns: Sequence[TableColumn]) -> Mask:
        """For each row, whether `missing=` filled in all these cells."""
        rows = self._selection.rows
        if self._table.written.missing is None or not columns:
            return np.zeros(len(rows), dtype=bool)
        missing: Mask = np.all([column.is_missing(rows) for column in columns], axis=0)
        return missing

    def _observed(
        self,
        block: Block,
        count: int | None,
        absent: Mask,
        auctions: Index,
        anonymous: bool = False,
        advice: str = "",
    ) -> Observed:
        """`auctions` has the block's row for each of the table's rows that is in use."""
        first = np.unique(auctions, return_index=True)[1]
        scope = for_conditions(self._scope)
        where = Conditions(self._stored, scope, self._selection.rows, auctions, first)
        table = Observations(
            block.columns, block.weights, count is not None, anonymous, absent, where
        )
        return Observed(block, self._place, count, advice, table)

    def _from_expression(self, profile: Node) -> Listed:
        table, selection = self._table, self._selection
        weights, count = self._weights(None)
        unused = {c.title for c in table.columns if c.key in WEIGHT_COLUMNS}
        if unused and "weight" not in self._options:
            table.skipped.append(f"counted each row once (weight= would use {listing(unused)})")
        blocks = selection.blocks(profile, weights)
        if len(blocks) > 1:
            return Listed(blocks, self._place, count)
        entries = profile.elements if isinstance(profile, Listing) else [profile]
        absent = np.column_stack([self._missing(selection.columns_in(e)) for e in entries])
        if len(entries) != len(blocks[0].columns):
            absent = np.zeros((len(weights), len(blocks[0].columns)), dtype=bool)
        return self._observed(blocks[0], count, absent, np.arange(len(weights)))

    def _from_profiles(self) -> Listed:
        table, selection, scope = self._table, self._selection, self._scope
        if profile := self._options.get("profile"):
            return self._from_expression(profile)
        own = None if "weight" in self._options else weight_column(table, scope)
        taken = [own] if own else self._mentioned("weight")
        seats = match_columns(table, scope, taken, self._mentioned("where"))
        table.in_use += taken
        columns = tuple(seat_types(cells, selection.rows) for cells in seats)
        weights, count = self._weights(own)
        if own:
            table.skipped.insert(1, f"weighed the rows by column {listing([own.title])}")

        def blame(row: int, seat: int | None) -> Place:
            return selection.blame([cells[0] for cells in seats], row, seat)

        advice = ""
        if len(seats) < len(scope.bidders):
            advice = (
                f"{table.file.name} has one column of values. Give each bidder a column, check "
                f"delimiter=, or draw values independently: iid(data(...), {len(scope.bidders)})."
            )
        block = Block(columns, len(columns) == 1, weights, blame)
        absent = np.column_stack([self._missing(cells) for cells in seats])
        return self._observed(block, count, absent, np.arange(len(weights)), advice=advice)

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
        auctions, first = bid_logs.in_order_of_appearance(auctions)
        log = bid_logs.gather(values, auctions, bidders, seated, self._scope)
        self._report += log.report

        def blame(row: int, seat: int | None) -> Place:
            origin = int(log.origins[row, seat or 0])
            return self._place if origin < 0 else selection.blame(cells, origin)

        block = Block(log.columns, False, self._auction_weights(auctions, first), blame)
        count = None if "weight" in self._options else len(first)
        absent = (log.origins < 0) | self._missing(cells)[log.origins]
        observed = self._observed(block, count, absent, auctions, anonymous=not seated)
        return observed if seated or len(names) == 1 else Shuffled(observed, self._place)

    def _auction_weights(self, auctions: Index, first: Index) -> Rationals:
        weights, _ = self._weights(None)
        for row in disagreeing(weights.numerators, auctions, first):
            other = int(first[auctions[row]])
            line = self._table.lines[self._selection.rows[other]]
            raise InputError(
                f"the weight {shown(weights[row])} differs from {shown(weights[other])}, "
                f"which the same auction has on line {line}",
                "With auction=, weight= weighs whole auctions, so it must agree within each.",
                self._selection.blame(self._mentioned("weight"), row),
            )
        return weights.take(first)

    def _without_strangers(self, auctions: Index, seats: Index) -> tuple[Index, Index]:
        named = seats >= 0
        if not named.any():
            raise InputError("this distribution is empty: where= keeps no row of these bidders")
        if not named.all():
            self._report.append(f"left out {counted(int((~named).sum()), 'row')} of other bidders")
        if vanished := len(np.setdiff1d(auctions, auctions[named])):
            self._report.append(f"left out {counted(vanished, 'auction')} with only other bidders")
        return auctions[named], seats[named]
