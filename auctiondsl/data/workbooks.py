"""Excel workbooks."""

import datetime
import io
import itertools
import math
import re
import warnings
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from auctiondsl.data.files import SAMPLE, Record
from auctiondsl.data.texts import UNSAVED
from auctiondsl.errors import InputError, Place, did_you_mean, printable
from auctiondsl.wording import listing

# The end of a formula in a sheet's XML, with no result after it, or an empty one, or 0.
_DOUBTFUL_FORMULA = re.compile(rb"f(?:>| [^<>]*/>)(?=\s*<)(?!\s*<(?:\w+:)?v>(?!0?<))")
_CALCULATE = re.compile(rb'fullCalcOnLoad="(?:1|true)"')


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
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
                chosen = self._choose(book.worksheets, sheet)
                self._rows = list(_cells(chosen))
                if _mentions(data, "worksheets/", _DOUBTFUL_FORMULA):
                    formulas = openpyxl.load_workbook(io.BytesIO(data), read_only=True)
                    for row, column in _unsaved(data, chosen, formulas[chosen.title]):
                        self._rows[row - 1][column - 1] = UNSAVED
        except InputError:
            raise
        except Exception:  # openpyxl raises all sorts on a damaged file.
            hint = "Save it again as .xlsx, or as CSV."
            raise InputError(f"{name} is not an Excel workbook that can be read", hint) from None

    def _choose(self, sheets: list[Any], wanted: str | int | None) -> Any:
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
        return chosen[0]

    def records(self) -> Iterator[Record]:
        return zip(itertools.count(1), self._rows)

    def place(self, line: int, cell: int | None = None) -> Place:
        return Place(self.name, line, (cell or 0) + 1)


def _mentions(data: bytes, part: str, pattern: re.Pattern[bytes]) -> bool:
    """A quick look at the XML of some parts of a workbook."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = (name for name in archive.namelist() if part in name)
        return any(pattern.search(archive.read(name)) for name in names)


def _unsaved(data: bytes, results: Any, formulas: Any) -> list[tuple[int, int]]:
    """The row and column of each formula that no spreadsheet has worked out.

    Programs that write workbooks leave the result out, or put 0 for all and ask for a calculation.
    """
    formulas.reset_dimensions()
    cells = (itertools.chain.from_iterable(sheet.iter_rows()) for sheet in (results, formulas))
    computed = [result for result, cell in zip(*cells, strict=True) if cell.data_type == "f"]
    stale = _mentions(data, "workbook.xml", _CALCULATE) and not any(c.value for c in computed)
    # A formula whose result is empty text has the type "str".
    return [
        (c.row, c.column) for c in computed if (stale or c.value is None) and c.data_type != "str"
    ]


def _cells(sheet: Any) -> Iterator[list[str]]:
    sheet.reset_dimensions()  # Some programs record them wrongly, which would cut rows off.
    return ([_cell_text(value) for value in row] for row in sheet.iter_rows(values_only=True))


def _is_cover(sheet: Any) -> bool:
    """Whether the sheet starts with no rows of numbers, as a page of notes does."""
    rows = itertools.islice(_cells(sheet), SAMPLE)
    return sum(any(cell[:1].isdigit() for cell in row) for row in rows) < 2


def _cell_text(value: object) -> str:
    if isinstance(value, float) and math.isfinite(value):
        if value.is_integer() and abs(value) < 2**53:
            return str(int(value))
        # Excel shows 15 digits. As a fraction, the number has no decimal mark to be in doubt about.
        return str(Fraction(f"{value:.15g}"))
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return "" if value is None else str(value)
