"""The quantities that a claim can ask for, and how a call of one is read."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import NamedTuple

from auctiondsl.errors import did_you_mean
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.misnomers import unknown_parameter
from auctiondsl.language.syntax.tree import Call, Constant, Node
from auctiondsl.problem.auction import CONCEPT_ALIASES, SETTINGS, Auction
from auctiondsl.values.recipes import Recipe
from auctiondsl.wording import listing


class Signature(NamedTuple):
    #: What its one argument is: a `concept`, a `count` or a `mechanism`.
    argument: str
    optional: bool
    usage: str


SIGNATURES = {
    "optimum": Signature("concept", True, "optimum, or optimum(deterministic)"),
    "possible": Signature("concept", True, "possible, or possible(deterministic)"),
    "lookahead": Signature("count", False, "lookahead(2)"),
    "welfare": Signature("mechanism", True, "welfare, or welfare(second_price)"),
    "revenue": Signature("mechanism", False, "revenue(second_price)"),
    "regret": Signature("mechanism", False, "regret(second_price)"),
    "truthful": Signature("mechanism", False, "truthful(second_price)"),
}
#: These were a claim's own before a file's names could win over the language's.
RESERVED = ("optimum", "welfare")


@dataclass(frozen=True)
class Quantity:
    """One number about one auction. Two that are equal have the same value."""

    #: A key of `SIGNATURES`, but not `truthful`, which asks for `regret`.
    name: str
    #: How many bidders the lookahead keeps, or the mechanism.
    argument: int | Recipe | None
    concept: str
    #: Tells apart the ways in which params are replaced.
    variant: Hashable
    #: With the params replaced, and under the concept.
    auction: Auction = field(compare=False, repr=False)
    #: What the claim calls it, such as `optimum(bayesian, n=3)`.
    label: str = field(compare=False)


def argument_of(evaluator: Evaluator, call: Call) -> Node | None:
    """The one argument of a quantity, beside any params that it replaces."""
    signature = SIGNATURES[call.function.text]
    if signature.optional and not call.arguments:
        return None
    return evaluator.arguments(call._replace(options=()), signature.usage, 1)[0]


def concept_word(evaluator: Evaluator, node: Node) -> str:
    written = "".join(evaluator.source.written(node).split())
    word = str(node.value) if isinstance(node, Constant) else written
    word = "".join(letter if letter.isalnum() else "-" for letter in word)
    if word not in (concepts := (*SETTINGS["concept"], *CONCEPT_ALIASES)):
        hint = did_you_mean(word.lower(), concepts) or f"Choose one of {listing(concepts)}."
        raise evaluator.source.error(node, f"unknown concept {listing([written])}", hint)
    return word


def lookahead_depth(evaluator: Evaluator, node: Node) -> int:
    return evaluator.count(node, "the number of bidders that lookahead keeps")


def require_parameters(evaluator: Evaluator, call: Call, parameters: tuple[str, ...]) -> None:
    """Each option of a quantity replaces a param of the file, once."""
    seen: set[str] = set()
    for name, _ in call.options:
        if name.text not in parameters:
            hint = unknown_parameter(name.text, parameters, evaluator.scope)
            raise evaluator.source.error(name, f"the file has no param {name.text}", hint)
        if name.text in seen:
            raise evaluator.source.error(name, f"{name.text}= is given twice", "Keep one of them.")
        seen.add(name.text)
