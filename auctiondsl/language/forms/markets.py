"""The forms that make `oxs` and `xor` types, and feasible sets."""

from collections.abc import Callable
from functools import partial
from typing import Any

from auctiondsl.errors import InputError, did_you_mean
from auctiondsl.exact.arithmetic import Number
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.loops import each
from auctiondsl.language.evaluation.scope import are_named
from auctiondsl.language.forms.distributions import written_rows
from auctiondsl.language.syntax.tree import Braces, Call, Listing, Name, Node, Row
from auctiondsl.problem.markets.feasible import (
    FEASIBLE_SETS,
    FeasibleSet,
    Knapsack,
    Outcomes,
    SingleMinded,
    Slots,
    Units,
)
from auctiondsl.problem.types import Oxs, Xor
from auctiondsl.values.value import Value, described, is_number, shown
from auctiondsl.wording import counted, listing


def _amount(evaluator: Evaluator, value: Value, node: Node, what: str) -> Number:
    if (number := evaluator.as_number(value, node)) < 0:
        message = f"the {what} {shown(number)} is negative"
        raise evaluator.source.error(node, message, f"A {what} is at least 0.")
    return number


def _members(evaluator: Evaluator, value: Value, node: Node) -> list[tuple[Value, Node]]:
    """The elements of a sequence. `(a)` is just `a`, so anything else is a sequence of one."""
    return evaluator.elements(value, node) if isinstance(value, tuple) else [(value, node)]


def _amounts(evaluator: Evaluator, value: Value, node: Node, what: str) -> tuple[Number, ...]:
    return tuple(_amount(evaluator, *member, what) for member in _members(evaluator, value, node))


def _sequences(
    evaluator: Evaluator, call: Call, usage: str, read: Callable[[Node], Value]
) -> list[tuple[Value, Node]]:
    """Arguments that are each a sequence, or one sequence of them."""
    listed = [(read(node), node) for node in evaluator.arguments(call, usage)]
    (first, node), *others = listed
    if not others and isinstance(first, tuple) and any(isinstance(p, tuple) for p in first):
        return evaluator.elements(first, node)
    return listed


def _one_each(evaluator: Evaluator, count: int, noun: str, node: Node) -> None:
    if (bidders := len(evaluator.scope.bidders)) and count != bidders:
        message = f"{counted(count, noun)} for {counted(bidders, 'bidder')}"
        raise evaluator.source.error(node, message, "Give one for each bidder.")


def _unknown_item(evaluator: Evaluator, name: str, node: Node) -> InputError:
    items = evaluator.scope.items
    hint = f"{did_you_mean(name, items)} The items are {listing(items)}.".strip()
    if items == ("1",):
        hint = "Declare the items first, as in: items a, b"
    return evaluator.source.error(node, f"unknown item {name}", hint)


def _with_items(evaluator: Evaluator, node: Node) -> Value:
    """The node's value, where an item's name means the item even if a number has that name too."""
    if isinstance(node, Listing):
        return tuple(_with_items(evaluator, element) for element in node.elements)
    if not isinstance(node, Name):
        return evaluator.value(node)
    if not evaluator.binds(node.text) and node.text not in evaluator.scope.definitions:
        raise _unknown_item(evaluator, node.text, node)
    value = evaluator.value(node)
    return node.text if is_number(value) and node.text in evaluator.scope.items else value


def _bundle(evaluator: Evaluator, value: Value, node: Node) -> tuple[int, ...]:
    items = evaluator.scope.items
    positions: list[int] = []
    for item, where in _members(evaluator, value, node):
        if not isinstance(item, str) and not is_number(item):
            message = f"a bundle lists items, not {described(item)}"
            raise evaluator.source.error(where, message, f"The items are {listing(items)}.")
        name = item if isinstance(item, str) else shown(item)
        if name not in items or (is_number(item) and are_named(items)):
            raise _unknown_item(evaluator, listing([name]), where)
        if items.index(name) in positions:
            raise evaluator.source.error(where, f"this bundle has the item {listing([name])} twice")
        positions.append(items.index(name))
    return tuple(positions)


