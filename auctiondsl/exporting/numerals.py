"""A program's numbers as text, whole or decimal, and what floating-point solvers make of them."""

from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from fractions import Fraction
from functools import cache

import numpy as np

from auctiondsl.exact.numbers import Ints, integers, number_text, times, wide_enough
from auctiondsl.exporting.named import NamedProgram, with_variable
from auctiondsl.methods.formulations.floats import as_float

#: HiGHS refuses a row with an entry of this size or more.
HUGE = 10**15
#: Solvers drop far smaller numbers, and take 1e-7 for 0 in deciding what is feasible and optimal.
_TINY = 10**6
#: A decimal is written exactly if that takes no more characters than this. Readers have limits.
_LONGEST = 24

_TOO_LONG = "Some numbers are 1e15 or more. Only an exact solver will read them all as written."
_TOO_FINE = "Some values are 1e-6 or less. Only an exact solver is sure to tell payments from 0."
_ILL_SCALED = (
    "Floating point cannot hold this model: some coefficients are 1e15 or more, or 1e-6 or less, "
    "and a solver may answer wrongly with no error. Use --integers and an exact solver."
)
_ROUNDED = (
    "Some numbers are rounded, and payments may be negative, so an exact solver may find this "
    "file unbounded. Use --integers for such a solver."
)


def _has_short_decimal(top: int, bottom: int) -> bool:
    return not top * 10**_LONGEST % bottom


def _power_of_ten_below(number: int) -> int:
    return int(10 ** (len(number_text(number)) - 1))


def in_exact_decimals(named: NamedProgram) -> NamedProgram:
    """The same program, rescaled so that decimals can state it exactly.

    Rounding 1/3 can make an equation impossible, or a fair side bet an endless gain. So such a row
    is multiplied by a number between 1 and 10. The objective must keep its scale: where payments
    are free, it becomes one variable, which a row holds to what the objective was.
    """
    program = named.program
    if program.free.any() and not _has_short_decimal(1, named.scale):
        sign = -1 if named.minimize else 1
        costs = {k: -cost for k, cost in enumerate(program.cost.tolist()) if cost}
        entries = costs | {len(program.cost): sign * named.scale}
        emptied = replace(named, program=replace(program, cost=0 * program.cost), scale=1)
        total = with_variable(emptied, "total", sign, "is_total", entries, free=True)
        named = replace(total, row_scales=integers([*named.row_scales.tolist(), named.scale]))
    scales, which = np.unique(named.row_scales, return_inverse=True)
    decimal = (s if _has_short_decimal(1, s) else _power_of_ten_below(s) for s in scales.tolist())
    return replace(named, row_scales=integers(decimal)[which])


def _whole(top: int, _: int) -> str:
    return number_text(top) if top < 0 else f"+{number_text(top)}"


def _decimal(top: int, bottom: int) -> str:
    """Exact if that is short, or else the nearest double."""
    value = Fraction(top, bottom)
    nearest = f"{as_float(value):+}".removesuffix(".0")
    if Fraction(nearest) == value or not _has_short_decimal(top, bottom):
        return nearest
    with localcontext(prec=_LONGEST):
        longer = f"{Decimal(top) / bottom:+f}"
    return longer if len(longer) <= _LONGEST and Fraction(longer) == value else nearest


@dataclass(frozen=True)
class Numerals:
    """Each number with its sign."""

    cost: list[str]
    entries: list[str]
    limits: list[str]
    #: Why a floating-point solver may go wrong on them, if it may.
    warnings: tuple[str, ...]


def _strains(tops: Ints, bottoms: Ints) -> bool:
    sizes = np.abs(tops)
    huge = sizes >= times(bottoms, HUGE)
    return bool((huge | ((sizes > 0) & (times(sizes, _TINY) <= bottoms))).any())


def _exact(texts: list[str], tops: Ints, bottoms: Ints) -> bool:
    distinct = set(zip(texts, tops.tolist(), bottoms.tolist(), strict=True))
    return all(Fraction(text) == Fraction(top, bottom) for text, top, bottom in distinct)


def numerals(named: NamedProgram, whole: bool) -> Numerals:
    program = named.program
    row_scales = np.ones_like(named.row_scales) if whole else named.row_scales
    scale = np.array([1 if whole else named.scale], dtype=object)
    cost = program.cost, np.repeat(wide_enough(scale, 0), len(program.cost))
    entries = program.matrix.entries, row_scales[program.matrix.rows]
    limits = program.limits, row_scales
    text = cache(_whole if whole else _decimal)
    texts = [list(map(text, a.tolist(), b.tolist())) for a, b in (cost, entries, limits)]
    warnings = []
    if _strains(*cost) or _strains(*entries):
        warnings.append(_TOO_LONG if whole else _ILL_SCALED)
    elif whole and _strains(entries[0], named.row_scales[program.matrix.rows]):
        warnings.append(_TOO_FINE)
    elif program.free.any() and not whole and not _exact(texts[1], *entries):
        warnings.append(_ROUNDED)
    return Numerals(texts[0], texts[1], texts[2], tuple(warnings))
