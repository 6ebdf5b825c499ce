"""CSV files, and others with a character between the cells."""

import csv
import re
from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from auctiondsl.data.files import SAMPLE, Record
from auctiondsl.data.numbers import spelling
from auctiondsl.errors import InputError, Place

# Of two that fit equally well the earlier wins: commas also occur inside numbers.
_DELIMITERS = "\t;|,"
#: A line of dashes under a header.
RULE = re.compile(r"(?m)^(?=.*(?:---|===))[-=+|: ]+$")


def top_lines(text: str) -> list[str]:
    return text[: 2**20].split("\n", SAMPLE)[:SAMPLE]


def likely_delimiter(text: str) -> str | None:
    """The delimiter that cuts the most lines into the same number of cells, if any does."""
    # Quoted text and types such as (1, 2) may hold any delimiter.
    plain = [re.sub(r'"[^"]*"|\([^()]*\)', "", line) for line in top_lines(text) if line.strip()]

    def fit(delimiter: str) -> int:
        counts = Counter(line.count(delimiter) for line in plain if delimiter in line)
        most = max(counts.values(), default=0)
        return most if 2 * counts.total() >= len(plain) or most > 1 else 0

    best = max(_DELIMITERS, key=fit)
    return best if fit(best) else None


class Delimited:
    advice = 'If it should have more, say what separates them, as in delimiter=";".'

    def __init__(self, text: str, name: str, notes: list[str], delimiter: str | None) -> None:
        self.name, self.notes, self._text = name, notes, text
        # In a single column, commas inside brackets must not separate anything.
        self.delimiter = delimiter or (";" if "(" in "".join(top_lines(text)) else ",")

    def records(self) -> Iterator[Record]:
        text = self._text
        if '" ' in text and self.delimiter != " ":
            text = re.sub(rf'" +(?=[{re.escape(self.delimiter)}\n]|$)', '"', text)
        if self.delimiter == "|":
            text = RULE.sub("", text, count=2)
        lines = text.removesuffix("\n").split("\n")
        if self._may_have_dittos(text):
            lines = self._with_dittos_quoted(lines)
        if '"' not in text and max(map(len, lines)) <= csv.field_size_limit():
            return enumerate(csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True), 1)
        return self._quoted_records(lines)

    def _quoted_records(self, lines: list[str]) -> Iterator[Record]:
        ended = (line + "\n" for line in lines)
        reader = csv.reader(ended, delimiter=self.delimiter, skipinitialspace=True, strict=True)
        line = 1
        try:
            for cells in reader:
                yield line, cells
                if reader.line_num > line:
                    self._warn_of_swallowed_rows(line, lines[line - 1 : reader.line_num], cells)
                line = reader.line_num + 1
        except csv.Error as error:
            message = "this row has a quote that does not close at the end of its cell"
            hint = 'A quoted cell ends with ", and a " inside it is written twice.'
            if "limit" in str(error):
                message = f"this row has a cell of more than {csv.field_size_limit():,} characters"
            raise InputError(message, hint, self.place(line)) from None

    def _may_have_dittos(self, text: str) -> bool:
        if '"' not in text or self.delimiter == " ":
            return False
        ends = self.delimiter + "\n"
        alone = (f'{before}"{after}' for before in ends + " " for after in ends)
        return text.endswith(self.delimiter + '"') or any(mark in text for mark in alone)

    def _with_dittos_quoted(self, lines: list[str]) -> list[str]:
        """The lines with each quote that is a cell by itself escaped, if that makes them all rows.

        Otherwise two such marks would enclose all that lies between them, as a single cell.
        """
        edge = re.escape(self.delimiter)
        lone = re.compile(rf'(?<![^{edge}]) *"(?![^{edge}])')

        def width(line: str) -> int:
            return re.sub(r'"[^"]*"', "", line).count(self.delimiter)

        widths = Counter(width(line) for line in lines[:SAMPLE] if not lone.search(line))
        usual = max(filter(None, widths), key=widths.__getitem__, default=0)
        mended = []
        for line in lines:
            if '"' in line and (line.count('"') % 2 or width(line) != usual):
                line, marks = lone.subn('""""', line)
                if line.count('"') % 2 or (marks and width(line) != usual):
                    return lines
            mended.append(line)
        return mended

    def _warn_of_swallowed_rows(self, line: int, lines: list[str], cells: list[str]) -> None:
        """Stray quotes can make one cell of several lines that would each be a row."""
        rows = [text.split(self.delimiter) for text in lines]
        if all(len(row) == len(cells) > 1 and any(map(spelling, row)) for row in rows):
            column = next(k for k, cell in enumerate(cells, 1) if "\n" in cell)
            self.notes.append(
                f"{self.name}: quotes in column {column} join lines {line} to "
                f"{line + len(lines) - 1} into one row, though each looks like a row"
            )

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
