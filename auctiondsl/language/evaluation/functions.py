"""The functions that a file defines. One sees only those above it, so none can recur."""

from collections.abc import Mapping
from dataclasses import dataclass

from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.syntax.tree import (
    Call,
    Name,
    Node,
    Statement,
    children,
    is_choice,
    mentioned_names,
)

#: A call takes about as long as this many rounds of a loop.
STEPS_PER_CALL = 4


@dataclass(frozen=True, eq=False)
class Function:
    name: str
    parameters: tuple[str, ...]
    body: Node
    source: Source
    #: Its body sees the definitions that end by here.
    horizon: int
    #: What one call costs, with the calls that it makes, if each loop had one round.
    steps: int
    #: The names in its body, and in the bodies of the functions that it calls.
    mentions: frozenset[str]

    @property
    def usage(self) -> str:
        return f"{self.name}({', '.join(self.parameters)})"


def define_function(source: Source, scope: Scope, statement: Statement) -> Function:
    assert isinstance(statement.label, Name)
    name, (body,) = statement.label.text, statement.values
    parameters: list[str] = []
    for parameter in statement.parameters or ():
        if parameter.text in parameters:
            message = f"{name} has two arguments named {parameter.text}"
            raise source.error(parameter, message, "Rename one of them.")
        parameters.append(parameter.text)
    if call := _call_of(name, body):
        hint = "Use a loop instead, as in: prod(k for k in 1..n)"
        raise source.error(call.function, f"the function {name} cannot call itself", hint)
    mentions = {found.text for found in mentioned_names(body, frozenset(parameters))}
    called = {
        other: function
        for other in mentions
        if isinstance(function := scope.values.get(other), Function)
        and function.horizon < statement.start
    }
    for function in called.values():
        mentions |= function.mentions
    steps = STEPS_PER_CALL + _steps(body, called)
    return Function(
        name, tuple(parameters), body, source, statement.start, steps, frozenset(mentions)
    )


def _call_of(name: str, node: Node) -> Call | None:
    if isinstance(node, Call) and node.function.text == name:
        return node
    inner = (_call_of(name, child) for child, _ in children(node, frozenset()))
    return next(filter(None, inner), None)


def _steps(node: Node, called: Mapping[str, Function]) -> int:
    inner = [_steps(child, called) for child, _ in children(node, frozenset())]
    if isinstance(node, Call) and node.function.text in called:
        return sum(inner) + called[node.function.text].steps
    return inner[0] + max(inner[1:]) if is_choice(node) else sum(inner)
