"""Arrays of rationals: in int64 where a bound proves it safe, else in big integers."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from auctiondsl.errors import LimitError
from auctiondsl.exact.arithmetic import COMPARISONS, TOO_LONG, Number, common_denominator, simplest
from auctiondsl.exact.columns import Column, zipped
from auctiondsl.exact.numbers import Index, Ints, Rationals, integers, magnitude, wide_enough
from auctiondsl.limits import MAX_ARRAY_BYTES

Mask = NDArray[np.bool_]

_SAFE = 2**62


class Unsupported(Exception):
    """The arrays cannot do this, or it is an error. The plain evaluator decides which."""


class ZeroDivisor(Unsupported):
    def __init__(self, divisor: Ints) -> None:
        super().__init__()
        self.row = int(np.argmax(divisor == 0))


class Bounded(NamedTuple):
    """Whole numbers, none larger in size than `bound`. A single entry stands for every row."""

    array: Ints
    bound: int

    @classmethod
    def of(cls, array: Ints) -> "Bounded":
        return cls(wide_enough(array, 0), magnitude(array))

    def within(self, bound: int) -> Ints:
        """The array, in a dtype that holds results up to the bound."""
        if bound >= TOO_LONG:
            raise Unsupported
        wide = max(bound, self.bound) >= _SAFE
        return self.array.astype(object if wide else np.int64, copy=False)

    def take(self, rows: Index) -> "Bounded":
        return self if len(self.array) == 1 else Bounded(self.array[rows], self.bound)

    def filled(self, count: int) -> Ints:
        return np.broadcast_to(self.array, (count,))

    @property
    def is_one(self) -> bool:
        return len(self.array) == 1 and bool(self.array[0] == 1)


def _constant(value: int) -> Bounded:
    return Bounded(integers([value]), abs(value))


_ONE = _constant(1)


def _times(a: Bounded, b: Bounded) -> Bounded:
    if a.is_one or b.is_one:
        return b if a.is_one else a
    if a.bound * b.bound >= _SAFE:
        a, b = Bounded.of(a.array), Bounded.of(b.array)
    return _apply(np.multiply, a, b, a.bound * b.bound)


def _apply(function: np.ufunc, a: Bounded, b: Bounded, bound: int) -> Bounded:
    room = max(bound, a.bound, b.bound)
    left, right = a.within(room), b.within(room)
    if max(len(left), len(right)) * bound.bit_length() > 8 * MAX_ARRAY_BYTES:
        message = f"these numbers would fill more than {MAX_ARRAY_BYTES // 2**20:,} MB, the limit"
        raise LimitError(message, "Use fewer values, or numbers with fewer digits.")
    return Bounded(function(left, right), bound)


def _choose(first: Mask, a: Bounded, b: Bounded) -> Bounded:
    bound = max(a.bound, b.bound)
    return Bounded(np.where(first, a.within(bound), b.within(bound)), bound)


class Ratios(NamedTuple):
    """A rational for each row. Denominators are positive, but the terms may not be the lowest."""

    top: Bounded
    bottom: Bounded = _ONE

    @classmethod
    def of(cls, numbers: Sequence[Number]) -> "Ratios":
        top = Bounded.of(integers([number.numerator for number in numbers]))
        bottoms = [number.denominator for number in numbers]
        return cls(top, Bounded.of(integers(bottoms[:1] if len(set(bottoms)) == 1 else bottoms)))

    @classmethod
    def of_truth(cls, mask: Mask) -> "Ratios":
        return cls(Bounded(mask.astype(np.int64), 1))

    def take(self, rows: Index) -> "Ratios":
        return Ratios(self.top.take(rows), self.bottom.take(rows))

    def at(self, row: int) -> Number:
        top, bottom = (int(part.take(np.array([row])).array[0]) for part in self)
        return simplest(Fraction(top, bottom))

    def truth(self, count: int) -> Mask:
        mask: Mask = self.top.filled(count) != 0
        return mask

    def lowest(self) -> "Ratios":
        if self.bottom.is_one:
            return self
        common = _apply(np.gcd, self.top, self.bottom, max(self.top.bound, self.bottom.bound))
        top, bottom = (Bounded.of(part.within(common.bound) // common.array) for part in self)
        return Ratios(top, _ONE if bottom.bound == 1 else bottom)

    def whole(self) -> Bounded:
        top, bottom = self.lowest()
        if not bottom.is_one:
            raise Unsupported
        return top

    def column(self, count: int) -> Column:
        """The distinct numbers, and each row's."""
        top, bottom = self.lowest()
        tops = _distinct(top.filled(count))
        if bottom.is_one:
            return tops
        pairs, codes = zipped([tops, _distinct(bottom.filled(count))], count)
        return Column([simplest(Fraction(*pair)) for pair in pairs], codes)

    def rationals(self, count: int) -> Rationals:
        """The numbers over their least common denominator."""
        top, bottom = self.lowest()
        common = common_denominator(np.unique(bottom.array).tolist())
        factor = Bounded.of(wide_enough(bottom.array, common))
        scale = _apply(np.floor_divide, _constant(common), factor, common)
        return Rationals(np.array(_times(top, scale).filled(count)), common)


