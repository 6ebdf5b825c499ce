"""The meaning of expressions, one value at a time. `vectorised` is the fast path beside it."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from auctiondsl.errors import AuctionError, InputError, LimitError, Place
from auctiondsl.exact.arithmetic import COMPARISONS, Number, checked, simplest
from auctiondsl.language.evaluation import misnomers
from auctiondsl.language.evaluation.equality import equal
from auctiondsl.language.evaluation.functions import STEPS_PER_CALL, Function
from auctiondsl.language.evaluation.loops import each, with_variables
from auctiondsl.language.evaluation.points import weighted_points
from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.language.syntax import tree as syntax
from auctiondsl.language.syntax.source import Source, Spanned, located
from auctiondsl.language.syntax.tree import Node
from auctiondsl.problem.types import Oxs, Xor
from auctiondsl.values.distributions import Distribution
from auctiondsl.values.recipes import SIMPLE_AUCTIONS, SimpleRecipe
from auctiondsl.values.value import (
    Cell,
    Label,
    Unknown,
    Value,
    combined,
    described,
    is_number,
    shown,
)
from auctiondsl.wording import counted

# A profile is a sequence of types, and a type may be a sequence of numbers.
_DEEPEST_POINT = 2


class Evaluator:
    """Evaluates the nodes of one source. It sees the definitions that end by `horizon`."""

    def __init__(self, source: Source, scope: Scope, horizon: float = math.inf) -> None:
        self.source = source
        self.scope = scope
        self.work = scope.work
        self.horizon = horizon
        #: The loop variables, and a table's columns.
        self.local: dict[str, Value] = {}
        #: What the statement supplies, such as `types`. Functions see it too; any other name wins.
        self.given: Mapping[str, Value] = {}
        self._rules: dict[type, Callable[[Any], Value]] = {
            syntax.Name: self.name,
            syntax.Listing: self._listing,
            syntax.Comprehension: self._comprehension,
            syntax.Range: self._range,
            syntax.Arithmetic: self._arithmetic,
            syntax.Relation: self.comparison,
            syntax.Logic: self.logic,
            syntax.Call: self.call,
            syntax.Indexing: self._member,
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
        if is_number(value):
            number: Number = value
            return number
        if isinstance(value, Cell):
            return value.number()
        with self.source.blaming(node):
            if isinstance(value, Label):
                return value.number()
            if isinstance(value, Unknown):
                raise value.refusal()
        raise self.mismatch(node, "a number", value)

    def as_operand(self, value: Value, node: Spanned) -> Value:
        """A number, or an `Unknown` one."""
        if is_number(value) or isinstance(value, Unknown):
            return value
        return self.as_number(value, node)

    def operand(self, node: Node) -> Value:
        value = self.value(node)
        return value if type(value) is int else self.as_operand(value, node)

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
            hint = misnomers.suggestion(node.text, self._visible())
            hint = hint or f'Put text in double quotes: "{node.text}"'
            raise self.source.error(node, f"unknown name {node.text}", hint)
        if not isinstance(value := self.value(node), str):
            raise self.mismatch(node, "text in double quotes", value)
        return value

    def sequence(self, node: Node) -> tuple[Value, ...]:
        if not isinstance(value := self.value(node), tuple):
            raise self.mismatch(node, "a sequence", value, "Write one as 1..10 or [1, 2, 5].")
        return value

    def looped_over(self, node: Node) -> tuple[Value, ...]:
        """A sequence, or a distribution's points, each with its probability."""
        if isinstance(value := self.value(node), Distribution):
            with self.source.blaming(node):
                return weighted_points(value, self.work)
        if not isinstance(value, tuple):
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
        if isinstance(value, Label | Unknown):
            return self.as_number(value, node)
        if not isinstance(value, tuple):
            hint = ""
            if isinstance(value, Distribution):
                hint = "Combine distributions with independent(...) or mixture { ... }."
            raise self.mismatch(node, "a type or a profile", value, hint)
        if depth == _DEEPEST_POINT:
            raise self.source.error(node, "this has too many brackets to be a type or a profile")
        self.work.spend(len(value))
        return tuple([p if type(p) is int else self.as_point(p, node, depth + 1) for p in value])

    def point(self, node: Node) -> Value:
        return self.as_point(self.value(node), node)

    def defines(self, name: str) -> bool:
        """Whether a `param` or `let` above gives the name a value."""
        return name in self.scope.values and self.scope.definitions[name].end <= self.horizon

    def knows(self, name: str) -> bool:
        """Whether the name has a value. A bidder's does not count: it may mean a table's column."""
        return name in self.local or self.defines(name) or name in self.scope.items

    def binds(self, name: str) -> bool:
        """Whether the file gives the name a meaning, which then wins over the language's own."""
        return name in self.local or self.defines(name) or name in self.scope.labels

    def function(self, name: str) -> Function | None:
        """The function of this name that the file defines above, if any."""
        found = self.scope.values.get(name)
        return found if isinstance(found, Function) and self.defines(name) else None

    def mentions(self, node: Node) -> set[str]:
        """The free names in the node, and in the functions that it calls."""
        names = {name.text for name in syntax.mentioned_names(node)}
        for function in filter(None, map(self.function, list(names))):
            names |= function.mentions
        return names

    def name(self, node: syntax.Name) -> Value:
        name = node.text
        if name in self.local:
            return self.local[name]
        if self.defines(name):
            if isinstance(value := self.scope.values[name], Function):
                raise InputError(f"{name} needs arguments", f"Write {value.usage}.")
            return value
        if name in self.scope.labels:
            return self.scope.labels[name]
        if name in self.given:
            return self.given[name]
        return self.unbound(node)

    def unbound(self, node: syntax.Name) -> Value:
        """The value of a name that neither the file nor the statement binds."""
        if node.text in SIMPLE_AUCTIONS:
            return SimpleRecipe(node.text, self.place(node), node.text)
        raise self.unknown_name(node)

    def _visible(self, more: Iterable[str] = ()) -> list[str]:
        defined = filter(self.defines, self.scope.values)
        return [*self.local, *defined, *self.scope.labels, *self.given, *more]

    def unknown_name(self, node: syntax.Name, more: Iterable[str] = ()) -> InputError:
        return self.source.error(
            node, *misnomers.of_name(node.text, self.scope, self._visible(more))
        )

    def unknown_function(self, node: syntax.Name, more: Iterable[str] = ()) -> InputError:
        if self.binds(node.text) or node.text in self.given:
            return self.source.error(
                node,
                f"{node.text} is not a function",
                "Write a product with *, or a member as x[1].",
            )
        own = filter(self.function, self.scope.values)
        return self.source.error(node, *misnomers.of_function(node.text, self.scope, [*own, *more]))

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
            wanted = "at least 1 argument" if count is None else counted(count, "argument")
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
        self.work.spend(len(sequence))
        nodes = node.elements if isinstance(node, syntax.Listing) else [node] * len(sequence)
        return list(zip(sequence, nodes, strict=True))

    def call(self, node: syntax.Call) -> Value:
        if function := self.function(node.function.text):
            values = map(self.value, self.arguments_for(function, node))
            bound = dict(zip(function.parameters, values, strict=True))
            with self.inside(function, bound):
                return self.value(function.body)
        return self.built_in(node)

    def built_in(self, node: syntax.Call) -> Value:
        if node.function.text not in self.scope.forms:
            raise self.unknown_function(node.function)
        return self.scope.forms[node.function.text](self, node)

    def arguments_for(self, function: Function, call: syntax.Call) -> tuple[Node, ...]:
        """The arguments of a call, which is charged for, or refused if it would take too long."""
        self.work.foresee(function.steps, function.steps)
        self.work.spend(STEPS_PER_CALL)
        return self.arguments(call, function.usage, len(function.parameters))

    @contextmanager
    def inside(self, function: Function, bound: dict[str, Value]) -> Iterator[None]:
        """See what the function's body does: its arguments, and the definitions above it."""
        outer = self.source, self.horizon, self.local
        self.source, self.horizon, self.local = function.source, function.horizon, bound
        try:
            yield
        except AuctionError as error:
            raise with_variables(error, bound) from None
        finally:
            self.source, self.horizon, self.local = outer

    def _member(self, node: syntax.Indexing) -> Value:
        sequence, position = self.sequence(node.sequence), self.number(node.position)
        if type(position) is not int or not 1 <= position <= len(sequence):
            message = f"{shown(sequence)} has no member {shown(position)}"
            if sequence:
                message += f": its positions are 1 to {len(sequence):,}"
            raise self.source.error(node.position, message)
        return sequence[position - 1]

    def _braces(self, node: syntax.Braces) -> Value:
        if (form := self.scope.forms.get(f"{node.kind.text} {{")) is None:
            raise self.source.error(node.kind, *misnomers.of_rows(node.kind.text, self.scope))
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
        self.work.require_length(count, "this range has", "elements")
        self.work.spend(count)
        if isinstance(first, int) and isinstance(step, int):
            return tuple(range(first, first + count * step, step))
        checked(first + step)
        return tuple([simplest(first + k * step) for k in range(count)])

    def _arithmetic(self, node: syntax.Arithmetic) -> Value:
        result = self.operand(node.operands[0])
        for sign, operand in zip(node.operators, node.operands[1:], strict=True):
            right = self.operand(operand)
            try:
                result = combined(sign, result, right)
            except InputError as error:
                raise located(error, self.place(operand)) from None
        return result

    def comparison(self, node: syntax.Relation) -> Value:
        left = self.value(node.operands[0])
        for k, sign in enumerate(node.operators):
            right = self.value(node.operands[k + 1])
            if sign in ("==", "!="):
                holds = equal(left, right, self.work) == (sign == "==")
            elif isinstance(left, Cell) and (isinstance(right, Cell) or type(right) is str):
                holds = COMPARISONS[sign](left.order(right), 0)
            elif isinstance(right, Cell) and type(left) is str:
                holds = COMPARISONS[sign](0, right.order(left))
            else:
                holds = COMPARISONS[sign](
                    self.as_number(left, node.operands[k]),
                    self.as_number(right, node.operands[k + 1]),
                )
            if not holds:
                return 0
            left = right
        return 1

    def logic(self, node: syntax.Logic) -> Value:
        for operand in node.operands:
            if bool(self.number(operand)) == node.decisive:
                return int(node.decisive)
        return int(not node.decisive)
