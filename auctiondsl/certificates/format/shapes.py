"""Untrusted JSON to values of the expected shape, or an error that says where."""

import gc
import itertools
import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from fractions import Fraction
from operator import itemgetter
from typing import Any

import numpy as np

from auctiondsl.errors import AuctionError, InputError, LimitError, Place
from auctiondsl.exact.numbers import Index, Rationals, integers, parse_number
from auctiondsl.files import PathLike, path_text, read_bytes
from auctiondsl.limits import (
    MAX_ARRAY_BYTES,
    MAX_CERTIFICATE_BYTES,
    MAX_CERTIFICATE_DIGITS,
    MAX_DIGITS,
)

_PLAIN = re.compile(r"([0-9]{1,99})(?:/([1-9][0-9]{0,99}))?")


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(read := dict(pairs)) != len(pairs):
        raise InputError("a key appears twice in one object")
    return read


@contextmanager
def document(path: PathLike) -> Iterator[Any]:
    """The file's JSON, with numbers left as text. Errors raised inside get the file's name."""
    name = path_text(path)
    data = read_bytes(path, MAX_CERTIFICATE_BYTES)
    collecting = gc.isenabled()
    gc.disable()  # Millions of small lists set off the collector again and again, for nothing.
    try:
        with inside(name):
            value = json.loads(data, parse_int=str, parse_float=str, object_pairs_hook=_no_repeats)
            yield value
            if isinstance(value, dict):
                value.clear()  # Or the collector's first act would be to walk all of it.
    except json.JSONDecodeError as error:
        line = error.doc[error.pos - error.colno + 1 : error.pos + 200].split("\n")[0]
        raise InputError(
            f"not valid JSON ({error.msg.removesuffix(' at').lower()})",
            "The file is cut short or damaged, or is no certificate. `auc solve -o` writes one.",
            Place(name, error.lineno, error.colno, 1, line),
        ) from None
    except (UnicodeDecodeError, RecursionError):
        raise InputError(f"{name}: not a certificate: it cannot be read as JSON") from None
    finally:
        if collecting:
            gc.enable()


@contextmanager
def inside(part: str) -> Iterator[None]:
    """Say which part of the document an error is about."""
    try:
        yield
    except AuctionError as error:
        raise type(error)(f"{part}: {error.message}", error.hint) from None


def brief(value: object) -> str:
    text = json.dumps(value, ensure_ascii=False)
    return text if len(text) <= 60 else text[:57] + "..."


def fields(value: object, *required: str, optional: Sequence[str] = ()) -> dict[str, Any]:
    """An object with just these keys. A "note" may stand in any object, and is not read."""
    if not isinstance(value, dict):
        raise InputError(f"expected an object, found {brief(value)}")
    for key in required:
        if key not in value:
            raise InputError(f'the key "{key}" is missing')
    for key in value:
        if key not in (*required, *optional, "note"):
            raise InputError(f"unknown key {brief(key)}")
    return value


def listed(value: object, length: int | None = None) -> list[Any]:
    if not isinstance(value, list) or length not in (None, len(value)):
        expected = "a list" if length is None else f"a list of {length}"
        raise InputError(f"expected {expected}, found {brief(value)}")
    return value


def columns(rows: object, width: int) -> list[list[Any]]:
    """The columns of a list of rows."""
    table = listed(rows)
    if set(map(type, table)) - {list} or set(map(len, table)) - {width}:
        for row in table:
            listed(row, width)
    return [list(map(itemgetter(k), table)) for k in range(width)]


def text(value: object) -> str:
    if not isinstance(value, str):
        raise InputError(f"expected text, found {brief(value)}")
    return value


def truth(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"expected true or false, found {brief(value)}")
    return value


def number(value: object) -> Fraction:
    if not isinstance(value, str):
        raise InputError(f"expected a number, found {brief(value)}")
    if not value.isascii():  # Some digits of other scripts look like other digits of ours.
        raise InputError(f"expected a number in the digits 0 to 9, found {json.dumps(value[:40])}")
    # An exponent may not make a short text into a long number.
    return parse_number(value, min(max(len(value), MAX_DIGITS), MAX_CERTIFICATE_DIGITS))


def whole(value: object) -> int:
    if (read := number(value)).denominator != 1:
        raise InputError(f"expected a whole number, found {brief(value)}")
    return read.numerator


def distinct(column: Sequence[Any]) -> tuple[list[Any], Index]:
    """The different entries of a column, and which of them each entry is."""
    place: dict[Any, int] = defaultdict(itertools.count().__next__)
    try:
        which = np.fromiter(map(place.__getitem__, column), np.int64, len(column))
    except TypeError:  # Lists cannot be keys, but their texts can.
        texts = list(map(repr, column))
        return list(dict(zip(texts, column, strict=True)).values()), distinct(texts)[1]
    return list(place), which


def _ratio(value: object) -> tuple[int, int]:
    """A numerator and a denominator. Most are plain, and are read without a `Fraction`."""
    if isinstance(value, str) and (plain := _PLAIN.fullmatch(value)):
        return int(plain[1]), int(plain[2] or 1)
    return number(value).as_integer_ratio()


def numbers(column: Sequence[Any]) -> Rationals:
    entries, which = distinct(column)
    ratios, common = list(map(_ratio, entries)), 1
    for denominator in {bottom for _, bottom in ratios}:
        common = math.lcm(common, denominator)
        if common.bit_length() > min(4 * MAX_CERTIFICATE_DIGITS, MAX_ARRAY_BYTES // len(column)):
            raise LimitError("the numbers' common denominator has more digits than the limit")
    return Rationals(integers(top * (common // bottom) for top, bottom in ratios)[which], common)
