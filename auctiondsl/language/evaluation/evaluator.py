"""The meaning of expressions, one value at a time. `vectorised` is the fast path beside it."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from auctiondsl.errors import AuctionError, InputError, LimitError, Place, did_you_mean
from auctiondsl.exact.arithmetic import COMPARISONS, Number, calculate, checked, simplest
from auctiondsl.language.evaluation.loops import each
from auctiondsl.language.evaluation.scope import Scope, are_named
from auctiondsl.language.syntax import tree as syntax
from auctiondsl.language.syntax.source import Source, Spanned, located
from auctiondsl.language.syntax.tree import Node
from auctiondsl.problem.types import Oxs, Xor
from auctiondsl.values.distributions import Distribution
from auctiondsl.values.value import Cell, Value, described, is_number, listing, shown

#: What only a claim can ask for.
QUANTITIES = ("optimum", "lookahead", "welfare")
# A profile is a sequence of types, and a type may be a sequence of numbers.
_DEEPEST_POINT = 2


class Evaluator:
    """Evaluates the nodes of one source. It sees the definitions that end by `horizon`."""

    def __init__(self, source: Source, scope: Scope, horizon: float = math.inf) -> None:
        self.source = source
        self.scope = scope
        self.budget = scope.budget
        self.horizon = horizon
        #: The loop variables, and a table's columns.
        self.local: dict[str, Value] = {}
        self._rules: dict[type, Callable[[Any], Value]] = {
            syntax.Name: self.name,
            syntax.Listing: self._listing,
            syntax.Comprehension: self._comprehension,
            syntax.Range: self._range,
            syntax.Arithmetic: self._arithmetic,
            syntax.Comparison: self._comparison,
            syntax.Logic: self._logic,
            syntax.Call: self.call,
            syntax.Braces: self._braces,
        }

    def place(self, span: Spanned) -> Place:
        return self.source.place(span)

    def value(self, node: Node) -> Value:
        if type(node) is syntax.Constant:
            return node.value
        try:
            return self._rules[type(node)](node)
        except AuctionError as error:
            raise located(error, self.place(node)) from None

    def mismatch(self, node: Spanned, expected: str, value: Value, hint: str = "") -> InputError:
        return self.source.error(node, f"expected {expected}, not {described(value)}", hint)

    def as_number(self, value: Value, node: Spanned) -> Number:
        if isinstance(value, Cell):
            return value.number()
        if not is_number(value):
            raise self.mismatch(node, "a number", value)
        number: Number = value
        return number

    def number(self, node: Node) -> Number:
        value = self.value(node)
        return value if type(value) is int else self.as_number(value, node)

    def count(self, node: Node, what: str, most: int | None = None) -> int:
        """A whole number from 1 up."""
        number = self.number(node)
        if not isinstance(number, int) or number < 1:
            message = f"{what} must be a whole number of at least 1, not {shown(number)}"
            raise self.source.error(node, message)
        if most is not None and number > most:
            raise LimitError(
                f"{what} is {shown(number)}; the limit is {most:,}", "", self.place(node)
            )
        return number

    def text(self, node: Node) -> str:
        if isinstance(node, syntax.Name) and not self.knows(node.text):
            hint = self.suggestion(node.text) or f'Put text in double quotes: "{node.text}"'
            raise self.source.error(node, f"unknown name {node.text}", hint)
        if not isinstance(value := self.value(node), str):
            raise self.mismatch(node, "text in double quotes", value)
        return value

    def sequence(self, node: Node) -> tuple[Value, ...]:
        if not isinstance(value := self.value(node), tuple):
            raise self.mismatch(node, "a sequence", value, "Write one as 1..10 or [1, 2, 5].")
        return value

    def as_distribution(self, value: Value, node: Spanned) -> Distribution:
        if not isinstance(value, Distribution):
            hint = "Write one as uniform(1..10), { 1: 1/4, 2: 3/4 } or, for a sure value, { 5: 1 }."
            raise self.mismatch(node, "a distribution", value, hint)
        return value

    def distribution(self, node: Node) -> Distribution:
        return self.as_distribution(self.value(node), node)

    def as_point(self, value: Value, node: Spanned, depth: int = 0) -> Value:
        """The value, if it has the form of a type or a profile."""
        if is_number(value) or isinstance(value, Oxs | Xor):
            return value
        if isinstance(value, Cell):
            return value.point()
        if not isinstance(value, tuple):
            nested = isinstance(value, Distribution)
            hint = "Combine distributions with independent(...) or mixture { ... }." * nested
            raise self.mismatch(node, "a type or a profile", value, hint)
        if depth == _DEEPEST_POINT:
            raise self.source.error(node, "this has too many brackets to be a type or a profile")
        self.budget.spend(len(value))
        return tuple([p if type(p) is int else self.as_point(p, node, depth + 1) for p in value])

    def point(self, node: Node) -> Value:
        return self.as_point(self.value(node), node)

    def defines(self, name: str) -> bool:
        """Whether a `param` or `let` above gives the name a value."""
        return name in self.scope.values and self.scope.definitions[name].end <= self.horizon

    def knows(self, name: str) -> bool:
        return name in self.local or self.defines(name) or name in self.scope.items

    def name(self, node: syntax.Name) -> Value:
        name = node.text
        if name in self.local:
            return self.local[name]
        if self.defines(name):
            return self.scope.values[name]
        if name in self.scope.items:
            return name
        raise self.unknown_name(node)

    def suggestion(self, name: str, more: Iterable[str] = ()) -> str:
        items = self.scope.items if are_named(self.scope.items) else ()
        known = [*self.local, *filter(self.defines, self.scope.values), *items, *more]
        same_but_case = [word for word in known if word.casefold() == name.casefold()]
        return did_you_mean(same_but_case[0] if same_but_case else name, known)

    def unknown_name(self, node: syntax.Name, more: Iterable[str] = ()) -> InputError:
        name, error = node.text, self.source.error
        if later := self.scope.definitions.get(name):
            hint = f"Its definition is on line {later.line}. A name must be defined above its use."
            return error(node, f"{name} is not defined yet", hint)
        if name in QUANTITIES and name not in more:
            return error(node, f"{name} has a value only in a claim")
        if f"{name} {{" in self.scope.forms:
            return error(
                node, f"{name} needs rows", f"Write {name} {{ ... }}, with {{ on this line."
            )
        if name in self.scope.forms or name in QUANTITIES:
            return error(node, f"{name} needs arguments", f"Write {name}(...).")
        if name in self.scope.bidders:
            return error(node, f"{name} is a bidder, and has no value here")
        hint = self.suggestion(name, more) or f"Define it above this line: let {name} = ..."
        return error(node, f"unknown name {name}", hint)

    def unknown_function(self, node: syntax.Name, more: Iterable[str] = ()) -> InputError:
        name = node.text
        if name in QUANTITIES or f"{name} {{" in self.scope.forms:
            return self.unknown_name(node)
        if self.knows(name):
            return self.source.error(node, f"{name} is not a function", "Write a product with *.")
        functions = [*(form for form in self.scope.forms if not form.endswith("{")), *more]
        hint = did_you_mean(name.lower(), functions) or f"The functions are {', '.join(functions)}."
        return self.source.error(node, f"unknown function {name}", hint)

    def arguments(
        self, call: syntax.Call, usage: str, count: int | None = None
    ) -> tuple[Node, ...]:
        """The arguments of a call that takes `count` of them, or any positive number."""
        name, given = call.function.text, len(call.arguments)
        if call.options:
            option = call.options[0].name
            raise self.source.error(
                option, f"{name} has no option {option.text}", f"Write {usage}."
            )
        if given != count and (count is not None or not given):
            wanted = (
                "at least 1 argument" if count is None else f"{count} argument" + "s" * (count > 1)
            )
            raise self.source.error(call, f"{name} takes {wanted}, not {given}", f"Write {usage}.")
        return call.arguments

    def spread(self, call: syntax.Call, usage: str) -> list[tuple[Value, Node]]:
        """Several arguments, or the elements of a lone sequence, each with where it stands."""
        nodes = self.arguments(call, usage)
        values = [self.value(node) for node in nodes]
        if len(nodes) == 1 and isinstance(values[0], tuple):
            return self.elements(values[0], nodes[0])
        return list(zip(values, nodes, strict=True))

    def elements(self, sequence: tuple[Value, ...], node: Node) -> list[tuple[Value, Node]]:
        """The elements of the node's value, each with the nearest node that wrote it."""
        self.budget.spend(len(sequence))
        nodes = node.elements if isinstance(node, syntax.Listing) else [node] * len(sequence)
        return list(zip(sequence, nodes, strict=True))

    def call(self, node: syntax.Call) -> Value:
        if node.function.text not in self.scope.forms:
            raise self.unknown_function(node.function)
        return self.scope.forms[node.function.text](self, node)

    def _braces(self, node: syntax.Braces) -> Value:
        kind = node.kind.text
        if (form := self.scope.forms.get(f"{kind} {{")) is None:
            kinds = [form[:-2] for form in self.scope.forms if form.endswith("{") and form[:-2]]
            hint = did_you_mean(kind, kinds) or f"Only these go before rows: {listing(kinds)}."
            raise self.source.error(node.kind, f"{kind} cannot come before {{", hint)
        return form(self, node)

    def _listing(self, node: syntax.Listing) -> Value:
        return tuple([self.value(element) for element in node.elements])

    def _comprehension(self, node: syntax.Comprehension) -> Value:
        return tuple(each(self, node.clauses, lambda: self.value(node.element)))

    def _range(self, node: syntax.Range) -> Value:
        first, last, step = self.number(node.first), self.number(node.last), self.number(node.step)
        if not step:
            raise self.source.error(node.step, "the step of a range cannot be zero")
        count = max(0, (last - first) // step + 1)
        self.budget.require_length(count, "this range has", "elements")
        self.budget.spend(count)
        if isinstance(first, int) and isinstance(step, int):
            return tuple(range(first, first + count * step, step))
        checked(first + step)
        return tuple([simplest(first + k * step) for k in range(count)])

    def _arithmetic(self, node: syntax.Arithmetic) -> Value:
        result = self.number(node.operands[0])
        for sign, operand in zip(node.operators, node.operands[1:], strict=True):
            right = self.number(operand)
            try:
                result = calculate(sign, result, right)
            except InputError as error:
                raise located(error, self.place(operand)) from None
        return result

    def _comparison(self, node: syntax.Comparison) -> Value:
        left = self.value(node.operands[0])
        for k, sign in enumerate(node.operators):
            right = self.value(node.operands[k + 1])
            if sign in ("==", "!="):
                holds = self._equal(left, right) == (sign == "==")
            else:
                holds = COMPARISONS[sign](
                    self.as_number(left, node.operands[k]),
                    self.as_number(right, node.operands[k + 1]),
                )
            if not holds:
                return 0
            left = right
        return 1

    def _equal(self, left: Value, right: Value) -> bool:
        if is_number(left) and is_number(right):
            return bool(left == right)
        if isinstance(left, Cell) or isinstance(right, Cell):
            cell, other = (left, right) if isinstance(left, Cell) else (right, left)
            if is_number(other) or isinstance(other, str | Cell):
                return bool(cell.equals(other))
        elif isinstance(left, tuple) and isinstance(right, tuple):
            self.budget.spend(len(left))
            return len(left) == len(right) and all(map(self._equal, left, right))
        elif type(left) is type(right) and not isinstance(left, Distribution):
            return bool(left == right)
        raise InputError(f"cannot compare {described(left)} with {described(right)}")

    def _logic(self, node: syntax.Logic) -> Value:
        for operand in node.operands:
            if bool(self.number(operand)) == node.decisive:
                return int(node.decisive)
        return int(not node.decisive)
