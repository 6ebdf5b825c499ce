"""Claims: checked when the file is read, and evaluated once there is a solver to ask."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from auctiondsl.errors import AuctionError, Place, did_you_mean
from auctiondsl.exact.arithmetic import Number, simplest
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import Scope, WorkLimit
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.syntax.tree import Call, Constant, Name, Node, children, free_names
from auctiondsl.problem.auction import CONCEPT_ALIASES, SETTINGS, Quantity
from auctiondsl.values.value import Value
from auctiondsl.wording import listing

QUANTITIES = ("optimum", "lookahead", "welfare")
Measure = Callable[[Quantity], Fraction]


class _Interrupted(Exception):
    """Carries an error of the caller's `measure` past the handlers that would reword it."""


class _ClaimEvaluator(Evaluator):
    def __init__(self, source: Source, scope: Scope, measure: Measure) -> None:
        super().__init__(source, scope)
        self._measure = measure

    def _ask(self, quantity: Quantity) -> Number:
        try:
            return simplest(Fraction(self._measure(quantity)))
        except AuctionError as error:
            raise _Interrupted(error) from None

    def name(self, node: Name) -> Value:
        if node.text in ("optimum", "welfare") and node.text not in self.local:
            return self._ask(Quantity(node.text))
        return super().name(node)

    def call(self, node: Call) -> Value:
        if node.function.text == "optimum":
            return self._ask(Quantity("optimum", _concept(self, node)))
        if node.function.text == "lookahead":
            return self._ask(Quantity("lookahead", _depth(self, node)))
        return super().call(node)


@dataclass(frozen=True)
class WrittenClaim:
    text: str
    place: Place
    source: Source = field(repr=False, compare=False)
    node: Node = field(repr=False, compare=False)
    scope: Scope = field(repr=False, compare=False)

    def holds(self, measure: Measure) -> bool:
        return bool(self.value(measure))

    def value(self, measure: Measure) -> Fraction:
        scope = replace(self.scope, budget=WorkLimit(self.scope.budget.max_profiles))
        try:
            with self.source.blaming(self.node):
                return Fraction(_ClaimEvaluator(self.source, scope, measure).number(self.node))
        except _Interrupted as interrupted:
            raise interrupted.args[0] from None


def read_claim(evaluator: Evaluator, node: Node) -> WrittenClaim:
    _check(evaluator, node, frozenset())
    source, scope = evaluator.source, evaluator.scope
    # Only what it mentions is kept, so that a claim holds on to no table and can be pickled.
    used = {n: scope.values[n] for n in evaluator.mentions(node) if evaluator.defines(n)}
    lines = source.written(node).split("\n")
    text = " ".join(" ".join(line.partition("#")[0] for line in lines).split())
    return WrittenClaim(text, source.place(node), source, node, replace(scope, values=used))


def _concept(evaluator: Evaluator, call: Call) -> str:
    (node,) = evaluator.arguments(call, "optimum, or optimum(deterministic)", 1)
    written = "".join(evaluator.source.written(node).split())
    word = str(node.value) if isinstance(node, Constant) else written
    word = "".join(letter if letter.isalnum() else "-" for letter in word)
    word = CONCEPT_ALIASES.get(word, word)
    if word not in (concepts := SETTINGS["concept"]):
        hint = did_you_mean(word.lower(), concepts) or f"Choose one of {listing(concepts)}."
        raise evaluator.source.error(node, f"unknown concept {listing([written])}", hint)
    return word


def _depth(evaluator: Evaluator, call: Call) -> int:
    (node,) = evaluator.arguments(call, "lookahead(2)", 1)
    return evaluator.count(node, "the number of bidders that lookahead keeps")


def _check(evaluator: Evaluator, node: Node, bound: frozenset[str]) -> None:
    """Find misspellings now, rather than after a long solve."""
    if isinstance(node, Name) and node.text not in bound:
        _check_name(evaluator, node)
    if isinstance(node, Call):
        name = node.function.text
        if name == "optimum":
            _concept(evaluator, node)
            return
        if name == "welfare":
            raise evaluator.source.error(node, "welfare takes no arguments", "Write just welfare.")
        if name == "lookahead":
            if not any(n.text in bound or n.text in QUANTITIES for n in free_names(node)):
                _depth(evaluator, node)
        elif name not in evaluator.scope.forms and not evaluator.function(name):
            raise evaluator.unknown_function(node.function, QUANTITIES)
    for child, seen in children(node, bound):
        _check(evaluator, child, seen)


def _check_name(evaluator: Evaluator, node: Name) -> None:
    if node.text not in ("optimum", "welfare"):
        if not evaluator.binds(node.text):
            raise evaluator.unknown_name(node, QUANTITIES)
    elif evaluator.defines(node.text):
        line = evaluator.scope.definitions[node.text].line
        message = f"{node.text} has its own meaning in a claim, but line {line} defines it too"
        raise evaluator.source.error(node, message, "Give the definition another name.")
