"""Exact numbers as the floats that solvers take."""

from fractions import Fraction

from auctiondsl.errors import LimitError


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
