"""Exact arithmetic on single numbers, within the limit on digits."""

import math
import operator
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, TypeAlias

from auctiondsl.errors import InputError, LimitError
from auctiondsl.exact.numbers import number_text
from auctiondsl.limits import MAX_DIGITS

#: Whole numbers are always `int`s, which are many times quicker than `Fraction`s.
Number: TypeAlias = int | Fraction

#: The least number with too many digits.
TOO_LONG = 10**MAX_DIGITS


def simplest(number: Number) -> Number:
    return number.numerator if number.denominator == 1 else number


def too_many_digits(what: str = "this number") -> LimitError:
    message = f"{what} has more than {MAX_DIGITS:,} digits, which is the limit"
    return LimitError(message, "Use smaller or rounder numbers.")


def checked(number: Number) -> Number:
    top, bottom = number.numerator, number.denominator
    if abs(top) >= TOO_LONG or bottom >= TOO_LONG:
        raise too_many_digits()
    return top if bottom == 1 else number


def common_denominator(denominators: Iterable[int]) -> int:
    common = 1
    for denominator in set(denominators):
        if (common := math.lcm(common, denominator)) >= TOO_LONG:
            raise too_many_digits("the common denominator of these weights")
    return common


def _power(base: Number, exponent: Number) -> Number:
    if not isinstance(exponent, int):
        raise InputError(
            f"the exponent {number_text(exponent)[:40]} is not a whole number",
            "Every number is an exact rational, so there are no roots.",
        )
    bits = max(abs(base.numerator), base.denominator).bit_length() - 1
    if bits * abs(exponent) > TOO_LONG.bit_length():
        raise too_many_digits()
    result: Number = base**exponent if exponent >= 0 else Fraction(base) ** exponent
    return result


_OPERATORS: dict[str, Callable[[Any, Any], Number]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": Fraction,
    "%": operator.mod,
    "^": _power,
}

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def calculate(sign: str, left: Number, right: Number) -> Number:
    try:
        return checked(_OPERATORS[sign](left, right))
    except ZeroDivisionError:
        raise InputError("division by zero") from None
