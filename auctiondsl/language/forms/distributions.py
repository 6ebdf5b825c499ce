"""The forms that make distributions, apart from `data`."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from auctiondsl.errors import InputError, Place
from auctiondsl.exact.arithmetic import Number
from auctiondsl.exact.numbers import Rationals, total
from auctiondsl.language.evaluation import vectorised
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.loops import each
from auctiondsl.language.syntax.literal_rows import literal_block
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.syntax.tree import (
    Braces,
    Call,
    Comprehension,
    Constant,
    LiteralRows,
    Node,
    Range,
    Row,
    part_of,
)
from auctiondsl.limits import MAX_BIDDERS
from auctiondsl.problem.types import Interval
from auctiondsl.values.distributions import (
    Blend,
    Block,
    Distribution,
    Listed,
    Product,
    Shuffled,
    blocks_of,
    end_to_end,
    over_common_denominator,
)
from auctiondsl.values.value import Value, is_number, shown

# A total this near to 1 probably comes from rounded decimals.
_NEARLY = Fraction(1, 40)


def written_rows(braces: Braces) -> list[Row]:
    """The rows of an `xor` or a `mixture`, which are never read in bulk."""
    return [row for row in braces.rows if isinstance(row, Row)]


def _blame(source: Source, nodes: Sequence[Node], row: int, column: int | None) -> Place:
    return source.place(part_of(nodes[min(row, len(nodes) - 1)], column))


def _negative(
    evaluator: Evaluator, row: Row, noun: str, weight: Number, point: Value
) -> InputError:
    message = f"the {noun} of {shown(point, evaluator.scope.items)} is negative: {shown(weight)}"
    return evaluator.source.error(row.weight, message, f"A {noun} is at least 0.")


def _blocks(evaluator: Evaluator, rows: Sequence[Row | LiteralRows], noun: str) -> list[Block]:
    source, most = evaluator.source, evaluator.work.max_profiles
    blocks: list[Block] = []
    points: list[Value] = []
    weights: list[Number] = []
    nodes: list[Node] = []

    def take(row: Row) -> None:
        points.append(evaluator.point(row.point))
        weights.append(evaluator.number(row.weight))
        nodes.append(row.point)
        if weights[-1].numerator < 0:
            raise _negative(evaluator, row, noun, weights[-1], points[-1])

    for row in rows:
        if isinstance(row, LiteralRows):
            blocks.append(literal_block(source, row))
        elif block := vectorised.row_block(evaluator, row, partial(_blame, source, [row.point])):
            for k in np.flatnonzero(block.weights.numerators < 0)[:1].tolist():
                raise _negative(evaluator, row, noun, block.weights[k], block.point(k))
            blocks.append(block)
        else:
            each(evaluator, row.clauses, partial(take, row), most)
    blame = partial(_blame, source, nodes)
    return [*blocks_of(points, over_common_denominator(weights), blame), *blocks]


def _listed(evaluator: Evaluator, blocks: list[Block], node: Node, advice: str = "") -> Listed:
    if not any(block.weights.numerators.any() for block in blocks):
        reason = "every weight is zero" if blocks else "it has no points"
        hint = "Check its ranges and conditions. A range counts up, unless it has a negative step."
        raise evaluator.source.error(node, f"this distribution is empty: {reason}", hint)
    return Listed(blocks, evaluator.place(node), advice=advice)


def require_total_of_one(chances: Rationals, remedy: str) -> None:
    """Raise an error that gives the sum, and the fraction that a rounded decimal stands for."""
    amount = Fraction(total(chances.numerators), chances.denominator)
    if amount == 1:
        return
    if abs(amount - 1) <= _NEARLY:
        for chance in map(chances.__getitem__, range(min(len(chances), 100))):
            places = next((k for k in range(2, 20) if 10**k % chance.denominator == 0), 0)
            near = chance.limit_denominator(10 ** (places // 2))
            if places and near and 0 < abs(near - chance) < Fraction(1, 10**places):
                decimal = f"0.{int(chance * 10**places):0{places}}"
                remedy = f"Decimals are exact: for {decimal}, did you mean {near}? {remedy}"
                break
    raise InputError(f"the probabilities sum to {shown(amount)}, not 1", remedy)


def _probabilities(evaluator: Evaluator, braces: Braces) -> Listed:
    blocks = _blocks(evaluator, braces.rows, "probability")
    if blocks:
        remedy = "To have them scaled to sum to 1, write weights { ... }."
        require_total_of_one(end_to_end([block.weights for block in blocks]), remedy)
    return _listed(evaluator, blocks, braces)


def _weights(evaluator: Evaluator, braces: Braces) -> Listed:
    return _listed(evaluator, _blocks(evaluator, braces.rows, "weight"), braces)


def _uniform(evaluator: Evaluator, call: Call) -> Listed:
    usage = "uniform(1, 2, 5) or uniform(1..10)"
    first, *others = evaluator.arguments(call, usage)
    if not others and isinstance(first, Comprehension):
        row = Row(first.element, Constant(first.start, first.end, 1), first.clauses)
        return _listed(evaluator, _blocks(evaluator, [row], "weight"), call)
    listed = evaluator.spread(call, usage)
    points = [evaluator.as_point(value, node) for value, node in listed]
    blame = partial(_blame, evaluator.source, [node for _, node in listed])
    blocks = blocks_of(points, Rationals(np.ones(len(points), dtype=np.int64)), blame)
    advice = ""
    if len(others) == 1 and points[0] == 0 and is_number(points[1]) and points[1] > 0:
        _note_two_points(evaluator, call, shown(points[1]))
    if any(isinstance(node, Range) for node in call.arguments) and others:
        advice = "Among several arguments, a range is one point. Give uniform a single sequence."
    elif not others and evaluator.source.written(first).startswith("("):
        advice = "uniform takes a lone sequence as its list of points. For one point, add [ ]."
    return _listed(evaluator, blocks, call, advice)


def _note_two_points(evaluator: Evaluator, call: Call, end: str) -> None:
    evaluator.scope.notes.append(
        f"uniform(0, {end}) on line {evaluator.place(call).line} is the two points 0 and {end}, "
        f"as uniform([0, {end}]) is; for all the numbers between, write interval(0, {end})"
    )


def _interval(evaluator: Evaluator, call: Call) -> Listed:
    first, second = evaluator.arguments(call, "interval(0, 1)", 2)
    low, high = Fraction(evaluator.number(first)), Fraction(evaluator.number(second))
    if low >= high:
        hint = "Write the lower end first."
        if low == high:
            hint = f"For a sure value, write {{ {shown(low)}: 1 }}."
        raise InputError(f"the interval from {shown(low)} to {shown(high)} is empty", hint)
    with evaluator.source.blaming(first):
        point = Interval(low, high)
    certain = Rationals(np.ones(1, dtype=np.int64))
    blocks = blocks_of([point], certain, partial(_blame, evaluator.source, [call]))
    return Listed(blocks, evaluator.place(call))


def _independent(evaluator: Evaluator, call: Call) -> Product:
    listed = evaluator.spread(call, "independent(d1, d2, ...)")
    if not listed:
        raise InputError("this sequence of distributions is empty")
    factors = [evaluator.as_distribution(value, node) for value, node in listed]
    return Product(factors, evaluator.place(call))


def _iid(evaluator: Evaluator, call: Call) -> Product:
    first, second = evaluator.arguments(call, "iid(DISTRIBUTION, COUNT)", 2)
    factor = evaluator.distribution(first)
    count = evaluator.count(second, "the number of draws", MAX_BIDDERS)
    evaluator.work.spend(count)
    return Product((factor,) * count, evaluator.place(call))


def _mixture(evaluator: Evaluator, braces: Braces) -> Blend:
    def part(row: Row) -> tuple[Distribution, Number]:
        component, chance = evaluator.distribution(row.point), evaluator.number(row.weight)
        if chance < 0:
            raise _negative(evaluator, row, "probability", chance, component)
        return component, chance

    rows = written_rows(braces)
    parts = [pair for row in rows for pair in each(evaluator, row.clauses, partial(part, row))]
    if not parts:
        raise InputError("this mixture is empty", "Give it rows such as uniform(1, 2): 1/2")
    chances = over_common_denominator([chance for _, chance in parts])
    require_total_of_one(chances, "A mixture takes probabilities: divide weights by their sum.")
    return Blend([pair for pair in parts if pair[1]], evaluator.place(braces))


def _symmetric(evaluator: Evaluator, call: Call) -> Shuffled:
    (argument,) = evaluator.arguments(call, "symmetric(DISTRIBUTION)", 1)
    return Shuffled(evaluator.distribution(argument), evaluator.place(call))


DISTRIBUTION_FORMS: dict[str, Callable[[Evaluator, Any], Distribution]] = {
    " {": _probabilities,
    "weights {": _weights,
    "uniform": _uniform,
    "interval": _interval,
    "independent": _independent,
    "iid": _iid,
    "mixture {": _mixture,
    "symmetric": _symmetric,
}