def _oxs(evaluator: Evaluator, call: Call) -> Oxs:
    usage = "oxs((2, 2, 0), (0, 0, 1)), with a value for each item in each clause"
    items = len(evaluator.scope.items)
    clauses = []
    for value, node in _sequences(evaluator, call, usage, evaluator.value):
        clauses.append(_amounts(evaluator, value, node, "value"))
        if len(clauses[-1]) != items:
            message = (
                f"this clause has {counted(len(clauses[-1]), 'value')} for {counted(items, 'item')}"
            )
            raise evaluator.source.error(node, message, f"Write {usage}.")
    return Oxs(*clauses)


def _xor(evaluator: Evaluator, braces: Braces) -> Xor:
    def offer(row: Row) -> tuple[tuple[int, ...], Number]:
        bundle = _bundle(evaluator, _with_items(evaluator, row.point), row.point)
        worth = _amount(evaluator, evaluator.value(row.weight), row.weight, "value")
        if worth and not bundle:
            raise evaluator.source.error(
                row.point, "the empty bundle is worth 0", "Remove this row."
            )
        return bundle, worth

    rows = written_rows(braces)
    return Xor([pair for row in rows for pair in each(evaluator, row.clauses, partial(offer, row))])


def _units(evaluator: Evaluator, call: Call) -> Units:
    (count,) = evaluator.arguments(call, "units(2)", 1)
    number: Any = evaluator.number(count)
    with evaluator.source.blaming(count):
        return Units(number)


def _slots(evaluator: Evaluator, call: Call) -> Slots:
    listed = evaluator.spread(call, "slots(1, 1/2), with a rate for each slot")
    rates: Any = [_amount(evaluator, value, node, "rate") for value, node in listed]
    return Slots(rates)


def _knapsack(evaluator: Evaluator, call: Call) -> Knapsack:
    usage = "knapsack(8, [3, 4, 5]): the capacity, then a size for each bidder"
    first, second = evaluator.arguments(call, usage, 2)
    capacity: Any = _amount(evaluator, evaluator.value(first), first, "capacity")
    sizes: Any = _amounts(evaluator, evaluator.value(second), second, "size")
    _one_each(evaluator, len(sizes), "size", second)
    return Knapsack(capacity, sizes)


def _single_minded(evaluator: Evaluator, call: Call) -> SingleMinded:
    usage = "single_minded([a], [a, b]), with a bundle for each bidder"
    listed = _sequences(evaluator, call, usage, partial(_with_items, evaluator))
    bundles = tuple(_bundle(evaluator, value, node) for value, node in listed)
    _one_each(evaluator, len(bundles), "bundle", call)
    return SingleMinded(bundles)


def _outcomes(evaluator: Evaluator, call: Call) -> Outcomes:
    usage = "outcomes((1, 1, 1), (1, 0, 1/2)), with a share for each bidder in each outcome"
    shares: Any = []
    for value, node in _sequences(evaluator, call, usage, evaluator.value):
        shares.append(_amounts(evaluator, value, node, "share"))
        _one_each(evaluator, len(shares[-1]), "share", node)
    return Outcomes(shares)


def feasible_set(evaluator: Evaluator, node: Node) -> FeasibleSet:
    if not isinstance(value := evaluator.value(node), FeasibleSet):
        hint = f"Use one of {listing(f'{name}(...)' for name in FEASIBLE_SETS)}."
        raise evaluator.mismatch(node, "a feasible set", value, hint)
    return value


MARKET_FORMS: dict[str, Callable[[Evaluator, Any], Value]] = {
    "oxs": _oxs,
    "xor {": _xor,
    "units": _units,
    "slots": _slots,
    "knapsack": _knapsack,
    "single_minded": _single_minded,
    "outcomes": _outcomes,
}
