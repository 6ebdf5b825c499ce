"""Arrays, cuts and repeated objects, to and from JSON."""

import math
from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import TypeVar

from auctiondsl.certificates.format.shapes import brief, fields, listed, number, numbers, whole
from auctiondsl.certificates.format.writing import JsonRows, json_line
from auctiondsl.errors import InputError
from auctiondsl.exact.numbers import Rationals, number_text
from auctiondsl.methods.continuous.setting import Cuts

T = TypeVar("T")
H = TypeVar("H", bound=Hashable)


def read_between(value: object, least: int, most: int) -> int:
    if not least <= (read := whole(value)) <= most:
        raise InputError(f"expected a whole number from {least} to {most}, found {brief(value)}")
    return read


def read_values(value: object, length: int | None = None) -> tuple[Fraction, ...]:
    return tuple(map(number, listed(value, length)))


def read_cuts(value: object, axes: int) -> tuple[Cuts, ...]:
    cuts = tuple(map(read_values, listed(value, axes)))
    if min(map(len, cuts)) < 2:
        raise InputError("an axis needs at least two cuts")
    return cuts


def written_rows(rows: Sequence[object]) -> JsonRows:
    return JsonRows(map(json_line, rows))


def read_array(value: object, shape: Sequence[int]) -> Rationals:
    read = fields(value, "over", "numerators")
    if (over := whole(read["over"])) < 1:
        raise InputError(f"a denominator must be positive, not {brief(read['over'])}")
    flat = numbers(listed(read["numerators"], math.prod(shape)))
    return Rationals(flat.numerators.reshape(shape), over * flat.denominator)


def written_array(array: Rationals) -> dict[str, object]:
    """One flat list, with a line for each run along the last axis."""
    runs = array.numerators.reshape(-1, array.numerators.shape[-1]).tolist()
    text = number_text if array.numerators.dtype == object else str
    lines = JsonRows(",".join(map(text, run)) for run in runs)
    return {"over": Fraction(array.denominator), "numerators": lines}


def read_each(value: object, count: int, read: Callable[[object], T]) -> tuple[T, ...]:
    """One object for each bidder. `{"like": k}` repeats that of an earlier bidder."""
    found: list[T] = []
    for entry in listed(value, count):
        if found and isinstance(entry, dict) and "like" in entry:
            found.append(found[read_between(fields(entry, "like")["like"], 0, len(found) - 1)])
        else:
            found.append(read(entry))
    return tuple(found)


def written_each(
    objects: Sequence[H], write: Callable[[H], dict[str, object]]
) -> list[dict[str, object]]:
    first: dict[H, int] = {}
    return [
        write(entry) if first.setdefault(entry, k) == k else {"like": first[entry]}
        for k, entry in enumerate(objects)
    ]
