"""Finding the table in a file: its header, and the titles and gaps around it."""

import itertools
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Sequence
from typing import Any

from auctiondsl.data.cells import DataTable, TableColumn
from auctiondsl.data.files import SAMPLE, Format, Record, TableFile
from auctiondsl.data.frames import FrameFile
from auctiondsl.data.texts import (
    DITTO_MARKS,
    MISSING,
    WEIGHT_COLUMNS,
    column_key,
    is_value,
    trimmed,
)
from auctiondsl.errors import InputError
from auctiondsl.exact.numbers import Index, number_text
from auctiondsl.wording import counted, listing

_MOST_DOUBTS = 3


def _filled(cells: Sequence[str]) -> list[str]:
    return [text for text in map(trimmed, cells) if text]


def _named_header(top: Sequence[Record], wanted: Collection[str]) -> int | None:
    """The line that has the most of the wanted names, if any has one."""
    keys = {column_key(name) for name in wanted}

    def merit(record: Record) -> tuple[int, int]:
        cells = _filled(record[1])
        return len(keys.intersection(map(column_key, cells))), len(cells)

    # A header has some text, and a line of a title or of export details has few cells.
    fullest = max(len(_filled(cells)) for _, cells in top)
    candidates = [r for r in top if not all(map(is_value, _filled(r[1])))]
    best = max(candidates, key=merit, default=None)
    return best[0] if best and merit(best)[0] and 2 * merit(best)[1] > fullest else None


def _likely_header(file: TableFile, top: Sequence[Record]) -> int:
    """The line of the column names by its looks alone, or 0 if the file starts with values."""
    filled = {line: _filled(cells) for line, cells in top}
    values = {line: sum(map(is_value, cells)) for line, cells in filled.items()}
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
    if all(is_value(cell) or cell in MISSING for cell in filled[first]):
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


class _Body:
    """The rows below the header: the line of each, and all their cells in one list."""

    def __init__(self, file: TableFile, titles: list[str], keep_blanks: bool) -> None:
        self._file, self._titles, self._keep_blanks = file, titles, keep_blanks
        self.lines: list[int] = []
        self.cells: list[str] = []
        self.empty_rows = 0
        self.headers = 0

    def read(self, records: Iterable[Record]) -> None:
        lines, flat, width = self.lines, self.cells, len(self._titles)
        # Files that were joined end to end, or printed on pages, have their header again.
        header = None if all(map(is_value, _filled(self._titles))) else self._titles
        waiting: list[Record] = []  # Empty rows at the end are not worth a word.
        for line, cells in records:
            if not (cells and cells[0].isalnum()) and not trimmed("".join(cells)):
                waiting.append((line, cells))
                continue
            if waiting:
                self._take_empty(waiting)
                waiting = []
            if len(cells) != width:
                cells = self._fitted(line, cells)
            if cells == header:
                self.headers += 1
                continue
            lines.append(line)
            flat += cells
        if self._keep_blanks:
            self.empty_rows += sum(len(cells) == width > 1 for _, cells in waiting)

    def _take_empty(self, records: list[Record]) -> None:
        for line, cells in records:
            if self._keep_blanks and len(cells) == len(self._titles):
                self.lines.append(line)
                self.cells += cells
            else:
                self.empty_rows += 1

    def _fitted(self, line: int, cells: list[str]) -> list[str]:
        width = len(self._titles)
        # Between spaces a blank leaves no trace, so it could be any of the row's cells.
        unplaced = self._keep_blanks and self._file.delimiter == " "
        if _filled(cells[width:]) or (unplaced and len(cells) < len(_filled(self._titles))):
            raise _ragged(self._file, line, len(cells), width)
        return [*cells, *[""] * width][:width]


def _follow_dittos(column: TableColumn) -> None:
    """Put the cell above in place of each ditto mark."""
    cells = column.cells
    marks = map(DITTO_MARKS.__contains__, map(str.strip, cells))
    rows = [row for row in itertools.compress(itertools.count(), marks) if row]
    for row in rows:
        cells[row] = cells[row - 1]
    if rows:
        found = f"{counted(len(rows), 'ditto mark')} in column {listing([column.title])}"
        column.table.skipped.append(f"took {found} for the cell above")


def lay_out(
    file: TableFile,
    written: Format,
    wanted: Collection[str],
    read_type: Callable[[str], Any],
    keep_blanks: bool,
) -> DataTable:
    """The table in the file. `wanted` are names that its header probably has.

    With `keep_blanks`, a row of blank cells between other rows is a row.
    """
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
    header = 1 if isinstance(file, FrameFile) else written.header
    if header is None:
        header = _named_header(top, wanted) or _likely_header(file, top)
    titles = dict(top).get(header) if header else [""] * len(top[0][1])
    if titles is None:
        raise InputError(f"line {header} of {file.name} has no column names", "Check header=.")
    if not file.delimiter:  # A workbook's rows stop at their last value.
        titles = titles + [""] * (max(len(cells) for _, cells in top) - len(titles))
    body = _Body(file, titles, keep_blanks)
    body.read(itertools.chain((record for record in seen if record[0] > header), records))
    if not body.lines:
        raise InputError("there are no rows below these column names", "", file.place(header))
    table = DataTable(file, body.lines, written, read_type)
    table.has_header = bool(header)
    if above := sum(line < header for line, _ in top):
        table.skipped.append(f"skipped {counted(above, 'line')} above the header on line {header}")
    if not header and written.header is None:
        table.skipped.append("found no header")
    if body.empty_rows:
        table.skipped.append(f"skipped {counted(body.empty_rows, 'empty row')}")
    if body.headers:
        table.skipped.append(f"skipped {counted(body.headers, 'repeat')} of the header")
    for k, title in enumerate(map(trimmed, titles)):
        cells = body.cells[k :: len(titles)]
        if title or any(map(trimmed, cells)):
            table.columns.append(TableColumn(table, k, title, cells))
    if any(map("".join(body.cells).__contains__, DITTO_MARKS)):
        for column in table.columns:
            _follow_dittos(column)
    return table


def notes_on(table: DataTable, steps: Sequence[str], rows: Index) -> list[str]:
    """What to tell the user of a table, if these steps were taken and these rows are in use."""
    name, missing = table.file.name, table.written.missing
    phrases = [*steps, *table.skipped]
    if missing is not None:
        blanks = sum(int(column.is_missing(rows).sum()) for column in set(table.in_use))
        phrases.append(f"took {counted(blanks, 'missing cell')} as {number_text(missing)}")
    used = {table.lines[row] for row in rows.tolist()} if table.doubts else set()
    doubts = [
        f"{name}: line {line} {table.doubts[line]}; it was read as data, and where= can drop it"
        for line in sorted(used.intersection(table.doubts))[-_MOST_DOUBTS:]
    ]
    return [f"{name}: {'; '.join(phrases)}", *table.file.notes, *doubts]
