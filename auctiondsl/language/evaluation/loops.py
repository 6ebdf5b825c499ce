"""`for` and `if` clauses. Each level of a loop is counted before any of it is run."""

from collections.abc import Callable, Mapping, Sequence
from typing import Protocol, TypeVar

from auctiondsl.errors import AuctionError, InputError
from auctiondsl.exact.arithmetic import Number
from auctiondsl.language.evaluation.scope import WorkLimit
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.syntax.tree import Clause, For, If, Listing, Node, free_names, target_names
from auctiondsl.values.value import Value, shown
from auctiondsl.wording import counted, listing

T = TypeVar("T")
#: For each variable, its value in each round.
Rounds = Mapping[str, Sequence[Value]]


class Looper(Protocol):
    """What a loop needs of the evaluator that runs it."""

    source: Source
    work: WorkLimit
    local: dict[str, Value]

    def number(self, node: Node) -> Number: ...

    def looped_over(self, node: Node) -> tuple[Value, ...]: ...

    def mismatch(self, node: Node, expected: str, value: Value) -> InputError: ...


def each(
    evaluator: Looper,
    clauses: Sequence[Clause],
    body: Callable[[], T],
    most: int | None = None,
) -> list[T]:
    """The body's result in each round of the clauses, of which there may be `most`."""
    if not clauses:
        return [body()]
    require_few_rounds(evaluator, clauses, most)
    rounds: Rounds = {}
    count = 1
    for clause in clauses:
        if isinstance(clause, If):
            rounds, count = _filter(evaluator, rounds, count, clause)
        else:
            rounds, count = _widen(evaluator, rounds, count, clause, most)
    return in_rounds(evaluator, rounds, count, body)


def require_few_rounds(evaluator: Looper, clauses: Sequence[Clause], most: int | None) -> None:
    """Refuse at once a nest of loops whose lengths do not depend on each other."""
    count = 1
    bound: set[str] = set()
    for clause in clauses if len(clauses) > 2 else ():
        if isinstance(clause, If) or not count:
            return
        if any(name.text in bound for name in free_names(clause.sequence)):
            return
        count *= len(evaluator.looped_over(clause.sequence))
        require_rounds(evaluator, clause, count, most)
        bound.update(target_names(clause.target))


def require_rounds(evaluator: Looper, clause: For, count: int, most: int | None) -> None:
    if count > (evaluator.work.longest if most is None else most):
        with evaluator.source.blaming(clause.sequence):
            evaluator.work.require_length(count, "these loops make", "rounds or more", most)


def in_rounds(evaluator: Looper, rounds: Rounds, count: int, body: Callable[[], T]) -> list[T]:
    work, outer = evaluator.work, evaluator.local
    repeats = work.repeats
    local = evaluator.local = dict(outer)
    work.repeats *= count
    results = []
    try:
        for values in zip(*rounds.values(), strict=True) if rounds else [()] * count:
            local.update(zip(rounds, values, strict=True))
            results.append(body())
    except AuctionError as error:
        raise with_variables(error, {name: local[name] for name in rounds}) from None
    finally:
        evaluator.local, work.repeats = outer, repeats
    return results


def with_variables(
    error: AuctionError, variables: Mapping[str, Value], always: bool = False
) -> AuctionError:
    """The error with a hint that gives the variables: if it has none, or else `always`."""
    if not variables or (error.hint and not always):
        return error
    state = listing(f"{name} = {shown(value)}" for name, value in variables.items())
    return type(error)(
        error.message, f"{error.hint}\nThis happens when {state}.".strip(), error.place
    )


def _filter(evaluator: Looper, rounds: Rounds, count: int, clause: If) -> tuple[Rounds, int]:
    passes = in_rounds(evaluator, rounds, count, lambda: evaluator.number(clause.condition))
    kept = [k for k, passed in enumerate(passes) if passed]
    return {name: [values[k] for k in kept] for name, values in rounds.items()}, len(kept)


def _widen(
    evaluator: Looper, rounds: Rounds, count: int, clause: For, most: int | None
) -> tuple[Rounds, int]:
    total = 0

    def measured() -> tuple[Value, ...]:
        nonlocal total
        sequence = evaluator.looped_over(clause.sequence)
        total += len(sequence)
        require_rounds(evaluator, clause, total, most)
        return sequence

    sequences = in_rounds(evaluator, rounds, count, measured)
    evaluator.work.spend(total)
    widened = {
        name: [value for value, sequence in zip(values, sequences, strict=True) for _ in sequence]
        for name, values in rounds.items()
    }
    elements = [element for sequence in sequences for element in sequence]
    return widened | _unpack(evaluator, clause.target, elements), total


def _unpack(evaluator: Looper, target: Node, values: list[Value]) -> dict[str, list[Value]]:
    if not isinstance(target, Listing):
        return {target_names(target)[0]: values}
    width = len(target.elements)
    for value in values:
        if not isinstance(value, tuple) or len(value) != width:
            raise evaluator.mismatch(target, f"a sequence of {counted(width, 'element')}", value)
    columns: dict[str, list[Value]] = {}
    for k, part in enumerate(target.elements):
        columns |= _unpack(evaluator, part, [value[k] for value in values])
    return columns
