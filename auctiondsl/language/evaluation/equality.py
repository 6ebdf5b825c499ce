"""What `==` means."""

from functools import partial

from auctiondsl.errors import InputError
from auctiondsl.language.evaluation.scope import WorkLimit
from auctiondsl.values.distributions import Distribution
from auctiondsl.values.value import Cell, Label, Unknown, Unwritten, Value, described, is_number


def equal(left: Value, right: Value, work: WorkLimit) -> bool:
    if is_number(left) and is_number(right):
        return bool(left == right)
    if isinstance(left, Cell) or isinstance(right, Cell):
        cell, other = (left, right) if isinstance(left, Cell) else (right, left)
        if is_number(other) or isinstance(other, str | Cell):
            return bool(cell.equals(other))
    elif isinstance(left, tuple) and isinstance(right, tuple):
        work.spend(len(left))
        return len(left) == len(right) and all(map(partial(equal, work=work), left, right))
    elif unknown := next((s for s in (left, right) if isinstance(s, Unknown)), None):
        raise unknown.refusal()
    elif _by_position(left, right):
        return bool(_position(left) == _position(right))
    elif _by_value(left, right):
        return bool(left == right)
    raise InputError(f"cannot compare {described(left)} with {described(right)}")


def _position(value: Value) -> Value:
    return value.number() if isinstance(value, Label) else value


def _by_position(left: Value, right: Value) -> bool:
    """Whether two values are compared as numbers. Two items are told apart by their names."""
    sides = left, right
    if all(isinstance(side, Label) and "item" in side.positions for side in sides):
        return False
    return all(isinstance(side, Label) or is_number(side) for side in sides)


def _by_value(left: Value, right: Value) -> bool:
    if isinstance(left, str):
        return isinstance(right, str)
    return type(left) is type(right) and not isinstance(left, Distribution | Unwritten)
