"""Python's values to the language's, and back."""

from collections.abc import Iterable, Mapping, Set
from fractions import Fraction
from pathlib import PurePath

import numpy as np

from auctiondsl.errors import InputError, LimitError
from auctiondsl.exact.arithmetic import checked
from auctiondsl.exact.numbers import exact
from auctiondsl.language.evaluation.scope import WorkLimit
from auctiondsl.limits import MAX_NESTING
from auctiondsl.problem.labelled import plain
from auctiondsl.problem.markets.feasible import FeasibleSet
from auctiondsl.problem.types import Interval, Oxs, Xor
from auctiondsl.values.value import Value, described, is_number


def from_python(value: object, work: WorkLimit, depth: int = 0) -> Value:
    """A number (a float as it prints), a type, a feasible set, a path, or sequences of them."""
    if isinstance(value, np.ndarray):
        value = plain(value)[()]
    if isinstance(value, Oxs | Xor | Interval | FeasibleSet):
        return value
    if isinstance(value, PurePath):
        return str(value)
    if isinstance(value, bool | np.bool_):
        return int(value)
    if not isinstance(value, Iterable) or isinstance(value, str | bytes | Mapping | Set):
        return checked(value if type(value) is int else exact(value))
    if depth == MAX_NESTING:
        raise LimitError(f"a sequence is nested more than {MAX_NESTING} deep, which is the limit")
    parts = []
    for part in value:
        parts.append(from_python(part, work, depth + 1))
        work.require_length(len(parts), "a sequence has at least", "elements")
    work.spend(len(parts))
    return tuple(parts)


def to_python(value: Value, work: WorkLimit) -> Value:
    """Numbers as `Fraction`s, in nested tuples."""
    if is_number(value):
        return Fraction(value)
    if not isinstance(value, tuple):
        raise InputError(f"expected a number or a sequence, not {described(value)}")
    work.spend(len(value))
    return tuple(to_python(part, work) for part in value)
