"""A program's numbers as text, whole or decimal, and what floating-point solvers make of them."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np

from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import Ints, number_text, times, wide_enough
from auctiondsl.exporting.named import NamedProgram

#: HiGHS refuses a row with an entry of this size or more.
HUGE = 10**15
#: HiGHS drops entries of one part in this or less, and all solvers ignore such terms of revenue.
_TINY = 10**9

_TOO_LONG = "Some numbers are 1e15 or more. Only an exact solver will read them all as written."
_ILL_SCALED = (
    "Floating point cannot hold this model: some coefficients are 1e15 or more, or 1e-9 or less, "
    "and a solver may answer wrongly with no error. Use --integers and an exact solver."
)


def as_float(value: Fraction) -> float:
    try:
        if (rounded := float(value)) or not value:
            return rounded
    except OverflowError:
        pass
    raise LimitError(
        "the model has a number beyond the range of floating point",
        "`auc compile --integers` writes it for an exact solver, and `auc solve` solves it.",
    )


def _whole(top: int, _: int) -> str:
    return "+" * (top >= 0) + number_text(top)


def _decimal(top: int, bottom: int) -> str:
    return f"{as_float(Fraction(top, bottom)):+}".removesuffix(".0")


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


def numerals(named: NamedProgram, whole: bool) -> Numerals:
    program = named.program
    row_scales = np.ones_like(named.row_scales) if whole else named.row_scales
    scale = np.array([1 if whole else named.scale], dtype=object)
    cost = program.cost, np.repeat(wide_enough(scale, 0), len(program.cost))
    entries = program.matrix.entries, row_scales[program.matrix.rows]
    limits = program.limits, row_scales
    text = cache(_whole if whole else _decimal)
    texts = [list(map(text, a.tolist(), b.tolist())) for a, b in (cost, entries, limits)]
    warning = _TOO_LONG if whole else _ILL_SCALED
    strained = _strains(*cost) or _strains(*entries)
    return Numerals(texts[0], texts[1], texts[2], (warning,) * strained)