def _distinct(array: Ints) -> Column:
    if array.dtype != object and array.size:
        low = int(array.min())
        if int(array.max()) - low <= 4 * array.size:
            # Counting beats sorting when the values are dense.
            offsets = array - low
            present = np.bincount(offsets) > 0
            return Column(
                (np.flatnonzero(present) + low).tolist(), (np.cumsum(present) - 1)[offsets]
            )
    values, codes = np.unique(array, return_inverse=True)
    return Column(values.tolist(), codes)


def _aligned(a: Ratios, b: Ratios) -> tuple[Bounded, Bounded, Bounded]:
    """The two numerators over one denominator, and that denominator."""
    for_a, for_b = b.bottom, a.bottom
    if len(for_a.array) == len(for_b.array) == 1 and not (for_a.is_one or for_b.is_one):
        shared = math.gcd(int(for_a.array[0]), int(for_b.array[0]))
        for_a, for_b = (_constant(int(part.array[0]) // shared) for part in (for_a, for_b))
    return _times(a.top, for_a), _times(b.top, for_b), _times(a.bottom, for_a)


def _inverse(a: Ratios) -> Ratios:
    if not a.top.array.all():
        raise ZeroDivisor(a.top.array)
    sign = Bounded(np.where(a.top.array < 0, -1, 1), 1)
    return Ratios(_times(a.bottom, sign), absolute(a).top)


def _power(base: Ratios, exponent: Bounded) -> Ratios:
    negative = exponent.array < 0
    if negative.any():
        inverse = _inverse(base)
        base = Ratios(*(_choose(negative, *pair) for pair in zip(inverse, base, strict=True)))
    times = Bounded.of(abs(exponent.array))

    def raised(part: Bounded) -> Bounded:
        if part.is_one:
            return part
        part = Bounded.of(part.array)
        if part.bound.bit_length() * times.bound > 2 * TOO_LONG.bit_length():
            raise Unsupported
        return _apply(np.power, part, times, max(1, part.bound**times.bound))

    return Ratios(*map(raised, base.lowest()))


def calculate(sign: str, a: Ratios, b: Ratios) -> Ratios:
    if sign == "^":
        return _power(a, b.whole())
    if sign in "*/":
        b = _inverse(b) if sign == "/" else b
        return Ratios(_times(a.top, b.top), _times(a.bottom, b.bottom))
    left, right, bottom = _aligned(a, b)
    if sign != "%":
        function = np.add if sign == "+" else np.subtract
        return Ratios(_apply(function, left, right, left.bound + right.bound), bottom)
    if not right.array.all():
        raise ZeroDivisor(right.array)
    return Ratios(_apply(np.remainder, left, right, right.bound), bottom)


def compare(sign: str, a: Ratios, b: Ratios) -> Mask:
    left, right, _ = _aligned(a, b)
    bound = max(left.bound, right.bound)
    mask: Mask = COMPARISONS[sign](left.within(bound), right.within(bound))
    return mask


def extreme(function: np.ufunc, a: Ratios, b: Ratios) -> Ratios:
    """`np.minimum` or `np.maximum` of two."""
    left, right, bottom = _aligned(a, b)
    return Ratios(_apply(function, left, right, max(left.bound, right.bound)), bottom)


def absolute(a: Ratios) -> Ratios:
    return Ratios(Bounded(abs(a.top.array), a.top.bound), a.bottom)


def floor(a: Ratios) -> Ratios:
    return Ratios(_apply(np.floor_divide, a.top, a.bottom, a.top.bound))


def ceil(a: Ratios) -> Ratios:
    return _negated(floor(_negated(a)))


def _negated(a: Ratios) -> Ratios:
    return Ratios(Bounded(-a.top.array, a.top.bound), a.bottom)


def concatenated(parts: Sequence[Ratios], count: int) -> Ratios:
    """Several arrays of `count` rows, end to end."""

    def joined(pieces: Sequence[Bounded]) -> Bounded:
        if all(piece.is_one for piece in pieces):
            return _ONE
        return Bounded.of(np.concatenate([piece.filled(count) for piece in pieces]))

    return Ratios(joined([part.top for part in parts]), joined([part.bottom for part in parts]))
