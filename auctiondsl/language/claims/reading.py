"""A claim as it is written. Misspellings are found now, rather than after a long solve."""

import math
from dataclasses import dataclass, field

from auctiondsl.errors import Place
from auctiondsl.language.claims.quantities import (
    RESERVED,
    SIGNATURES,
    argument_of,
    concept_word,
    lookahead_depth,
    require_parameters,
)
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.script import Script
from auctiondsl.language.syntax.parser import parse_formula
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.syntax.tree import (
    Call,
    Logic,
    Name,
    Node,
    Relation,
    children,
    negated,
)
from auctiondsl.values.recipes import SIMPLE_AUCTIONS


@dataclass(frozen=True)
class WrittenClaim:
    text: str
    place: Place
    source: Source = field(repr=False, compare=False)
    node: Node = field(repr=False, compare=False)
    #: It sees the definitions that end by here.
    horizon: float = field(default=math.inf, repr=False, compare=False)


def read_claim(evaluator: Evaluator, node: Node, parameters: tuple[str, ...]) -> WrittenClaim:
    _check(evaluator, node, frozenset(), parameters)
    source = evaluator.source
    return WrittenClaim(
        source.on_one_line(node), source.place(node), source, node, evaluator.horizon
    )


def read_measure(text: str, script: Script | None = None) -> WrittenClaim:
    """An expression as in a claim. Without the file's script, its names are not checked."""
    source = Source(text, "--measure")
    node = parse_formula(source)
    if script is None:
        return WrittenClaim(source.on_one_line(node), source.place(node), source, node)
    with source.blaming(node):
        return read_claim(script.evaluator(source), node, script.parameters)


def uncompared(evaluator: Evaluator, node: Node) -> Node | None:
    """A part of a claim that is taken as true or false although it compares nothing."""
    if inner := negated(node):
        return uncompared(evaluator, inner)
    if isinstance(node, Logic):
        return next(filter(None, (uncompared(evaluator, part) for part in node.operands)), None)
    if isinstance(node, Name) and evaluator.scope.values.get(node.text) in (0, 1):
        return None  # It may well hold the result of a comparison.
    return None if _compares(evaluator, node, set()) else node


def _compares(evaluator: Evaluator, node: Node, seen: set[str]) -> bool:
    if isinstance(node, Relation):
        return True
    if isinstance(node, Name):
        return node.text == "possible"
    if isinstance(node, Call):
        name = node.function.text
        if function := evaluator.function(name):
            if name in seen:
                return False
            seen.add(name)
            return _compares(evaluator, function.body, seen)
        if name in SIGNATURES:
            return name in ("possible", "truthful")
    return any(_compares(evaluator, child, seen) for child, _ in children(node, frozenset()))


def _check(
    evaluator: Evaluator, node: Node, bound: frozenset[str], parameters: tuple[str, ...]
) -> None:
    if isinstance(node, Name) and node.text not in bound:
        _check_name(evaluator, node)
    if isinstance(node, Call) and not evaluator.function(name := node.function.text):
        if name in SIGNATURES:
            node = _checked_quantity(evaluator, node, bound, parameters)
        elif name == "mechanism":
            bound |= {"bids", "bidder"}
        elif name not in evaluator.scope.forms:
            raise evaluator.unknown_function(node.function, SIGNATURES)
    for child, seen in children(node, bound):
        _check(evaluator, child, seen, parameters)


def _checked_quantity(
    evaluator: Evaluator, call: Call, bound: frozenset[str], parameters: tuple[str, ...]
) -> Call:
    """The call, less an argument that is a word and no expression."""
    require_parameters(evaluator, call, parameters)
    kind, argument = SIGNATURES[call.function.text].argument, argument_of(evaluator, call)
    if argument and kind == "concept":
        concept_word(evaluator, argument)
        return call._replace(arguments=())
    if (
        argument
        and kind == "count"
        and not call.options
        and bound.union(SIGNATURES).isdisjoint(evaluator.mentions(argument))
    ):
        lookahead_depth(evaluator, argument)
    return call


def _check_name(evaluator: Evaluator, node: Name) -> None:
    name, error = node.text, evaluator.source.error
    if name in RESERVED and evaluator.defines(name):
        line = evaluator.scope.definitions[name].line
        message = f"{name} has its own meaning in a claim, but line {line} defines it too"
        raise error(node, message, "Give the definition another name.")
    if evaluator.binds(name) or name in SIMPLE_AUCTIONS:
        return
    if name not in SIGNATURES:
        raise evaluator.unknown_name(node, SIGNATURES)
    if not SIGNATURES[name].optional:
        hint = f"Write {SIGNATURES[name].usage}."
        if name == "revenue":
            hint += " The best value of the objective is optimum."
        raise error(node, f"{name} needs arguments", hint)
