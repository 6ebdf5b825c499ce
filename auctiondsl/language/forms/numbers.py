"""The functions of numbers."""

import math
from collections.abc import Callable
from functools import partial

from auctiondsl.errors import InputError
from auctiondsl.exact.arithmetic import Number, checked
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.syntax.tree import Call


def _numbers(evaluator: Evaluator, call: Call) -> list[Number]:
    name = call.function.text
    listed = evaluator.spread(call, f"{name}(a, b, ...) or {name}(SEQUENCE)")
    return [v if type(v) is int else evaluator.as_number(v, node) for v, node in listed]


def _extreme(choose: Callable[[list[Number]], Number], evaluator: Evaluator, call: Call) -> Number:
    if not (numbers := _numbers(evaluator, call)):
        raise InputError(f"an empty sequence has no {call.function.text}")
    return choose(numbers)


def _sum(evaluator: Evaluator, call: Call) -> Number:
    result: Number = 0
    for number in _numbers(evaluator, call):
        result = checked(result + number)
    return result


def _of_one(function: Callable[[Number], Number], evaluator: Evaluator, call: Call) -> Number:
    (argument,) = evaluator.arguments(call, f"{call.function.text}(x)", 1)
    return function(evaluator.number(argument))


def _len(evaluator: Evaluator, call: Call) -> Number:
    (argument,) = evaluator.arguments(call, "len(SEQUENCE)", 1)
    return len(evaluator.sequence(argument))


NUMERIC_FORMS: dict[str, Callable[[Evaluator, Call], Number]] = {
    "min": partial(_extreme, min),
    "max": partial(_extreme, max),
    "sum": _sum,
    "abs": partial(_of_one, abs),
    "floor": partial(_of_one, math.floor),
    "ceil": partial(_of_one, math.ceil),
    "len": _len,
}
