"""A lane is the value of an expression in every row at once."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from auctiondsl.exact import ratios
from auctiondsl.exact.columns import Column
from auctiondsl.exact.numbers import Index
from auctiondsl.exact.ratios import Ratios, Unsupported
from auctiondsl.language.syntax import tree as syntax
from auctiondsl.language.syntax.tree import Node
from auctiondsl.values.value import Label, Value, is_number

if TYPE_CHECKING:
    from auctiondsl.data.cells import TableColumn

#: A value for each row: `Ratios`, `Cells`, a list of lanes for a sequence, or one text for all.
Lane: TypeAlias = Any

# Wider or deeper sequences cost more as an array for each element than one round at a time.
WIDEST = 1_000
_DEEPEST = 4


class Cells(NamedTuple):
    column: "TableColumn"
    rows: Index

    def take(self, which: Index) -> "Cells":
        return Cells(self.column, self.rows[which])


def take(lane: Lane, rows: Index) -> Lane:
    if isinstance(lane, list):
        return [take(part, rows) for part in lane]
    return lane if isinstance(lane, str) else lane.take(rows)


def value_at(lane: Lane, row: int) -> Value:
    if isinstance(lane, Cells):
        raise Unsupported  # Its error must name the row of the table.
    if isinstance(lane, list):
        return tuple(value_at(part, row) for part in lane)
    return lane if isinstance(lane, str) else lane.at(row)


def stacked(values: Sequence[Value], depth: int = 0) -> Lane:
    """The lane with these values in its rows."""
    if all(map(is_number, values)):
        return Ratios.of(values)
    if len(values) == 1 and isinstance(values[0], str):
        return values[0]
    widths = {len(value) if isinstance(value, tuple) else WIDEST for value in values}
    if len(widths) > 1 or max(widths) >= WIDEST or depth == _DEEPEST:
        raise Unsupported
    return [stacked(column, depth + 1) for column in zip(*values, strict=True)]


def lane_of(column: Column) -> Lane:
    """The lane with a column's numbers, or sequences of them."""
    return take(stacked(column.values), column.codes)


def concatenated(lanes: Sequence[Lane], count: int) -> Lane:
    if all(isinstance(lane, Ratios) for lane in lanes):
        return ratios.concatenated(lanes, count)
    if not all(isinstance(lane, list) and len(lane) == len(lanes[0]) for lane in lanes):
        raise Unsupported
    return [concatenated(column, count) for column in zip(*lanes, strict=True)]


def unpacked(target: Node, lane: Lane) -> dict[str, Lane]:
    if isinstance(target, syntax.Name):
        return {target.text: lane}
    assert isinstance(target, syntax.Listing)
    if not isinstance(lane, list) or len(lane) != len(target.elements):
        raise Unsupported
    return {
        k: v for pair in zip(target.elements, lane, strict=True) for k, v in unpacked(*pair).items()
    }


def as_numbers(lane: Lane) -> Ratios:
    if isinstance(lane, Cells):
        return lane.column.ratios(lane.rows)
    if isinstance(lane, Label) and len(lane.positions) == 1:
        return Ratios.of([lane.number()])
    if not isinstance(lane, Ratios):
        raise Unsupported
    return lane
