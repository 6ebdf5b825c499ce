"""Everything the library raises on purpose. Imports nothing heavy, so `auc --help` stays quick."""

import difflib
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

_SHOWN = 100


@dataclass(frozen=True)
class Place:
    """A stretch of one line of a file. Lines and columns count from 1."""

    file: str
    line: int
    column: int = 1
    length: int = 1
    text: str = ""

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"

    def excerpt(self) -> str:
        """The line, cut down if it is long, over a row of carets."""
        start = max(0, self.column - 1 - _SHOWN // 2) if len(self.text) > _SHOWN else 0
        shown = printable(self.text[start : start + _SHOWN].replace("\t", " "))
        at = self.column - 1 - start
        carets = "^" * max(1, display_width(shown[at : at + self.length]))
        return f"    {shown}\n    {' ' * display_width(shown[:at])}{carets}"


def display_width(text: str) -> int:
    """The number of terminal cells that the text fills."""
    return sum(
        2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
        if not unicodedata.combining(c)
    )


def printable(text: str) -> str:
    """Users' text with control characters masked, so that it cannot drive a terminal."""
    return "".join("?" if unicodedata.category(c) in ("Cc", "Cs") else c for c in text)


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A hint that names the closest choice, or an empty string."""
    close = difflib.get_close_matches(word, list(choices), n=1)
    return f"Did you mean {close[0]}?" if close else ""


class AuctionError(Exception):
    """The base of all our errors: what is wrong, where, and what to do about it."""

    def __init__(self, message: str, hint: str = "", place: Place | None = None) -> None:
        super().__init__(message, hint, place)
        self.message = message
        self.hint = hint
        self.place = place

    def __str__(self) -> str:
        lines = [f"{self.place}: {self.message}" if self.place else self.message]
        if self.place and self.place.text:
            lines.append(self.place.excerpt())
        if self.hint:
            lines.append(self.hint)
        return "\n".join(lines)


class InputError(AuctionError):
    """A file, table, argument or bid is malformed."""


class LimitError(AuctionError):
    """The input is past a stated limit."""


class StoppedError(AuctionError):
    """The time limit ended work that has no partial result."""


class SolverError(AuctionError):
    """A solver or an optional package is missing or has failed."""


class OracleError(AuctionError):
    """A user's oracle raised, or gave an answer that cannot be right."""


class ImpossibleError(AuctionError):
    """A mechanism is asked for, but it is proved that none meets the rules."""


class CertificateError(AuctionError):
    """A certificate is rejected. `rule` names the rule of the checker that it breaks."""

    rule: str = ""
