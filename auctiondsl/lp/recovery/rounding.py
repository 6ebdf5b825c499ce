"""The first try at exact values: the simplest fractions near the floats."""

import math
from fractions import Fraction

import numpy as np

from auctiondsl.exact.numbers import Rationals, plus, times
from auctiondsl.lp.floats import Floats

#: A common denominator longer than this means that the fractions are noise.
_DENOMINATOR_BITS = 160


def _simplest(value: float, error: float) -> Fraction | None:
    """The first convergent within the error, unless one that close was bound to turn up."""
    top, bottom, last_top, last_bottom, rest = 0, 1, 1, 0, value
    while abs(value - top / bottom) > error:
        whole, rest = divmod(1 / rest, 1)
        top, last_top = int(whole) * top + last_top, top
        bottom, last_bottom = int(whole) * bottom + last_bottom, bottom
        if bottom * bottom * error > 0.5:
            return None
    return Fraction(top, bottom)


def rounded(values: Floats, precision: float) -> Rationals | None:
    """Simple fractions within a relative `precision` of the values, if there are any."""
    largest = float(np.abs(values).max(initial=0))
    if largest > 2**52:
        return None
    errors = precision * np.maximum(np.abs(values), 1) + 1e-15 * largest
    odd = np.flatnonzero(np.abs(values - np.rint(values)) > errors)
    wholes = np.rint(values)
    wholes[odd] = np.floor(values[odd])
    parts, first, which = np.unique(
        (values[odd] - wholes[odd]).round(13), return_index=True, return_inverse=True
    )
    fractions, common = [], 1
    for part, error in zip(parts.tolist(), errors[odd[first]].tolist(), strict=True):
        fraction = _simplest(part, error)
        if fraction is None:
            return None
        fractions.append(fraction)
        common = math.lcm(common, fraction.denominator)
        if common.bit_length() > _DENOMINATOR_BITS:
            return None
    tops = Rationals.of(fractions).numerators
    extra = np.zeros(len(values), dtype=tops.dtype)
    extra[odd] = tops[which]
    return Rationals(plus(times(wholes.astype(np.int64), common), extra), common)
