"""A table's columns. A cell is read only when it is used, and each distinct cell only once."""

import re
from collections.abc import Callable, Collection, Sequence
from copy import copy
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from auctiondsl.data.dates import DateColumn, read_date
from auctiondsl.data.files import Format, TableFile
from auctiondsl.data.numbers import Spelling, plain_numbers, roughly, spelling
from auctiondsl.data.texts import (
    MISSING,
    UNSAVED,
    column_key,
    folded,
    is_value,
    looks_like_a_type,
    trimmed,
)
from auctiondsl.errors import AuctionError, InputError, Place, did_you_mean, printable
from auctiondsl.exact.arithmetic import Number
from auctiondsl.exact.columns import Column, encode
from auctiondsl.exact.numbers import Index, number_text
from auctiondsl.exact.ratios import Mask, Ratios
from auctiondsl.limits import MAX_DIGITS
from auctiondsl.wording import listing, quoted

Floats = NDArray[np.float64]


class DataTable:
    """Rows of cells under column names. `lines` holds the line of the file that each row is on."""

    def __init__(
        self,
        file: TableFile,
        lines: Sequence[int],
        written: Format,
        read_type: Callable[[str], Any],
    ) -> None:
        self.file = file
        self.lines = lines
        self.written = written
        self.read_type = read_type
        self.columns: list[TableColumn] = []
        self.has_header = True
        #: Phrases about the lines that are not rows, such as `skipped 2 empty rows`.
        self.skipped: list[str] = []
        #: For some lines, why they may not be data.
        self.doubts: dict[int, str] = {}
        #: The columns whose numbers may show which decimal mark the others use.
        self.in_use: list[TableColumn] = []

    def place(self, row: int, column: "TableColumn | None" = None) -> Place:
        return self.file.place(self.lines[row], column.position if column else None)

    def without(self, rows: Collection[int]) -> "DataTable":
        kept = [row not in rows for row in range(len(self.lines))]
        table = copy(self)
        table.lines = list(compress(self.lines, kept))
        table.columns = [
            TableColumn(table, c.position, c.header, list(compress(c.cells, kept)))
            for c in self.columns
        ]
        return table

    def called(self, name: str) -> list["TableColumn"]:
        """The columns with this name. If none has it, `column_3` is the third."""
        key = column_key(name)
        return (
            [column for column in self.columns if column.header == name]
            or [column for column in self.columns if column_key(column.header) == key != ""]
            or [column for column in self.columns if column.by_position == key]
        )

    def find(self, name: str) -> "TableColumn | None":
        found = self.called(name)
        if len(found) > 1:
            positions = listing(str(column.position + 1) for column in found)
            message = f"{self.file.name} has several columns called {name}: numbers {positions}"
            raise InputError(message, f"Name one by its position, as {found[0].by_position}.")
        return found[0] if found else None

    def no_column(self, name: str, others: Sequence[str] = ()) -> InputError:
        keys = [column.key for column in self.columns]
        hint = (
            f"{did_you_mean(column_key(name), [*keys, *others])} Its columns are {listing(keys)}."
        )
        if len(keys) == 1 or not self.file.delimiter:
            hint += f" {self.file.advice}"
        return InputError(f"{self.file.name} has no column {printable(name)}", hint.strip())


