"""Text whose columns are set apart by spaces, which also occur inside names and numbers."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from auctiondsl.data.delimited import RULE, top_lines
from auctiondsl.data.files import Record
from auctiondsl.data.numbers import spelling
from auctiondsl.data.texts import is_value, names_labels
from auctiondsl.errors import InputError, Place
from auctiondsl.wording import counted, quoted

#: Where a cell starts and ends on its line.
Span = tuple[int, int]

_WORD = r'(?:"[^"]*"|\([^()]*\)|[^ \t])+'
_WORDS = re.compile(_WORD)
_PHRASES = re.compile(rf"{_WORD}(?: {_WORD})*")


class Alignment(NamedTuple):
    #: The line that the table starts on. Any before it are a title.
    start: int
    #: The stretch of the line that each column covers, over the first rows.
    extents: list[Span]
    #: Whether it takes two spaces to end a cell.
    wide: bool
    #: Whether the first column numbers the rows, and has no header.
    indexed: bool


def _bare(line: str) -> str:
    """The line without what only adorns it: a rule, or the `#` that NumPy puts before a header."""
    if line.startswith("# "):
        return " " + line[1:]
    return "" if RULE.match(line) else line


def _spans(cells: re.Pattern[str], line: str) -> list[Span]:
    return [cell.span() for cell in cells.finditer(line)]


def aligned_columns(text: str, name: str, has_commas: bool) -> Alignment | None:
    """The columns of the text, if spaces make several."""
    top = {k: line for k, line in enumerate(map(_bare, top_lines(text)), 1) if line.strip()}
    numbers, lines = list(top), list(top.values())
    valued = [any(map(is_value, _WORDS.findall(line))) for line in lines]
    # A title may have a number in it too, but then the header follows.
    first = next((k for k in range(len(lines)) if all(valued[k : k + 2])), None)
    if first is None:
        return None
    header, rows = lines[first - 1] if first else "", lines[first:]
    if re.match(r" *(oxs|xor)\b", rows[0]) or (has_commas and not _in_numbers(header, rows)):
        return None
    if all(map(spelling, rows)) and all(len(_spans(_PHRASES, s)) <= 1 for s in (header, *rows)):
        _require_one_reading(name, header, rows, numbers[first])
        return None
    indexed = _is_indexed(header, rows)
    extents, wide = _extents([header, *rows] if header and not indexed else rows)
    if len(extents) < 2 or (header and not indexed and len(_WORDS.findall(header)) < 2):
        return None
    if header and not wide:
        _require_no_grouped_thousands(name, header, rows, numbers[first])
    return Alignment(numbers[max(first - 1, 0)], extents, wide, indexed)


def _extents(lines: Sequence[str]) -> tuple[list[Span], bool]:
    """Where each column lies, and whether it takes two spaces to end a cell."""
    words, phrases = ([_spans(cells, line) for line in lines] for cells in (_WORDS, _PHRASES))
    counts = Counter(map(len, words))
    wide = len(counts) > 1 and max(map(len, phrases)) > 1
    width = max(map(len, phrases)) if wide else counts.most_common(1)[0][0]
    full = [spans for spans in (phrases if wide else words) if len(spans) == width]
    columns = zip(*full, strict=True)
    return [(min(spans)[0], max(end for _, end in spans)) for spans in columns], wide


def _require_no_grouped_thousands(name: str, header: str, rows: Sequence[str], line: int) -> None:
    """Before single spaces are taken to end cells, see that they could not be inside numbers."""
    phrases = [_PHRASES.findall(text) for text in (header, *rows)]
    if len(set(map(len, phrases))) == 1:
        for title, *cells in zip(*phrases, strict=True):
            if all(map(spelling, cells)):
                _require_one_reading(name, title, cells, line)


def _is_indexed(header: str, rows: Sequence[str]) -> bool:
    """Whether the rows start with their numbers, under no header, as R and pandas print them."""
    words = [_WORDS.findall(row) for row in rows]
    firsts = [own[0].strip('"') for own in words]
    counting = firsts in ([str(k + start) for k in range(len(rows))] for start in (0, 1))
    fitting = {len(own) for own in words} == {len(_WORDS.findall(header)) + 1}
    return counting and fitting and header.startswith((" ", '"'))


def _in_numbers(header: str, rows: Sequence[str]) -> bool:
    """Whether all the commas are inside numbers, so that they separate nothing."""
    words = [word for row in rows for word in _WORDS.findall(row) if "," in word]
    spaced = bool(header) or all(len(_spans(_PHRASES, row)) > 1 for row in rows)
    inside = all(spelling(word) and word == word.strip(",") for word in words)
    return spaced and inside and "," not in header


def _require_one_reading(name: str, header: str, rows: Sequence[str], line: int) -> None:
    """Under `lot bid`, `1 200` could be two cells. Under `bid`, or beside `950`, it cannot."""
    titles, split = _WORDS.findall(header), [_WORDS.findall(row) for row in rows]
    width = len(titles or split[0])
    fitting = [width > 1 and len(cells) == width and all(map(spelling, cells)) for cells in split]
    if all(fitting) or (any(fitting) and titles and names_labels(titles[0])):
        row = rows[fitting.index(True)]
        under = f" under {quoted(header.strip())}" if header else ""
        raise InputError(
            f"{quoted(row.strip())}{under} could be one number or {counted(width, 'cell')}",
            'Add delimiter=" " to data(...) for columns. For one number, take its spaces out, '
            'or in a single column add delimiter=";".',
            Place(name, line + fitting.index(True)),
        )


class Aligned:
    delimiter = " "
    advice = 'Spaces were taken to separate its columns; delimiter=";" would say otherwise.'

    def __init__(self, text: str, name: str, notes: list[str], columns: Alignment) -> None:
        self.name, self.notes = name, notes
        self._lines = text.split("\n")
        self._columns = columns

    def records(self) -> Iterator[Record]:
        start, extents, wide, _ = self._columns
        for number, line in enumerate(self._lines, 1):
            if number < start:
                yield number, [_bare(line)]
            elif not wide and _is_plain(line) and len(cells := line.split()) == len(extents):
                yield number, cells
            else:
                yield number, [line[a:b].strip('"') or line[a:b] for a, b in self._cells(number)]

    def _cells(self, number: int) -> list[Span]:
        line, width = _bare(self._lines[number - 1]), len(self._columns.extents)
        words = _spans(_WORDS, line)
        if self._columns.indexed and number == self._columns.start:
            return [(0, 0), *words]
        cells = _spans(_PHRASES, line) if self._columns.wide else words
        if not cells or len(cells) == width:
            return cells
        if placed := self._under_columns(cells):
            return placed
        if len(words) == width:
            return words
        raise InputError(
            f"this row has {counted(len(cells), 'cell')} for {counted(width, 'column')}",
            "Line the cells up two spaces apart, write NA for a blank, or save the table as CSV.",
            Place(self.name, number, 1, len(line), line),
        )

    def _under_columns(self, cells: list[Span]) -> list[Span] | None:
        """A row with blanks, if each of its cells stands under a column of its own."""
        extents = self._columns.extents
        placed: dict[int, Span] = {}
        for start, end in cells:
            under = [k for k, (left, right) in enumerate(extents) if start < right and left < end]
            if len(under) != 1 or under[0] in placed:
                return None
            placed[under[0]] = start, end
        return [placed.get(k, (left, left)) for k, (left, _) in enumerate(extents)]

    def place(self, line: int, cell: int | None = None) -> Place:
        text = self._lines[line - 1]
        spans = self._cells(line) if line >= self._columns.start else []
        start, end = spans[cell] if cell is not None and cell < len(spans) else (0, len(text))
        return Place(self.name, line, start + 1, end - start, text)


def _is_plain(line: str) -> bool:
    """Whether `str.split` finds the line's words."""
    return line.isascii() and not ('"' in line or "(" in line or "#" in line or "--" in line)
