"""Expressions over the rows of a table."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

import numpy as np

from auctiondsl.data.cells import DataTable, TableColumn
from auctiondsl.data.dates import Date, written_date
from auctiondsl.data.texts import column_key, folded
from auctiondsl.errors import AuctionError, Place
from auctiondsl.exact.arithmetic import Number
from auctiondsl.exact.columns import Column
from auctiondsl.exact.numbers import Index, Rationals
from auctiondsl.exact.ratios import Mask, Ratios, Unsupported
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.lanes import Cells
from auctiondsl.language.evaluation.vectorised import Frame
from auctiondsl.language.syntax.tree import Indexing, Name, Node, children, free_names
from auctiondsl.values.distributions import Block, blocks_of
from auctiondsl.values.value import Cell, Value, is_number, shown
from auctiondsl.wording import counted

T = TypeVar("T")


class TableCell(Cell):
    def __init__(self, column: TableColumn, row: int) -> None:
        self._column = column
        self._row = row

    @property
    def _text(self) -> str:
        return str(self._column.texts.at(self._row))

    def __str__(self) -> str:
        return f"the cell {shown(self._text)}"

    def number(self) -> Number:
        return self._column.number(self._row)

    def point(self) -> Value:
        return self._column.point(self._row)

    def equals(self, other: Value) -> bool:
        if is_number(other):
            return bool(self.number() == other)
        if isinstance(other, str):
            return bool(self._column.matches(np.array([self._row]), other)[0])
        if self._both_numbers(other):
            return bool(self.number() == other.number())
        return folded(self._text) == folded(other._text)

    def order(self, other: Cell | str) -> int:
        if isinstance(other, str):
            return self._date().order(written_date(other))
        assert isinstance(other, TableCell)
        if self._is_date() or other._is_date():
            return self._date().order(other._date())
        mine, theirs = self.number(), other.number()
        return (mine > theirs) - (mine < theirs)

    def _both_numbers(self, other: "TableCell") -> bool:
        return self._column.has_number(self._row) and other._column.has_number(other._row)

    def _is_date(self) -> bool:
        return not self._column.has_number(self._row) and any(self._column.dates.distinct)

    def _date(self) -> Date:
        return self._column.dates.at(self._row)


class Selection:
    """The rows of a table that are still in play, and the columns that expressions name."""

    def __init__(self, evaluator: Evaluator, table: DataTable, expressions: Iterable[Node]) -> None:
        self.table = table
        self.rows: Index = np.arange(len(table.lines))
        self._evaluator = evaluator
        self._columns: dict[str, TableColumn] = {}
        for node in expressions:
            for name in free_names(node):
                with evaluator.source.blaming(name):
                    self._look_up(name, node)

    def _look_up(self, name: Name, expression: Node) -> None:
        evaluator, table = self._evaluator, self.table
        column = table.find(name.text)
        defined = evaluator.defines(name.text) or name.text in evaluator.local
        if column and not defined:
            self._columns[name.text] = column
        elif column and column.key == column_key(name.text):
            message = f"{name.text} is both a column of {table.file.name} and a name here"
            raise evaluator.source.error(name, message, "Rename the param or let.")
        elif name.text in evaluator.scope.definitions and not defined:
            raise evaluator.unknown_name(name)
        elif not evaluator.knows(name.text) and not (
            evaluator.binds(name.text) and _is_position(name, expression)
        ):
            raise table.no_column(name.text, list(evaluator.scope.values))

    def columns_in(self, node: Node) -> list[TableColumn]:
        return [self._columns[n.text] for n in free_names(node) if n.text in self._columns]

    def blame(self, columns: list[TableColumn], row: int, position: int | None = None) -> Place:
        """Where a row is. If each entry of a point has a column of its own, where that cell is."""
        position = 0 if len(columns) == 1 else position
        column = columns[position] if position is not None and position < len(columns) else None
        return self.table.place(int(self.rows[row]), column)

    def _frame(self, node: Node) -> Frame:
        names = {name.text for name in free_names(node)} & self._columns.keys()
        lanes = {name: Cells(self._columns[name], self.rows) for name in names}
        return Frame(self._evaluator, lanes, len(self.rows))

    def _row_by_row(self, node: Node, evaluate: Callable[[Node], T]) -> list[T]:
        evaluator = self._evaluator
        outer, results = evaluator.local, []
        try:
            for row in self.rows.tolist():
                cells = {name: TableCell(column, row) for name, column in self._columns.items()}
                evaluator.local = outer | cells
                results.append(evaluate(node))
        except AuctionError as error:
            if error.place and error.place.file == self.table.file.name:
                raise
            place = self.table.place(int(self.rows[len(results)]))
            hint = f"This happens at {place.file}:{place.line}. {error.hint}".strip()
            raise type(error)(error.message, hint, error.place) from None
        finally:
            evaluator.local = outer
        return results

    def _ratios(self, node: Node) -> Ratios:
        try:
            return self._frame(node).numbers(node)
        except Unsupported:
            return Ratios.of(self._row_by_row(node, self._evaluator.number))

    def meeting(self, condition: Node) -> Mask:
        for column in self.columns_in(condition):
            column.require_saved(self.rows)
        return self._ratios(condition).truth(len(self.rows))

    def keep(self, condition: Node) -> None:
        count = len(self.rows)
        self.rows = self.rows[self.meeting(condition)]
        if not len(self.rows):
            message = f"this keeps none of the {counted(count, 'row')} of {self.table.file.name}"
            hint = "".join(self.table.file.notes[-1:]) or "The distribution would be empty."
            raise self._evaluator.source.error(condition, message, hint)

    def require_saved(self) -> None:
        for column in self._columns.values():
            column.require_saved(self.rows)

    def _require_one_unit(self, node: Node) -> None:
        for column in self.columns_in(node):
            column.require_one_unit(self.rows)

    def numbers(self, node: Node) -> Column:
        column = self._ratios(node).column(len(self.rows))
        self._require_one_unit(node)
        return column

    def blocks(self, node: Node, weights: Rationals) -> list[Block]:
        blame = partial(self.blame, self.columns_in(node))
        try:
            blocks = [Block(*self._frame(node).points(node), weights, blame)]
        except Unsupported:
            blocks = blocks_of(self._row_by_row(node, self._evaluator.point), weights, blame)
        self._require_one_unit(node)
        return blocks


def _is_position(name: Name, node: Node) -> bool:
    """Whether the name picks a member, as in `scale[ann]`. Elsewhere a bidder's means a column."""
    if isinstance(node, Indexing) and node.position == name:
        return True
    return any(_is_position(name, child) for child, _ in children(node, frozenset()))
