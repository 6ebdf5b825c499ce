"""Finding the table in a file: its header, and the titles, gaps and totals around it."""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from auctiondsl.data.cells import (
    WEIGHT_COLUMNS,
    Table,
    TableColumn,
    column_key,
    looks_like_a_type,
    trimmed,
)
from auctiondsl.data.files import SAMPLE, Format, Record, TableFile
from auctiondsl.data.numbers import spelling
from auctiondsl.errors import InputError
from auctiondsl.wording import counted

_TOTAL = r"((grand|sub)_?)?totals?|sum|summe|gesamt|totale?|合計|合计|итого"


def _filled(cells: Sequence[str]) -> list[str]:
    return [text for text in map(trimmed, cells) if text]


def _is_value(cell: str) -> bool:
    return bool(spelling(cell)) or looks_like_a_type(cell)


def _named_header(top: Sequence[Record], wanted: Collection[str]) -> int | None:
    """The line that has the most of the wanted names, if any has one."""
    keys = {column_key(name) for name in wanted}

    def merit(record: Record) -> tuple[int, int]:
        cells = _filled(record[1])
        return len(keys.intersection(map(column_key, cells))), len(cells)

    # A header has some text, and a line of a title or of export details has few cells.
    fullest = max(len(_filled(cells)) for _, cells in top)
    candidates = [r for r in top if not all(map(_is_value, _filled(r[1])))]
    best = max(candidates, key=merit, default=None)
    return best[0] if best and merit(best)[0] and 2 * merit(best)[1] > fullest else None


def _likely_header(file: TableFile, top: Sequence[Record]) -> int:
    """The line of the column names by its looks alone, or 0 if the file starts with values."""
    filled = {line: _filled(cells) for line, cells in top}
    values = {line: sum(map(_is_value, cells)) for line, cells in filled.items()}
    widths = Counter(map(len, filled.values()))
    usual = max(widths, key=lambda width: (widths[width], width))
    # A data frame's index has no name, so its header may be a cell short.
    unnamed = {line for line, cells in top if len(cells) >= usual > 2 and not trimmed(cells[0])}
    full = [line for line, cells in filled.items() if len(cells) + (line in unnamed) >= usual]
    above = itertools.takewhile(lambda line: 2 * values[line] <= len(filled[line]), full)
    if wordy := [line for line in above if not values[line]]:
        # Export details may be as wide as the table, but a gap sets them apart from it.
        return max((line for line in wordy if line - 1 not in filled), default=wordy[0])
    first = full[0]
    if values[first] == len(filled[first]):
        return max((k for k in filled if k < first and not values[k]), default=0)
    if any(column_key(cell) in WEIGHT_COLUMNS for cell in filled[first]):
        return first
    hint = f"If it names the columns, add header={first} to data(...); if nothing does, header=0."
    raise InputError("this row mixes numbers and text", hint, file.place(first))


def _ragged(file: TableFile, line: int, cells: int, width: int) -> InputError:
    hint = "Check the row, or give the line of the column names with header= in data(...)."
    if file.delimiter == ",":
        hint = (
            "A comma inside a number or a type needs quotes around its cell. If commas separate "
            'nothing here, add delimiter=";" to data(...); if the header is elsewhere, header=LINE.'
        )
    message = f"this row has {counted(cells, 'cell')}, but the table has {counted(width, 'column')}"
    return InputError(message, hint, file.place(line, width))


def _body(
    file: TableFile, records: Iterable[Record], width: int
) -> tuple[list[int], list[str], int]:
    """The line of each row, all the cells in one list, and the number of empty rows among them."""
    lines: list[int] = []
    flat: list[str] = []
    empty = waiting = 0
    for line, cells in records:
        if not (cells and cells[0].isalnum()) and not trimmed("".join(cells)):
            waiting += 1
            continue
        if len(cells) != width:
            if _filled(cells[width:]):
                raise _ragged(file, line, len(cells), width)
            cells = [*cells, *[""] * width][:width]
        empty, waiting = empty + waiting, 0
        lines.append(line)
        flat += cells
    return lines, flat, empty


def _is_total(flat: Sequence[str], width: int) -> bool:
    """Whether the last row is labelled as a total, and is unlike the rows above it."""
    last = [trimmed(cell) for cell in flat[-width:]]
    labels = [k for k, cell in enumerate(last) if re.fullmatch(_TOTAL, column_key(cell))]
    if not labels or len(flat) < 3 * width or flat[labels[0] - width] in flat[:-width]:
        return False
    for k, cell in enumerate(last):
        above = [trimmed(cell) for cell in flat[k:-width:width]]
        if not cell and all(above):
            return True
        readings = list(filter(None, map(spelling, [*above, cell])))
        for mark in ".," if spelling(cell) else "":
            *parts, whole = (reading.under(mark) or 0 for reading in readings)
            if whole and whole == sum(parts):
                return True
    return False


def lay_out(
    file: TableFile, written: Format, wanted: Collection[str], read_type: Callable[[str], Any]
) -> Table:
    """The table in the file. `wanted` are names that its header probably has."""
    records = file.records()
    seen: list[Record] = []
    top: list[Record] = []
    for record in records:
        seen.append(record)
        top += [record] if _filled(record[1]) else []
        if len(top) >= SAMPLE and record[0] >= (written.header or 0):
            break
    if not top:
        raise InputError(f"{file.name} is empty")
    header = written.header
    if header is None:
        header = _named_header(top, wanted) or _likely_header(file, top)
    titles = dict(top).get(header) if header else [""] * len(top[0][1])
    if titles is None:
        raise InputError(f"line {header} of {file.name} has no column names", "Check header=.")
    if not file.delimiter:  # A workbook's rows stop at their last value.
        titles = titles + [""] * (max(len(cells) for _, cells in top) - len(titles))
    width = len(titles)
    below = (record for record in seen if record[0] > header)
    lines, flat, empty = _body(file, itertools.chain(below, records), width)
    if not lines:
        raise InputError("there are no rows below these column names", "", file.place(header))
    table = Table(file, lines, written.decimal, read_type)
    table.has_header = bool(header)
    if above := sum(line < header for line, _ in top):
        table.skipped.append(f"skipped {counted(above, 'line')} above the header on line {header}")
    if not header and written.header is None:
        table.skipped.append("found no header")
    if empty:
        table.skipped.append(f"skipped {counted(empty, 'empty row')}")
    if _is_total(flat, width):
        table.skipped.append(f"left out the row of totals on line {lines.pop()}")
        del flat[-width:]
    for k, title in enumerate(map(trimmed, titles)):
        cells = flat[k::width]
        if title or any(map(trimmed, cells)):
            table.columns.append(TableColumn(table, k, title, cells))
    return table
