"""Arithmetic on arrays of rationals with several axes. All of it broadcasts, and is exact."""

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import reduce
from typing import Any

import numpy as np

from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import Rationals, magnitude, plus, times, total, wide_enough
from auctiondsl.limits import MAX_ARRAY_BYTES


def along(axis: int, axes: int, values: Sequence[Fraction] | Rationals) -> Rationals:
    """An array that varies along one axis only."""
    line = values if isinstance(values, Rationals) else Rationals.of(values)
    shape = [-1 if k == axis else 1 for k in range(axes)]
    return Rationals(line.numerators.reshape(shape), line.denominator)


def _require_room(operands: Sequence[Rationals], bits: int) -> None:
    """One long number in a short file would otherwise be copied to every cell of a grid."""
    entries = math.prod(np.broadcast_shapes(*(array.numerators.shape for array in operands)))
    if entries * bits > 8 * MAX_ARRAY_BYTES:
        raise LimitError(
            f"a grid has {entries:,} numbers of {bits * 3 // 10:,} digits; "
            f"the limit is {MAX_ARRAY_BYTES:,} bytes"
        )


def added(*terms: Rationals) -> Rationals:
    common = math.lcm(*(term.denominator for term in terms))
    _require_room(terms, common.bit_length())
    return Rationals(reduce(plus, (term.over(common) for term in terms)), common)


def scaled(array: Rationals, factor: Fraction | int) -> Rationals:
    numerators = times(array.numerators, factor.numerator)
    return Rationals(numerators, array.denominator * factor.denominator)


def less(left: Rationals, right: Rationals) -> Rationals:
    return added(left, scaled(right, -1))


def multiplied(*factors: Rationals) -> Rationals:
    _require_room(factors, sum(magnitude(factor.numerators).bit_length() for factor in factors))
    numerators = reduce(times, (factor.numerators for factor in factors))
    return Rationals(numerators, math.prod(factor.denominator for factor in factors))


def outer(factors: Sequence[Rationals]) -> Rationals:
    """The product of arrays, each on axes of its own."""
    return multiplied(*(placed(factors, k) for k in range(len(factors))))


def placed(factors: Sequence[Rationals], which: int) -> Rationals:
    """One of the factors, on the axes that it has in their outer product."""
    shape = [
        length if k == which else 1
        for k, factor in enumerate(factors)
        for length in factor.numerators.shape
    ]
    return Rationals(factors[which].numerators.reshape(shape), factors[which].denominator)


def weighted_sum(parts: Iterable[tuple[Fraction, Rationals]]) -> Rationals:
    return reduce(added, (scaled(array, weight) for weight, array in parts))


def entries_at(array: Rationals, *index: Any) -> Rationals:
    return Rationals(array.numerators[index], array.denominator)


def summed(array: Rationals) -> Fraction:
    return Fraction(total(array.numerators), array.denominator)


def equal(left: Rationals, right: Rationals) -> bool:
    return not less(left, right).numerators.any()


def nowhere_negative(array: Rationals) -> bool:
    return bool((array.numerators >= 0).all())


def at_most_each(array: Rationals, most: int) -> bool:
    return int(array.numerators.max()) <= most * array.denominator


def shifted(array: Rationals, step: Sequence[int]) -> Rationals:
    """Each entry moved by the step. What leaves the array is lost, and 0 takes its place."""
    source = array.numerators
    moved = np.zeros_like(source)
    lengths = [max(n - abs(s), 0) for n, s in zip(source.shape, step, strict=True)]
    to = tuple(slice(max(s, 0), max(s, 0) + n) for n, s in zip(lengths, step, strict=True))
    of = tuple(slice(max(-s, 0), max(-s, 0) + n) for n, s in zip(lengths, step, strict=True))
    moved[to] = source[of]
    return Rationals(moved, array.denominator)


def largest(arrays: Iterable[Rationals]) -> Fraction:
    """The greatest absolute value in any of them."""
    return max(Fraction(magnitude(array.numerators), array.denominator) for array in arrays)


def power_of_two(near: Fraction) -> Fraction:
    """A power of 2 within a factor of 2 of a positive number."""
    return Fraction(2) ** (near.numerator.bit_length() - near.denominator.bit_length())


def rounded_up(array: Rationals, unit: Fraction) -> Rationals:
    """How many units each entry is, rounded up."""
    exact = scaled(array, 1 / unit)
    numerators = wide_enough(exact.numerators, exact.denominator)
    return Rationals(wide_enough(-(-numerators // exact.denominator), 0))
