"""Dates and times, as tables write them."""

import re
from collections.abc import Callable, Iterable
from datetime import datetime
from typing import NamedTuple

import numpy as np

from auctiondsl.errors import InputError
from auctiondsl.exact.columns import Column
from auctiondsl.exact.numbers import Index
from auctiondsl.wording import quoted

_MONTHS = "january february march april may june july august september october november december"
_TIME = r"(?:,?[ t]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d))? ?(?P<half>[ap]m)?)?"
_SPELLINGS = [
    re.compile(date + _TIME, re.ASCII)
    for date in (
        r"(?P<year>\d{4})[-/.年](?P<month>\d\d?)[-/.月](?P<day>\d\d?)日?",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})",
        r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>[a-z]{3,9})[-/ .,]{0,2}(?P<year>\d{4})",
        r"(?P<month>[a-z]{3,9})[-/ .]{1,2}(?P<day>\d\d?)(?:st|nd|rd|th)?[-/ ,]{1,2}(?P<year>\d{4})",
    )
]
_EITHER_WAY = {
    "dmy": re.compile(r"(?P<day>\d\d?)[-/](?P<month>\d\d?)[-/](?P<year>\d{4})" + _TIME, re.ASCII),
    "mdy": re.compile(r"(?P<month>\d\d?)[-/](?P<day>\d\d?)[-/](?P<year>\d{4})" + _TIME, re.ASCII),
}
ORDERS = tuple(_EITHER_WAY)


class Date(NamedTuple):
    moment: datetime
    has_time: bool

    def order(self, other: "Date") -> int:
        """-1, 0 or 1 as it is before, at or after the other. A day includes all of its times."""
        mine, theirs = self.moment, other.moment
        if not (self.has_time and other.has_time):
            return (mine.date() > theirs.date()) - (mine.date() < theirs.date())
        if not (mine.tzinfo and theirs.tzinfo):
            mine, theirs = mine.replace(tzinfo=None), theirs.replace(tzinfo=None)
        return (mine > theirs) - (mine < theirs)


def read_date(text: str, order: str | None = None) -> Date | None:
    """The date, if it is one beyond doubt. `order` says which way round 01/02/2021 is."""
    try:
        return Date(datetime.fromisoformat(text.removesuffix(" UTC")), len(text) > 10)
    except ValueError:
        text = text.lower()
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(text):
            return _date(match)
    matches = (_EITHER_WAY[way].fullmatch(text) for way in ([order] if order else ORDERS))
    readings = {_date(match) for match in matches if match} - {None}
    return readings.pop() if len(readings) == 1 else None


def written_date(text: str) -> Date:
    """The date that an expression compares cells with."""
    if date := read_date(text.strip()):
        return date
    hint = 'Only numbers and dates compare in order. Write a date as "2021-01-31".'
    raise InputError(f"{quoted(text)} is not a date", hint)


def _date(match: re.Match[str]) -> Date | None:
    names = [k for k, name in enumerate(_MONTHS.split(), 1) if name.startswith(match["month"])]
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] == "pm" else 0)
    try:
        month = names[0] if names else int(match["month"])
        moment = datetime(int(match["year"]), month, int(match["day"]), hour, minute, second)
    except ValueError:
        return None
    return Date(moment, bool(match["hour"]))


def _proved_order(texts: Iterable[str]) -> str | None:
    """Which of the day and the month comes first, if dates such as 31/01/2021 show it."""
    proved = set()
    for text in texts:
        if _EITHER_WAY["dmy"].fullmatch(text.lower()):
            possible = [order for order in ORDERS if read_date(text, order)]
            proved.update(possible if len(possible) == 1 else [])
    return proved.pop() if len(proved) == 1 else None


class DateColumn:
    """A column's cells as dates. `error` takes a row, what is wrong with its cell, and a hint."""

    def __init__(
        self, texts: Column, order: str | None, name: str, error: Callable[..., InputError]
    ) -> None:
        self._texts, self._name, self._error = texts, name, error
        order = order or _proved_order(texts.values)
        self.distinct = [read_date(text, order) for text in texts.values]

    def at(self, row: int) -> Date:
        if date := self.distinct[int(self._texts.codes[row])]:
            return date
        text = self._texts.at(row)
        if all(read_date(text, order) for order in ORDERS):
            hint = 'Add dates="dmy" or dates="mdy" to data(...).'
            raise self._error(row, "is ambiguous: the day or the month could come first", hint)
        hint = f"Write it as 2021-01-31, or leave it out with where={self._name} != {quoted(text)}."
        raise self._error(row, "is not a date" if text else "is empty", hint)

    def order(self, rows: Index, text: str) -> Index:
        """For each row -1, 0 or 1, as its date is before, at or after the one in the text."""
        date, codes = written_date(text), self._texts.codes[rows]
        for row in rows[np.array([cell is None for cell in self.distinct])[codes]][:1].tolist():
            self.at(row)
        return np.array([cell.order(date) if cell else 0 for cell in self.distinct])[codes]
