"""Both sides of a comparison, with enough digits to tell them apart."""

from decimal import Decimal
from fractions import Fraction

from auctiondsl.exact.numbers import number_text
from auctiondsl.presentation.text import DOWN, UP, decimal
from auctiondsl.values.bounds import Bounds, ends
from auctiondsl.values.value import Value, is_number, shown

#: A fraction longer than this is shown by its decimal alone.
_LONGEST = 40


def _digits_to_differ(lower: Fraction, upper: Fraction) -> int:
    """So many that the two stay apart, however each is rounded."""
    if lower >= upper:
        return 6
    ratio = max(abs(lower), abs(upper)) / (upper - lower)
    return max(6, int(ratio).bit_length() * 302 // 1000 + 3)


def _side_text(side: Value, digits: int) -> str:
    if isinstance(side, Bounds):
        low, high = map(Fraction, ends(side))
        return f"from {decimal(low, digits, DOWN)} to {decimal(high, digits, UP)}"
    exact, rounded = number_text(side), decimal(Fraction(side), digits)
    if len(exact) > max(_LONGEST, len(rounded)):
        return f"≈{rounded}"
    if side.denominator == 1:
        return exact
    return f"{exact} {'=' if Fraction(Decimal(rounded)) == side else '≈'} {rounded}"


def sides_text(comparison: str, left: Value, right: Value) -> str:
    texts = [shown(side) for side in (left, right)]
    if all(is_number(side) or isinstance(side, Bounds) for side in (left, right)):
        (_, lower), (upper, _) = sorted((ends(left), ends(right)))
        digits = _digits_to_differ(Fraction(lower), Fraction(upper))
        texts = [_side_text(side, digits) for side in (left, right)]
    return f"in {comparison}, the left side is {texts[0]} and the right side is {texts[1]}"
