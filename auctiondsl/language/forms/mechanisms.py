"""The forms that make mechanisms: `second_price(r)`, `menu { }` and `mechanism(...)`."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from auctiondsl.errors import InputError, did_you_mean
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.loops import each
from auctiondsl.language.forms.distributions import written_rows
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.syntax.tree import Braces, Call, Name, Node, Row, children, free_names
from auctiondsl.values.recipes import MenuRecipe, Recipe, SimpleRecipe
from auctiondsl.values.value import Value, is_number, shown
from auctiondsl.wording import listing

_OPTIONS = ("share", "outcome", "payment")
_USAGE = "mechanism(share=EXPRESSION, payment=EXPRESSION)"
#: What the expressions of a rule see.
_SUPPLIED = ("bids", "bidder")


@dataclass(frozen=True)
class RuleRecipe(Recipe):
    """`mechanism(...)`: its expressions, and all that they saw where they were written."""

    share: Node | None
    outcome: Node | None
    payment: Node | None
    source: Source
    horizon: float
    local: tuple[tuple[str, Value], ...]


def _locals_in(evaluator: Evaluator, node: Node) -> dict[str, Value]:
    return {n.text: evaluator.local[n.text] for n in free_names(node) if n.text in evaluator.local}


def _text(evaluator: Evaluator, node: Node) -> str:
    text = evaluator.source.on_one_line(node)
    if variables := _locals_in(evaluator, node):
        text += f" for {listing(f'{name} = {shown(value)}' for name, value in variables.items())}"
    return text


def _second_price(evaluator: Evaluator, call: Call) -> SimpleRecipe:
    (argument,) = evaluator.arguments(call, "second_price, or second_price(RESERVE)", 1)
    reserve = Fraction(evaluator.number(argument))
    text = f"second_price({shown(reserve)})"
    return SimpleRecipe(text, evaluator.place(call), "second_price", reserve)


def _menu(evaluator: Evaluator, braces: Braces) -> MenuRecipe:
    def offer(row: Row) -> tuple[Value, Fraction]:
        chances = evaluator.point(row.point)
        if not all(map(is_number, chances if isinstance(chances, tuple) else [chances])):
            raise evaluator.mismatch(row.point, "a chance for each item", chances)
        return chances, Fraction(evaluator.number(row.weight))

    rows = written_rows(braces)
    offers = [pair for row in rows for pair in each(evaluator, row.clauses, partial(offer, row))]
    return MenuRecipe(_text(evaluator, braces), evaluator.place(braces), tuple(offers))


def _mechanism(evaluator: Evaluator, call: Call) -> RuleRecipe:
    error = evaluator.source.error
    if call.arguments:
        raise error(
            call.arguments[0], "mechanism takes its expressions by name", f"Write {_USAGE}."
        )
    given: dict[str, Node] = {}
    for name, node in call.options:
        if name.text not in _OPTIONS:
            hint = did_you_mean(name.text, _OPTIONS) or f"Its options are {listing(_OPTIONS)}."
            raise error(name, f"mechanism has no option {name.text}", hint)
        if given.setdefault(name.text, node) is not node:
            raise error(name, f"{name.text}= is given twice", "Keep one of them.")
        _require_known_names(evaluator, node, frozenset(_SUPPLIED))
    if ("share" in given) == ("outcome" in given):
        raise InputError(
            "mechanism needs share=, or under valuation general outcome=", f"Write {_USAGE}."
        )
    return RuleRecipe(
        _text(evaluator, call),
        evaluator.place(call),
        given.get("share"),
        given.get("outcome"),
        given.get("payment"),
        evaluator.source,
        evaluator.horizon,
        tuple(_locals_in(evaluator, call).items()),
    )


def _require_known_names(evaluator: Evaluator, node: Node, bound: frozenset[str]) -> None:
    """Find misspellings now, rather than when the mechanism is run."""
    if isinstance(node, Name) and node.text not in bound and not evaluator.binds(node.text):
        raise evaluator.unknown_name(node, _SUPPLIED)
    if isinstance(node, Call):
        name = node.function.text
        if name not in evaluator.scope.forms and not evaluator.function(name):
            raise evaluator.unknown_function(node.function)
    for child, seen in children(node, bound):
        _require_known_names(evaluator, child, seen)


MECHANISM_FORMS: dict[str, Callable[[Evaluator, Any], Recipe]] = {
    "second_price": _second_price,
    "menu {": _menu,
    "mechanism": _mechanism,
}
