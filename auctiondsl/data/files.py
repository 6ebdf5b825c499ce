"""CSV files and Excel workbooks, as records of text."""

import csv
import datetime
import io
import itertools
import os
import re
import warnings
from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from auctiondsl.data.decoding import decode, tidy_lines
from auctiondsl.errors import InputError, LimitError, Place, did_you_mean, printable
from auctiondsl.files import read_bytes
from auctiondsl.limits import MAX_FILE_BYTES
from auctiondsl.wording import listing

#: The line that a record starts on, and its cells.
Record = tuple[int, list[str]]

#: How many records at the top of a file are studied to find its layout.
SAMPLE = 60
# Of two that fit equally well the earlier wins: commas also occur inside numbers.
_DELIMITERS = "\t;|,"


class Format(NamedTuple):
    """The options of `data(...)` that say how a file is written. None leaves one to be detected."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    #: The line of the column names, or 0 if there is none.
    header: int | None = None


class TableFile(Protocol):
    name: str
    #: What separates the cells, which is nothing in a workbook.
    delimiter: str
    notes: list[str]
    #: What to try if the columns are not the expected ones.
    advice: str

    def records(self) -> Iterator[Record]: ...

    def place(self, line: int, cell: int | None = None) -> Place: ...


def open_table(path: Path, name: str, written: Format) -> TableFile:
    if os.path.exists(path) and (path.is_char_device() or path.is_block_device()):
        raise InputError(f"{name} is a device, not a file")
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return Workbook(data, name, written.sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        message = f"{name} is an old or password-protected Excel workbook"
        raise InputError(message, "Save it as .xlsx with no password, or as CSV.")
    if written.sheet is not None:
        raise InputError(f"{name} is not a workbook, so it has no sheets", "Remove sheet=.")
    return Delimited(data, name, written)


class Delimited:
    advice = 'If it should have more, say what separates them, as in delimiter=";".'

    def __init__(self, data: bytes, name: str, written: Format) -> None:
        remedy = 'Save it as UTF-8, or name its encoding in data(...), as in encoding="cp1251".'
        text, notes = decode(data, name, remedy, written.encoding)
        self.name, self.notes = name, list(notes)
        text = tidy_lines(text)
        if declared := re.match(r'"?sep=(.)"?[ ,;]*(?=\n)', text):
            text = text[declared.end() :]
        self._text = text
        self.delimiter = written.delimiter or (declared[1] if declared else self._detect())

    def _detect(self) -> str:
        """The delimiter that cuts the most lines into the same number of cells."""
        top = [line for line in self._text[: 2**20].split("\n", SAMPLE)[:SAMPLE] if line.strip()]
        # Quoted text and types such as (1, 2) may hold any delimiter.
        plain = [re.sub(r'"[^"]*"|\([^()]*\)', "", line) for line in top]

        def fit(delimiter: str) -> int:
            counts = Counter(line.count(delimiter) for line in plain if delimiter in line)
            most = max(counts.values(), default=0)
            return most if 2 * counts.total() >= len(plain) or most > 1 else 0

        best = max(_DELIMITERS, key=fit)
        if fit(best):
            return best
        return ";" if any("(" in line for line in top) else ","

    def records(self) -> Iterator[Record]:
        text = self._text
        if '" ' in text and self.delimiter != " ":
            text = re.sub(rf'" +(?=[{re.escape(self.delimiter)}\n]|$)', '"', text)
        lines = (line + "\n" for line in text.removesuffix("\n").split("\n"))
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        line = 1
        try:
            for cells in reader:
                yield line, cells
                line = reader.line_num + 1
        except csv.Error:
            raise InputError(
                "this row has a quote that does not close at the end of its cell",
                'A quoted cell ends with ", and a " inside it is written twice.',
                self.place(line),
            ) from None

    @cached_property
    def _lines(self) -> list[str]:
        return self._text.split("\n")

    def place(self, line: int, cell: int | None = None) -> Place:
        text = self._lines[line - 1]
        delimiter = re.escape(self.delimiter)
        cells = re.finditer(rf'(?:^|{delimiter}) *("(?:[^"]|"")*"|[^{delimiter}]*)', text)
        spans = [(0, 0)] * text.startswith(self.delimiter) + [c.span(1) for c in cells if c[0]]
        start, end = spans[cell] if cell is not None and cell < len(spans) else (0, len(text))
        return Place(self.name, line, start + 1, end - start, text)


class Workbook:
    delimiter = ""

    def __init__(self, data: bytes, name: str, sheet: str | int | None) -> None:
        self.notes: list[str] = []
        self.name = name
        try:
            import openpyxl
        except ImportError:
            hint = 'In a checkout: pip install ".[excel]". Or save the sheet as CSV.'
            raise InputError(f"reading {name} needs the openpyxl package", hint) from None
        try:
            _require_modest(data, name)
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                self._rows = self._read(book.worksheets, sheet)
        except (InputError, LimitError):
            raise
        except Exception:  # openpyxl raises all sorts on a damaged file.
            hint = "Save it again as .xlsx, or as CSV."
            raise InputError(f"{name} is not an Excel workbook that can be read", hint) from None

    def _read(self, sheets: list[Any], wanted: str | int | None) -> list[list[str]]:
        titles = [sheet.title for sheet in sheets]
        if wanted is None:
            visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"]
            filled = [sheet for sheet in visible if any(map(any, _cells(sheet)))] or sheets[:1]
            chosen = sorted(filled, key=_is_cover)
        else:
            chosen = [s for k, s in enumerate(sheets, 1) if wanted == k] or [
                s for s in sheets if s.title.casefold() == str(wanted).casefold()
            ]
        if not chosen:
            hint = f"{did_you_mean(str(wanted), titles)} Its sheets are {listing(titles)}."
            message = f"{self.name} has no sheet {listing([str(wanted)])}"
            raise InputError(message, printable(hint.strip()))
        if len(chosen) > 1:
            first, *others = (printable(sheet.title) for sheet in chosen)
            self.notes.append(
                f"{self.name}: read the sheet {first}, not {listing(others)}; sheet= chooses"
            )
        read = listing([chosen[0].title])
        self.advice = f"That is the sheet {read}, of {listing(titles)}; sheet= chooses another."
        return list(_cells(chosen[0]))

    def records(self) -> Iterator[Record]:
        return zip(itertools.count(1), self._rows)

    def place(self, line: int, cell: int | None = None) -> Place:
        return Place(self.name, line, (cell or 0) + 1)


def _require_modest(data: bytes, name: str) -> None:
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            limit = f"{MAX_FILE_BYTES // 2**20} MB, the limit"
            raise LimitError(f"{name} unpacks to more than {limit}", "Save the sheet as CSV.")


def _cells(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs record them wrongly, which would cut rows off.
    return ([_cell_text(value) for value in row] for row in sheet.iter_rows(values_only=True))


def _is_cover(sheet: Any) -> bool:
    """Whether the sheet starts with no rows of numbers, as a page of notes does."""
    rows = itertools.islice(_cells(sheet), SAMPLE)
    return sum(any(cell[:1].isdigit() for cell in row) for row in rows) < 2


def _cell_text(value: object) -> str:
    if isinstance(value, float):
        # Excel shows 15 digits. As a fraction, the number has no decimal mark to be in doubt about.
        return str(int(value) if value.is_integer() else Fraction(f"{value:.15g}"))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)
