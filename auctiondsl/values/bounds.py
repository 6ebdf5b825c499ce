"""Numbers that are known only to lie between two others."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from auctiondsl.exact.arithmetic import Number, calculate
from auctiondsl.values.value import Unknown, Value


class Undecided(Exception):
    """Nothing at all can be said of a value, from the bounds that are known."""


@dataclass(frozen=True)
class Bounds(Unknown):
    """From `low` to `high`, which is more. Build one with `between`."""

    low: Number
    high: Number

    def description(self) -> str:
        return "a number"

    def refusal(self) -> Undecided:
        return Undecided()

    @classmethod
    def calculate(cls, sign: str, left: Value, right: Value) -> Value:
        (a, b), (c, d) = ends(left), ends(right)
        if sign == "%" or (sign == "^" and c != d) or (sign == "/" and c < d and c <= 0 <= d):
            raise Undecided
        lefts = [a, b]
        if sign == "^" and a <= 0 <= b:
            if c < 0:
                raise Undecided
            lefts.append(0)
        # Each operation is monotone in each side, so its extremes are at the corners.
        corners = [calculate(sign, x, y) for x in lefts for y in (c, d)]
        return between(min(corners), max(corners))


#: The truth of a comparison that the bounds do not settle.
MAYBE = Bounds(0, 1)


def between(low: Number, high: Number) -> Number | Bounds:
    return low if low == high else Bounds(low, high)


def ends(value: Number | Bounds) -> tuple[Number, Number]:
    return (value.low, value.high) if isinstance(value, Bounds) else (value, value)


def truth(value: Number | Bounds) -> bool | None:
    """Whether it is other than 0, or None if the bounds do not say."""
    low, high = ends(value)
    if low > 0 or high < 0:
        return True
    return False if low == high else None


def compared(sign: str, left: Number | Bounds, right: Number | Bounds) -> bool | None:
    """The truth of a comparison, or None if the bounds do not say."""
    (a, b), (c, d) = ends(left), ends(right)
    orders = {"<": a < d, "=": a <= d and c <= b, ">": b > c}
    allowed = "<>" if sign == "!=" else sign
    verdicts = {order in allowed for order, possible in orders.items() if possible}
    return verdicts.pop() if len(verdicts) == 1 else None


def rising(function: Callable[..., Number], values: Sequence[Number | Bounds]) -> Number | Bounds:
    """A function that never falls as an argument rises. It takes them as one sequence."""
    lows, highs = zip(*map(ends, values), strict=True)
    return between(function(lows), function(highs))


def absolute(value: Number | Bounds) -> Number | Bounds:
    low, high = ends(value)
    return between(max(low, -high, 0), max(-low, high))
