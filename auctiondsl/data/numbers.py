"""Numbers as spreadsheets write them: currency signs, thousands separators, decimal commas."""

import math
import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

import numpy as np

from auctiondsl.errors import AuctionError
from auctiondsl.exact.arithmetic import Number, simplest
from auctiondsl.exact.numbers import Index, integers, parse_number
from auctiondsl.exact.ratios import Bounded, Ratios

_CURRENCY = (
    r"(?:US|CA|AU|NZ|HK|[ACRS])?\$|[¢£¥₩₪₫€₱₴₹₺₽฿]|kr\.?|zł|Kč|Fr\.|[円元]"
    r"|USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|HKD|SGD|INR|KRW|BRL|MXN|RUB|ZAR|SEK|NOK|DKK|PLN|CZK"
)
_LARGEST = 10**300
_SIGNS = str.maketrans("−–’", "--'")


class Spelling(NamedTuple):
    """What a cell is worth if the decimal mark is a point, and if it is a comma."""

    with_point: Number | None
    with_comma: Number | None
    unit: str = ""

    def under(self, mark: str) -> Number | None:
        return self.with_point if mark == "." else self.with_comma

    @property
    def mark(self) -> str:
        """The decimal mark that this spelling proves, if it proves one."""
        if (self.with_point is None) == (self.with_comma is None):
            return ""
        return "," if self.with_point is None else "."


@cache
def _amount() -> re.Pattern[str]:
    return re.compile(
        rf"([+-]?) ?({_CURRENCY})? ?([+-]?)"
        rf"([0-9.,][0-9.,'_ /]*?)([eE][+-]?[0-9]+)? ?({_CURRENCY}|%)?"
    )


@cache
def _grouped(mark: str) -> re.Pattern[str]:
    other = "," if mark == "." else "."
    thousands = rf"[1-9][0-9]{{0,2}}(?P<gap>[{other}'_ ])[0-9]{{3}}(?:(?P=gap)[0-9]{{3}})*"
    lakhs = rf"[1-9][0-9]?(?:[{other}][0-9]{{2}})+[{other}][0-9]{{3}}" if mark == "." else "(?!)"
    return re.compile(rf"(?P<whole>[0-9]*|{thousands}|{lakhs})(?:[{mark}](?P<part>[0-9]*))?")


def _read(digits: str, exponent: str, mark: str) -> Number | None:
    if "/" in digits:
        plain = digits + exponent
    elif match := _grouped(mark).fullmatch(digits):
        whole = "".join(filter(str.isdigit, match["whole"]))
        if exponent and whole != match["whole"]:
            return None
        plain = f"{whole}.{match['part'] or ''}{exponent}"
    else:
        return None
    try:
        return simplest(parse_number(plain))
    except AuctionError:
        return None


def _decimal_places(cells: Sequence[str]) -> Index:
    texts = np.array(cells, dtype=bytes)
    points = np.strings.find(texts, b".")
    return np.where(points < 0, 0, np.strings.str_len(texts) - points - 1)


def plain_numbers(cells: Sequence[str]) -> Ratios | None:
    """The cells in bulk, if all are like 12 or 12.5, and that is sure to be a decimal point."""
    joined = "\n".join([*cells, ""])
    plain = re.fullmatch(r"(?:[0-9]{1,99}+(?:\.[0-9]{1,99}+)?+\n)*+", joined)
    if not plain or joined.count("\n") != len(cells):
        return None
    places = _decimal_places(cells) if "." in joined else np.zeros(1, dtype=int)
    distinct = np.unique(places).tolist()
    if set(distinct) - {0} == {3}:
        return None
    top = integers(map(int, joined.replace(".", "").split()))
    powers = integers(10**k for k in range(distinct[-1] + 1))
    bottom = powers[places if len(distinct) > 1 else places[:1]]
    return Ratios(Bounded.of(top), Bounded.of(bottom)).lowest()


def spelling(cell: str) -> Spelling | None:
    """The readings of a cell, or None if it is not a number."""
    if cell.isascii() and cell.isdigit() and len(cell) < 100:
        return Spelling(int(cell), int(cell))
    if any(unicodedata.category(letter) == "No" for letter in cell):
        return None  # Normalising would run 1½ or 10² together into other digits.
    if re.search(r"[0-9](\t|\s\s)\s*[0-9]", cell):
        return None  # A wide gap is between two cells, and groups no thousands.
    text = " ".join(unicodedata.normalize("NFKC", cell).translate(_SIGNS).split())
    match = _amount().fullmatch(text) if len(text) < 10_000 else None
    if not match:
        return None
    outer, before, inner, digits, exponent, after = match.groups("")
    if (outer and inner) or (before and after):
        return None
    scale = Fraction(-1 if "-" in (outer, inner) else 1, 100 if after == "%" else 1)
    readings = [_read(digits, exponent, mark) for mark in ".,"]
    with_point, with_comma = (None if r is None else simplest(r * scale) for r in readings)
    if with_point is None and with_comma is None:
        return None
    return Spelling(with_point, with_comma, before or after)


def roughly(number: Number | None) -> float:
    """The nearest float within its range, or NaN for no number."""
    return math.nan if number is None else float(max(-_LARGEST, min(number, _LARGEST)))
