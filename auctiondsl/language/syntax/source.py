"""The text of a file or an argument, and places in it."""

import itertools
import re
import unicodedata
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple, Protocol

from auctiondsl.data.decoding import tidy_lines
from auctiondsl.errors import AuctionError, InputError, LimitError, Place, printable
from auctiondsl.limits import MAX_NESTING

# Text in quotes is matched too, since a # inside it starts no comment.
_COMMENT = re.compile(r'("(?:\\.|[^"\\\n])*")|#.*')


class Spanned(Protocol):
    @property
    def start(self) -> int: ...

    @property
    def end(self) -> int: ...


class Span(NamedTuple):
    start: int
    end: int


def located(error: AuctionError, place: Place) -> AuctionError:
    """The error, at this place unless it has a better one already."""
    return error if error.place else type(error)(error.message, error.hint, place)


class Source:
    def __init__(self, text: str, name: str) -> None:
        self.text = unicodedata.normalize("NFC", tidy_lines(text))
        self.name = name

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _starts(self) -> list[int]:
        return [0, *itertools.accumulate(len(line) + 1 for line in self._lines[:-1])]

    def place(self, span: Spanned) -> Place:
        """Where the span is. One of several lines is cut to its first."""
        line = bisect_right(self._starts, span.start)
        text, offset = self._lines[line - 1], span.start - self._starts[line - 1]
        length = max(1, min(span.end - span.start, len(text) - offset))
        return Place(self.name, line, offset + 1, length, text)

    def written(self, span: Spanned) -> str:
        return self.text[span.start : span.end]

    def on_one_line(self, span: Spanned) -> str:
        """What is written there, without comments and line breaks."""
        uncommented = _COMMENT.sub(lambda found: found[1] or "", self.written(span))
        return printable(" ".join(uncommented.split()))

    def error(self, span: Spanned, message: str, hint: str = "") -> InputError:
        return InputError(message, hint, self.place(span))

    @contextmanager
    def blaming(self, span: Spanned) -> Iterator[None]:
        """Place errors that have no place, and word Python's own limits as ours."""
        try:
            yield
        except AuctionError as error:
            raise located(error, self.place(span)) from None
        except RecursionError:
            raise self.too_deep(span) from None
        except MemoryError:
            hint = "Use fewer bidders or coarser values."
            raise LimitError(
                "this needs more memory than there is", hint, self.place(span)
            ) from None

    def too_deep(self, span: Spanned) -> LimitError:
        message = f"this is nested too deeply; the limit is {MAX_NESTING} levels"
        return LimitError(message, "Name some of its parts with let.", self.place(span))
