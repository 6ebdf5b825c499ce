"""What to say of a name that means nothing where it stands: a message, and a hint."""

from collections.abc import Sequence

from auctiondsl.errors import did_you_mean
from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.values.recipes import SIMPLE_AUCTIONS
from auctiondsl.wording import listing

_IN_RULES = "maximize, minimize and require"
#: The names that only some statements supply, and which those are.
HOMES = {
    **dict.fromkeys(("optimum", "lookahead", "possible", "regret", "truthful"), "a claim"),
    **dict.fromkeys(("revenue", "welfare"), f"a claim, {_IN_RULES}"),
    **dict.fromkeys(("payment", "utility", "share", "gets", "chance"), _IN_RULES),
    "types": f"value, {_IN_RULES}",
    "type": "value and lies",
    "outcome": "value",
    "report": "lies",
    "bidder": "value, lies, and a mechanism's share= and payment=",
    "bids": "mechanism(...)",
}


def suggestion(name: str, known: Sequence[str]) -> str:
    same_but_case = [word for word in known if word.casefold() == name.casefold()]
    return did_you_mean(same_but_case[0] if same_but_case else name, known)


def of_name(name: str, scope: Scope, known: Sequence[str]) -> tuple[str, str]:
    if later := scope.definitions.get(name):
        hint = f"Its definition is on line {later.line}. A name must be defined above its use."
        return f"{name} is not defined yet", hint
    if name in HOMES and name not in known:
        hint = "To name an expression that uses it, define a function, as in: let f() = ..."
        others = [word for word in known if word != name]
        return f"{name} has a value only in {HOMES[name]}", suggestion(name, others) or hint
    if f"{name} {{" in scope.forms:
        return f"{name} needs rows", f"Write {name} {{ ... }}, with {{ on this line."
    if name in scope.forms or name in HOMES:
        return f"{name} needs arguments", f"Write {name}(...)."
    hint = (
        suggestion(name, [*known, *SIMPLE_AUCTIONS])
        or f"Define it above this line: let {name} = ..."
    )
    return f"unknown name {name}", hint


def of_function(name: str, scope: Scope, more: Sequence[str]) -> tuple[str, str]:
    if name in scope.definitions or name in HOMES or f"{name} {{" in scope.forms:
        return of_name(name, scope, ())
    if name in SIMPLE_AUCTIONS:
        return f"{name} takes no arguments", f"Write just {name}."
    functions = [*(form for form in scope.forms if not form.endswith("{")), *more]
    hint = did_you_mean(name.lower(), functions) or f"The functions are {', '.join(functions)}."
    return f"unknown function {name}", hint


def of_rows(kind: str, scope: Scope) -> tuple[str, str]:
    kinds = [form[:-2] for form in scope.forms if form.endswith("{") and form[:-2]]
    hint = did_you_mean(kind, kinds) or f"Only these go before rows: {listing(kinds)}."
    return f"{kind} cannot come before {{", hint


def unknown_parameter(name: str, parameters: Sequence[str], scope: Scope) -> str:
    """A hint for an attempt to replace a name that is not a param."""
    hint = f"Its params are {', '.join(parameters)}." if parameters else "It has no params."
    if name in scope.definitions:
        hint = f"To set {name}, change let to param on line {scope.definitions[name].line}. {hint}"
    return f"{did_you_mean(name, parameters)} {hint}".strip()
