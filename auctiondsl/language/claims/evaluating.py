"""The value of a claim, from quantities that may be known only between bounds."""

import itertools
import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from auctiondsl.errors import AuctionError, InputError
from auctiondsl.exact.arithmetic import Number, simplest
from auctiondsl.language.claims.quantities import (
    RESERVED,
    SIGNATURES,
    Quantity,
    argument_of,
    concept_word,
    lookahead_depth,
    require_parameters,
)
from auctiondsl.language.claims.reading import WrittenClaim
from auctiondsl.language.evaluation.equality import equal
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.loops import with_variables
from auctiondsl.language.forms.numbers import operands, rounded
from auctiondsl.language.script import script_of
from auctiondsl.language.syntax.source import Source, Span
from auctiondsl.language.syntax.tree import Call, Logic, Name, Node, Relation, negated
from auctiondsl.problem.auction import Auction
from auctiondsl.values.bounds import MAYBE, Bounds, Undecided, absolute, compared, rising, truth
from auctiondsl.values.distributions import Distribution
from auctiondsl.values.recipes import Recipe
from auctiondsl.values.value import Value, shown

#: It raises `Undecided` if it has no bounds at all.
Measure = Callable[[Quantity], Number | Bounds]

_ROUNDINGS: dict[str, Callable[[Number], int]] = {
    "floor": math.floor,
    "ceil": math.ceil,
    "round": rounded,
}
_EXTREMES = {"min": min, "max": max}


class Sides(NamedTuple):
    """A comparison as it is written, and the value of each side."""

    text: str
    left: Value
    right: Value


@dataclass
class Judgement:
    #: None if nothing can be said of it.
    value: Number | Bounds | None = None
    #: The quantities that it used, by what it calls them.
    used: dict[str, tuple[Quantity, Number | Bounds]] = field(default_factory=dict)
    #: The claim's own comparisons that came out against it.
    against: list[Sides] = field(default_factory=list)
    #: Whether closer bounds could prove something that is still open. They prove no equation.
    hopeful: bool = False

    @property
    def truth(self) -> bool | None:
        return None if self.value is None else truth(self.value)


class _Interrupted(Exception):
    """Carries an error of the caller's `measure` past the handlers that would reword it."""


def _wanted(node: Node, holds: bool = True) -> Iterator[tuple[int, bool]]:
    """The claim's own comparisons, by `id`, and which way each must go for the claim to hold."""
    if inner := negated(node):
        yield from _wanted(inner, not holds)
    elif isinstance(node, Logic):
        for operand in node.operands:
            yield from _wanted(operand, holds)
    elif isinstance(node, Relation):
        yield id(node), holds


@dataclass
class _Inquiry:
    """What the evaluators of one claim share."""

    auction: Auction
    measure: Measure
    wanted: Mapping[int, bool]
    found: Judgement = field(default_factory=Judgement)


class _Change(NamedTuple):
    value: Value
    #: Equal for equal values.
    key: Hashable
    text: str


