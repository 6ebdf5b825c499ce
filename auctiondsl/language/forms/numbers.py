"""The functions of numbers."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import partial

from auctiondsl.errors import InputError
from auctiondsl.exact.arithmetic import TOO_LONG, Number, checked, too_many_digits
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.syntax.tree import Call, Node
from auctiondsl.values.value import Value, combined, shown


def operands(evaluator: Evaluator, call: Call, known: bool = False) -> list[Value]:
    """The arguments, or the members of a lone sequence: numbers, and `Unknown`s unless `known`."""
    name = call.function.text
    listed = evaluator.spread(call, f"{name}(a, b, ...) or {name}(SEQUENCE)")
    read = evaluator.as_number if known else evaluator.as_operand
    return [value if type(value) is int else read(value, node) for value, node in listed]


def rounded(number: Number) -> int:
    """The nearest whole number, and the greater of two."""
    return math.floor(number + Fraction(1, 2))


def _extreme(choose: Callable[[list[Number]], Number], evaluator: Evaluator, call: Call) -> Number:
    if not (numbers := operands(evaluator, call, known=True)):
        raise InputError(f"an empty sequence has no {call.function.text}")
    return choose(numbers)


def _folded(sign: str, start: int, evaluator: Evaluator, call: Call) -> Value:
    result: Value = start
    for operand in operands(evaluator, call):
        result = combined(sign, result, operand)
    return result


def _binomial(evaluator: Evaluator, call: Call) -> Number:
    def whole(node: Node) -> int:
        if not isinstance(number := evaluator.number(node), int):
            raise evaluator.source.error(node, f"binomial takes whole numbers, not {shown(number)}")
        return number

    first, second = evaluator.arguments(call, "binomial(n, k)", 2)
    n, k = whole(first), whole(second)
    if n < 0:
        raise evaluator.source.error(first, f"binomial cannot choose among {shown(n)} things")
    if not 0 <= k <= n:
        return 0
    k = min(k, n - k)
    # The result is at least (n / k)^k.
    if k and k * ((n // k).bit_length() - 1) > TOO_LONG.bit_length():
        raise too_many_digits()
    return checked(math.comb(n, k))


def _if(evaluator: Evaluator, call: Call) -> Value:
    condition, chosen, other = evaluator.arguments(call, "if(CONDITION, a, b)", 3)
    return evaluator.value(chosen if evaluator.number(condition) else other)


def _of_one(function: Callable[[Number], Number], evaluator: Evaluator, call: Call) -> Number:
    (argument,) = evaluator.arguments(call, f"{call.function.text}(x)", 1)
    return function(evaluator.number(argument))


def _len(evaluator: Evaluator, call: Call) -> Number:
    (argument,) = evaluator.arguments(call, "len(SEQUENCE)", 1)
    return len(evaluator.sequence(argument))


NUMERIC_FORMS: dict[str, Callable[[Evaluator, Call], Value]] = {
    "min": partial(_extreme, min),
    "max": partial(_extreme, max),
    "sum": partial(_folded, "+", 0),
    "prod": partial(_folded, "*", 1),
    "abs": partial(_of_one, abs),
    "floor": partial(_of_one, math.floor),
    "ceil": partial(_of_one, math.ceil),
    "round": partial(_of_one, rounded),
    "binomial": _binomial,
    "len": _len,
    "if": _if,
}
