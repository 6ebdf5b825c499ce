"""Exact numbers, singly and as arrays that never wrap around."""

import math
import numbers
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, is_dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from auctiondsl.errors import InputError, LimitError
from auctiondsl.limits import MAX_ARRAY_BYTES, MAX_DIGITS

#: Whole numbers: int64 where their range is known to be safe, else Python's own in an object array.
Ints = NDArray[Any]
#: Positions in other arrays.
Index = NDArray[np.int64]

_SAFE = 2**62
# Possessive, so that a long run of digits is tried once and not split in every way.
_NUMBER = re.compile(
    r"([+-]?)(?:(\d++)\s*+/\s*+(\d++)|(?=\.?\d)(\d*+)\.?(\d*+)(?:[eE]([+-]?\d{1,9}))?)"
)
# Python's int() and str() refuse more than 4,300 digits; Decimal converts without that cap.
_PLAIN_DIGITS = 4_000


def _whole(digits: str) -> int:
    return int(digits) if len(digits) <= _PLAIN_DIGITS else int(Decimal(digits))


def parse_number(text: str, max_digits: int = MAX_DIGITS) -> Fraction:
    """Read `3`, `-1/3`, `0.25` or `1e-15` exactly."""
    match = _NUMBER.fullmatch(text.strip())
    if not match:
        raise InputError(f"{text[:40]!r} is not a number")
    sign, top, bottom, whole, decimals, exponent = match.groups("")
    shift = int(exponent or 0) - len(decimals)
    if max(len(top), len(bottom), len(whole + decimals) + max(shift, 0), -shift) > max_digits:
        raise LimitError(f"a number has more than {max_digits:,} digits, which is the limit")
    if not top:
        value = _whole(whole + decimals) * Fraction(10) ** shift
    elif _whole(bottom):
        value = Fraction(_whole(top), _whole(bottom))
    else:
        raise InputError(f"{text[:40]} divides by zero")
    return -value if sign == "-" else value


def exact(value: object) -> Fraction:
    """A number from Python. A float is read as it prints, so 0.1 is 1/10."""
    if isinstance(value, Fraction):
        return value
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, str | float | Decimal | np.floating):
        return parse_number(str(value))
    raise InputError(f"{repr(value)[:40]} is not a number")


def number_text(value: Fraction | int) -> str:
    """Lowest terms, however many digits that takes."""
    top, bottom = value.numerator, value.denominator
    if max(top.bit_length(), bottom.bit_length()) < 3 * _PLAIN_DIGITS:
        return str(value)
    return str(Decimal(top)) if bottom == 1 else f"{Decimal(top)}/{Decimal(bottom)}"


def long_repr(value: Any) -> str:
    """The usual `repr` of a result, which Python refuses once a number in it has 4,300 digits."""
    if isinstance(value, Fraction):
        return f"Fraction({number_text(value.numerator)}, {number_text(value.denominator)})"
    if type(value) is int:
        return number_text(value)
    if type(value) is tuple:
        return f"({', '.join(map(long_repr, value))}{',' if len(value) == 1 else ''})"
    if is_dataclass(value):
        shown = (f"{f.name}={long_repr(getattr(value, f.name))}" for f in fields(value) if f.repr)
        return f"{type(value).__name__}({', '.join(shown)})"
    return repr(value)


def count_text(count: int) -> str:
    """A size for a message: `12,472`, or `about 10^30`."""
    return f"{count:,}" if count < 10**15 else f"about 10^{round(math.log10(count))}"


def magnitude(array: Ints) -> int:
    """The largest absolute value, and 0 for an empty array."""
    return max(int(array.max()), -int(array.min())) if array.size else 0


def wide_enough(array: Ints, bound: int) -> Ints:
    """The array in a dtype in which any result up to `bound` is exact."""
    return array.astype(np.int64 if max(bound, magnitude(array)) < _SAFE else object, copy=False)


def integers(values: Iterable[int]) -> Ints:
    return wide_enough(np.array(list(values), dtype=object), 0)


def times(left: Ints, right: Ints | int) -> Ints:
    """The elementwise product, widened if it could overflow."""
    other = np.array([right], dtype=object) if isinstance(right, int) else right
    bound = max(magnitude(left), 1) * max(magnitude(other), 1)
    product: Ints = wide_enough(left, bound) * wide_enough(other, bound)
    return product


def plus(left: Ints, right: Ints) -> Ints:
    """The elementwise sum, widened if it could overflow."""
    bound = magnitude(left) + magnitude(right)
    result: Ints = wide_enough(left, bound) + wide_enough(right, bound)
    return result


def summable(array: Ints) -> Ints:
    """The array in a dtype in which any sum of its entries is exact."""
    return wide_enough(array, magnitude(array) * array.size)


def total(array: Ints) -> int:
    return int(summable(array).sum())


def sums_by(groups: Index, values: Ints, count: int) -> Ints:
    """The sum of the values in each of `count` groups."""
    values = summable(values)
    sums = np.zeros(count, dtype=values.dtype)
    np.add.at(sums, groups, values)
    return sums


@dataclass(frozen=True, eq=False)
class Rationals:
    """An array of rationals over one positive denominator."""

    numerators: Ints
    denominator: int = 1

    def __post_init__(self) -> None:
        self.numerators.setflags(write=False)

    @classmethod
    def of(cls, values: Sequence[Fraction | int]) -> "Rationals":
        common = math.lcm(*{value.denominator for value in values})
        if common.bit_length() * len(values) > MAX_ARRAY_BYTES:
            raise LimitError(
                f"{len(values):,} numbers have a common denominator of "
                f"{count_text(common.bit_length() * 3 // 10)} digits, which is past the limit"
            )
        return cls(integers(v.numerator * (common // v.denominator) for v in values), common)

    def __len__(self) -> int:
        return len(self.numerators)

    def __getitem__(self, position: int) -> Fraction:
        return Fraction(int(self.numerators[position]), self.denominator)

    def take(self, which: NDArray[Any] | slice) -> "Rationals":
        return Rationals(self.numerators[which], self.denominator)

    def over(self, denominator: int) -> Ints:
        """The numerators over a multiple of the denominator."""
        return times(self.numerators, denominator // self.denominator)

    def fractions(self) -> list[Fraction]:
        distinct = {n: Fraction(n, self.denominator) for n in set(self.numerators.tolist())}
        return [distinct[n] for n in self.numerators.tolist()]
