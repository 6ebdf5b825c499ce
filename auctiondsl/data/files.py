"""What all the kinds of file that hold a table have in common: records of text."""

from collections.abc import Iterator
from typing import NamedTuple, Protocol

from auctiondsl.errors import Place
from auctiondsl.exact.arithmetic import Number

#: The line that a record starts on, and its cells.
Record = tuple[int, list[str]]

#: How many records at the top of a file are studied to find its layout.
SAMPLE = 60


class Format(NamedTuple):
    """The options of `data(...)` that say how a file is written. None leaves one to be detected."""

    delimiter: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    #: The line of the column names, or 0 if there is none.
    header: int | None = None
    #: The number that blank and NA cells stand for. Without it they are errors.
    missing: Number | None = None
    #: Whether 01/02/2021 is "dmy" or "mdy".
    dates: str | None = None


class TableFile(Protocol):
    name: str
    #: What separates the cells, which is nothing unless the file is text.
    delimiter: str
    notes: list[str]
    #: What to try if the columns are not the expected ones.
    advice: str

    def records(self) -> Iterator[Record]: ...

    def place(self, line: int, cell: int | None = None) -> Place: ...
