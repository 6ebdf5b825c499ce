"""Types with intervals in them, types that are costs, and types of two forms."""

from fractions import Fraction

from auctiondsl.errors import InputError, Place
from auctiondsl.problem.types import Interval, Oxs, Type, Xor
from auctiondsl.values.value import Value, shown


def corners(value: Value) -> tuple[Value, Value]:
    """The point with each interval at its lower end, and with each at its upper end."""
    if isinstance(value, tuple):
        ends = list(map(corners, value))
        return tuple(low for low, _ in ends), tuple(high for _, high in ends)
    return (value.low, value.high) if isinstance(value, Interval) else (value, value)


def spanning(low: Type, high: Type) -> Type:
    """The box with these corners."""
    if isinstance(low, Oxs | Xor):
        raise InputError("oxs and xor types cannot stand beside an interval")
    return tuple(map(spanning, low, high)) if isinstance(low, tuple) else Interval(low, high)


def two_forms(place: Place | None) -> InputError:
    message = "some of a bidder's types are numbers, and others are sequences"
    return InputError(message, "Give them all one form.", place)


def require_within_worth(costs: Type, worth: Fraction | None) -> None:
    if worth is not None and (cost := max(costs) if isinstance(costs, tuple) else costs) > worth:
        raise InputError(
            f"the cost {shown(cost)} is above {shown(worth)}, which is what a unit is worth",
            "Raise the number after procurement, or leave out such costs.",
        )


def value_behind(costs: Type, worth: Fraction) -> Type:
    """The type in the auction behind a procurement."""
    if isinstance(costs, tuple):
        return tuple(value_behind(cost, worth) for cost in costs)
    if isinstance(costs, Interval):
        return Interval(worth - costs.high, worth - costs.low)
    return worth - costs