class TableColumn:
    def __init__(self, table: DataTable, position: int, header: str, cells: list[str]) -> None:
        self.table = table
        self.position = position
        self.header = header
        self.by_position = f"column_{position + 1}"
        self.is_named = bool(column_key(header))
        self.title = header if self.is_named else self.by_position
        self.key = column_key(self.title)
        self.cells = cells
        self._matches: dict[str, Mask] = {}

    @cached_property
    def texts(self) -> Column:
        raw, codes = encode(self.cells)
        text = "".join(raw)
        trim = str.strip if text.isascii() and text.isprintable() else trimmed
        return Column(list(map(trim, raw)), codes)

    @cached_property
    def _plain(self) -> Ratios | None:
        """The numbers of an ordinary column, for which each cell's spelling need not be studied."""
        texts, written = self.texts.values, self.table.written
        if written.missing is not None:
            texts = [number_text(written.missing) if text in MISSING else text for text in texts]
        return None if written.decimal == "," else plain_numbers(texts)

    def is_missing(self, rows: Index) -> Mask:
        return np.array([text in MISSING for text in self.texts.values])[self.texts.codes[rows]]

    @cached_property
    def readings(self) -> list[Floats]:
        """Roughly each row's number, or NaN, under each decimal mark that the column may have."""
        if self._plain:
            top, bottom = (part.array.astype(float) for part in self._plain)
            return [(top / bottom)[self.texts.codes]]
        exact = ([s.under(mark) if s else None for s in self._spellings] for mark in ".,")
        return [np.array(list(map(roughly, numbers)))[self.texts.codes] for numbers in exact]

    @cached_property
    def _spellings(self) -> list[Spelling | None]:
        return [spelling(text) for text in self.texts.values]

    @property
    def is_text(self) -> bool:
        """Whether it has text, and nothing that could be a type."""
        blank = [""] if self.table.written.missing is None else MISSING
        texts = self.texts.values
        return not any(map(is_value, texts)) and any(text not in blank for text in texts)

    @cached_property
    def _marks(self) -> set[str]:
        return {s.mark for s in self._spellings if s} - {""}

    @cached_property
    def _mark(self) -> str:
        """The decimal mark: as given, or as this column's cells prove, or the other columns'."""
        marks = self._marks or {mark for column in self.table.in_use for mark in column._marks}
        if self.table.written.decimal or len(marks) == 1:
            return self.table.written.decimal or next(iter(marks))
        if self._marks or any("," in t for t, s in self._spelt() if s.with_point != s.with_comma):
            return ""
        # Only cells such as 1.200 are in doubt. Semicolons, or a bare 130 beside it, suggest 1200.
        delimiter = self.table.file.delimiter
        bare = any("." not in text and s.with_point for text, s in self._spelt())
        padded = any("." in t and t.rpartition(".")[2][2:3] == "0" for t, _ in self._spelt())
        return "" if delimiter == ";" or (delimiter != "," and bare and padded) else "."

    def _spelt(self) -> list[tuple[str, Spelling]]:
        return [(t, s) for t, s in zip(self.texts.values, self._spellings, strict=True) if s]

    @cached_property
    def _numbers(self) -> list[Number | None]:
        """The number in each distinct cell, where that is beyond doubt."""
        if mark := self._mark:
            numbers = [s.under(mark) if s else None for s in self._spellings]
        else:
            numbers = [
                s[0] if s and s.with_point == s.with_comma else None for s in self._spellings
            ]
        missing, texts = self.table.written.missing, self.texts.values
        return [missing if t in MISSING else n for t, n in zip(texts, numbers, strict=True)]

    @cached_property
    def _ratios(self) -> tuple[Ratios, Mask]:
        numbers = self._numbers
        return Ratios.of([n or 0 for n in numbers]), np.array([n is not None for n in numbers])

    @cached_property
    def _units(self) -> Column:
        return encode(s.unit if s else "" for s in self._spellings)

    @cached_property
    def dates(self) -> DateColumn:
        return DateColumn(self.texts, self.table.written.dates, self.key, self.error)

    def has_number(self, row: int) -> bool:
        return self._numbers[self.texts.codes[row]] is not None

    def number(self, row: int) -> Number:
        if (number := self._numbers[int(self.texts.codes[row])]) is None:
            raise self._not_a_number(row)
        return number

    def ratios(self, rows: Index) -> Ratios:
        codes = self.texts.codes[rows]
        if self._plain:
            return self._plain.take(codes)
        numbers, readable = self._ratios
        if not readable[codes].all():
            raise self._not_a_number(int(rows[np.argmin(readable[codes])]))
        return numbers.take(codes)

    def point(self, row: int) -> Any:
        text = self.texts.at(row)
        if self.has_number(row) or not looks_like_a_type(text):
            return self.number(row)
        try:
            return self.table.read_type(text)
        except AuctionError as error:
            hint = "A cell writes a type as an .auc file does, with no names but the items'."
            raise self.error(row, f"is not a type: {error.message}", hint) from None

    def points(self, rows: Index) -> Column:
        if self._plain:
            return self.ratios(rows).column(len(rows))
        _, first, codes = np.unique(self.texts.codes[rows], return_index=True, return_inverse=True)
        return Column([self.point(row) for row in rows[first].tolist()], codes)

    def require_one_unit(self, rows: Index) -> None:
        """Refuse to add dollars to euros."""
        if self._plain or len(list(filter(None, self._units.values))) < 2:
            return
        first = ""
        for row in rows.tolist():
            unit = self._units.at(self.texts.codes[row])
            if unit and unit != (first := first or unit):
                hint = "Convert the column to one unit, or keep the rows of one with where=."
                raise self.error(row, f"is in {unit}, but an earlier cell is in {first}", hint)

    def _matching(self, text: str) -> Mask:
        """For each distinct cell, whether it is this text."""
        if text not in self._matches:
            wanted, cells = folded(text), self.texts.values
            mask = self._matches[text] = np.array([folded(cell) == wanted for cell in cells])
            if not text.isdigit() and (date := read_date(text)):
                mask |= [bool(cell and not cell.order(date)) for cell in self.dates.distinct]
            about = f"{self.table.file.name}: in column {printable(self.title)}"
            if others := sorted({cells[k] for k in np.flatnonzero(mask).tolist()} - {text}):
                spelt = listing(map(quoted, others))
                self.table.file.notes.append(f"{about}, {spelt} was taken as {quoted(text)}")
            elif text and not mask.any():
                hint = printable(did_you_mean(text, cells[:1000]))
                self.table.file.notes.append(f"{about}, no cell is {quoted(text)}. {hint}".strip())
        return self._matches[text]

    def matches(self, rows: Index, text: str) -> Mask:
        return self._matching(text)[self.texts.codes[rows]]

    def error(self, row: int, complaint: str, hint: str = "") -> InputError:
        text, title = self.texts.at(row), listing([self.title])
        cell = quoted(text) if text else "the cell"
        first = [column.texts.at(0) for column in self.table.columns] if row == 0 else []
        if first and not any(is_value(other) or other in MISSING - {""} for other in first):
            line = self.table.lines[0]
            hint = f"If this row gives units, delete it; if it names columns, add header={line}."
        return InputError(
            f"{cell} in column {title} {complaint}", hint, self.table.place(row, self)
        )

    def require_saved(self, rows: Index) -> None:
        """Refuse formulas whose results the workbook does not have."""
        if self.table.file.delimiter or UNSAVED not in self.texts.values:
            return
        for row in rows[self.texts.codes[rows] == self.texts.values.index(UNSAVED)][:1].tolist():
            raise InputError(
                f"the formula in column {listing([self.title])} has no saved value",
                "Open the workbook in a spreadsheet and save it, which works the formulas out.",
                self.table.place(row, self),
            )

    def _not_a_number(self, row: int) -> InputError:
        self.require_saved(np.array([row]))
        text, readings = self.texts.at(row), self._spellings[self.texts.codes[row]]
        settle = 'Add decimal="." or decimal="," to data(...) to say which is the decimal mark.'
        if readings and readings.mark and (self.table.written.decimal or not self._mark):
            complaint = f'is not a number if the decimal mark is "{self._mark}"'
            if not self._mark:
                complaint = "has one decimal mark, and other cells there have the other"
            return self.error(row, complaint, "Write the column's numbers one way. " + settle)
        if readings:
            both = f"{_decimal(readings.with_point)} or {_decimal(readings.with_comma)}"
            return self.error(row, f"is ambiguous: it could be {both}", settle)
        if len(text) > MAX_DIGITS or re.fullmatch(r"[0-9.]+[eE][+-]?[0-9]{4,}", text):
            return self.error(row, f"is longer than {MAX_DIGITS:,} digits, which is the limit")
        hint = f"Mend it, or leave out such rows with where={self.key} != {quoted(text)}."
        if text in MISSING:
            hint += " If it means no bid, missing=0 gives it a value."
        return self.error(row, "is not a number" if text else "is empty", hint)


def _decimal(number: Number | None) -> str:
    return f"{float(number or 0):.15g}"