class _ClaimEvaluator(Evaluator):
    """It sees the file with some params replaced, or none."""

    def __init__(
        self, inquiry: _Inquiry, source: Source, horizon: float, changes: Mapping[str, _Change]
    ) -> None:
        self._inquiry, self._changes = inquiry, changes
        self._variant = tuple(sorted((name, change.key) for name, change in changes.items()))
        self._auction = inquiry.auction
        if changes:
            values = {name: change.value for name, change in changes.items()}
            try:
                varied = script_of(inquiry.auction).varied(self._variant, values)
            except AuctionError as error:
                raise with_variables(error, values, always=True) from None
            self._auction = varied.under(inquiry.auction.concept)
        super().__init__(source, script_of(self._auction).evaluator(source).scope, horizon)

    def name(self, node: Name) -> Value:
        if node.text in RESERVED and node.text not in self.local and not self.defines(node.text):
            return self._quantity(node.text, None)
        return super().name(node)

    def unbound(self, node: Name) -> Value:
        if node.text in SIGNATURES:
            return self.built_in(Call(node.start, node.end, node, (), ()))
        return super().unbound(node)

    def built_in(self, node: Call) -> Value:
        name = node.function.text
        if name in SIGNATURES:
            return self._with_changes(node)._quantity(name, argument_of(self, node))
        if name in _EXTREMES:
            if not (values := operands(self, node)):
                raise InputError(f"an empty sequence has no {name}")
            return rising(_EXTREMES[name], values)
        if name == "abs" or name in _ROUNDINGS:
            value = self.operand(self.arguments(node, f"{name}(x)", 1)[0])
            return (
                absolute(value)
                if name == "abs"
                else rising(lambda x: _ROUNDINGS[name](x[0]), [value])
            )
        return super().built_in(node)

    def _with_changes(self, call: Call) -> "_ClaimEvaluator":
        if not call.options:
            return self
        require_parameters(self, call, script_of(self._auction).parameters)
        changes = {name.text: self._change(node) for name, node in call.options}
        inner = _ClaimEvaluator(
            self._inquiry, self.source, self.horizon, {**self._changes, **changes}
        )
        inner.local = self.local
        return inner

    def _change(self, node: Node) -> _Change:
        parts = list(_leaves(value := self.value(node), self))
        if any(isinstance(part, Bounds) for part in parts):
            raise Undecided
        if not any(isinstance(part, Distribution | Recipe) for part in parts):
            return _Change(value, value, shown(value))
        # Each evaluation makes a new distribution, so one is known by where it was written.
        key = self.source, node.start, self._variant, tuple(self.local.items())
        return _Change(value, key, self.source.on_one_line(node))

    def _quantity(self, name: str, node: Node | None) -> Value:
        auction, kind = self._auction, SIGNATURES[name].argument
        argument: int | Recipe | None = None
        written = []
        if node and kind == "concept":
            written.append(concept_word(self, node))
            auction = auction.under(written[0])
        elif node and kind == "count":
            argument = lookahead_depth(self, node)
            written.append(str(argument))
        elif node:
            argument = recipe_at(self, node)
            written.append(argument.text)
        written += [f"{param}={change.text}" for param, change in self._changes.items()]
        asked = "regret" if name == "truthful" else name
        label = f"{asked}({', '.join(written)})" if written else asked
        value = self._ask(Quantity(asked, argument, auction.concept, self._variant, auction, label))
        return int(value == 0) if name == "truthful" else value

    def _ask(self, quantity: Quantity) -> Number | Bounds:
        try:
            value = self._inquiry.measure(quantity)
        except InputError:
            raise
        except AuctionError as error:
            raise _Interrupted(error) from None
        self._inquiry.found.used[quantity.label] = quantity, value
        return value if isinstance(value, Bounds) else simplest(value)

    def comparison(self, node: Relation) -> Value:
        found, result = self._inquiry.found, True
        left = self.value(node.operands[0])
        for sign, pair in zip(node.operators, itertools.pairwise(node.operands), strict=True):
            right = self.value(pair[1])
            holds = self._holds(sign, (left, right), pair)
            if holds is None and not negated(node):
                found.hopeful |= sign != (
                    "==" if self._inquiry.wanted.get(id(node), True) else "!="
                )
            if holds is not None and self._inquiry.wanted.get(id(node), holds) != holds:
                text = self.source.on_one_line(Span(pair[0].start, pair[1].end))
                found.against.append(Sides(text, left, right))
            if holds is False:
                return 0
            result, left = result and holds is True, right
        return 1 if result else MAYBE

    def _holds(
        self, sign: str, sides: tuple[Value, Value], nodes: tuple[Node, Node]
    ) -> bool | None:
        if sign in ("==", "!=") and not any(isinstance(side, Bounds) for side in sides):
            return equal(*sides, self.work) == (sign == "==")
        return compared(sign, *map(self.as_operand, sides, nodes))

    def logic(self, node: Logic) -> Value:
        settled = True
        for operand in node.operands:
            try:
                holds = truth(self.operand(operand))
            except Undecided:
                holds, self._inquiry.found.hopeful = None, True
            if holds == node.decisive:
                return int(node.decisive)
            settled &= holds is not None
        return int(not node.decisive) if settled else MAYBE


def _leaves(value: Value, evaluator: Evaluator) -> Iterator[Value]:
    if isinstance(value, tuple):
        evaluator.work.spend(len(value))
        for part in value:
            yield from _leaves(part, evaluator)
    else:
        yield value


def recipe_at(evaluator: Evaluator, node: Node) -> Recipe:
    if not isinstance(value := evaluator.value(node), Recipe):
        hint = "Name one, such as second_price or vcg, or write menu { ... } or mechanism(...)."
        raise evaluator.mismatch(node, "a mechanism", value, hint)
    return value


def evaluate_claim(claim: WrittenClaim, auction: Auction, measure: Measure) -> Judgement:
    """It asks `measure` only for the quantities that it needs."""
    inquiry = _Inquiry(auction, measure, dict(_wanted(claim.node)))
    try:
        with claim.source.blaming(claim.node):
            evaluator = _ClaimEvaluator(inquiry, claim.source, claim.horizon, {})
            inquiry.found.value = evaluator.operand(claim.node)
    except Undecided:
        inquiry.found.hopeful = True
    except _Interrupted as interrupted:
        raise interrupted.args[0] from None
    return inquiry.found
