"""`maximize`, `minimize` and `require`."""

import itertools
from collections.abc import Callable, Iterator
from typing import TypeVar

from auctiondsl.exact.arithmetic import Number
from auctiondsl.language.design.formulas import finite_supports, product_of, repeating, supplying
from auctiondsl.language.design.linear import Combination, LinearEvaluator, coefficients_of
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.loops import each
from auctiondsl.language.syntax.source import Span
from auctiondsl.language.syntax.tree import (
    Comprehension,
    For,
    Logic,
    Node,
    Relation,
    Statement,
    target_names,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.rules import Linear, Objective, Requirement, Term
from auctiondsl.problem.types import Profile
from auctiondsl.values.value import Value, as_value, shown
from auctiondsl.wording import listing

T = TypeVar("T")
Coefficients = dict[Term, Number]


def _at_each_profile(
    evaluator: Evaluator, auction: Auction, node: Node, always: bool, work: Callable[[], T]
) -> dict[Profile, T]:
    """The work's result wherever it will be asked for, or just once if it never uses `types`."""
    if "types" not in evaluator.mentions(node) or evaluator.binds("types"):
        return {(): work()}
    supports = finite_supports(auction, "a rule that uses types")
    if always:
        profiles = product_of(supports, evaluator.work)
    else:
        profiles = list(map(auction.joint.profile, auction.joint.index.tolist()))
    results = {}
    with repeating(evaluator.work, len(profiles)):
        for profile in profiles:
            with supplying(evaluator, {"types": as_value(auction.told(profile))}):
                results[profile] = work()
    return results


def read_objective(outer: Evaluator, statement: Statement, auction: Auction) -> Objective:
    evaluator, (node,) = LinearEvaluator(outer, auction), statement.values
    if isinstance(node, Relation):
        hint = "Put a comparison on a line of its own, after require."
        raise evaluator.source.error(node, "an objective cannot be a comparison", hint)
    rows = _at_each_profile(
        evaluator, auction, node, False, lambda: coefficients_of(evaluator.operand(node))
    )
    minimize = statement.keyword.text == "minimize"
    return Objective(Linear.tabulated(rows), minimize, evaluator.source.on_one_line(node))


def read_requirements(
    outer: Evaluator, statement: Statement, auction: Auction
) -> Iterator[Requirement]:
    """One for each comparison in the statement, in each round of its loops."""
    evaluator = LinearEvaluator(outer, auction)
    opening = "require always" if statement.always else "require"
    for link in _links(evaluator, statement.values[0]):
        written = f"{opening} {evaluator.source.on_one_line(link)}"
        for variables, slack in _slacks(evaluator, statement, link, auction).items():
            text = (
                f"{written} for {listing(f'{k} = {shown(v)}' for k, v in variables)}"
                if variables
                else written
            )
            text += _conditions(evaluator, statement)
            equation = link.operators == ("==",)
            yield Requirement(slack, equation, statement.always, text, evaluator.place(link))


def _conditions(evaluator: Evaluator, statement: Statement) -> str:
    """The `if` clauses that say at which profiles a requirement counts."""
    conditions = [clause[-1] for clause in statement.clauses if not isinstance(clause, For)]
    on_types = [node for node in conditions if "types" in evaluator.mentions(node)]
    return "".join(f" if {evaluator.source.on_one_line(node)}" for node in on_types)


def _links(evaluator: Evaluator, node: Node) -> Iterator[Relation]:
    """The comparisons of two sides that a chain, or an `and` of chains, is made of."""
    error = evaluator.source.error
    if isinstance(node, Logic) and not node.decisive:
        for operand in node.operands:
            yield from _links(evaluator, operand)
        return
    if not isinstance(node, Relation):
        hint = "Compare two sides with <=, >= or ==, as in: require revenue >= 0"
        raise error(node, "a requirement is one comparison, or several with and", hint)
    for sign, (left, right) in zip(node.operators, itertools.pairwise(node.operands), strict=True):
        if sign in ("<", ">"):
            hint = f"It may leave no best mechanism. Write {sign}=, with a margin if need be."
            raise error(
                Span(left.start, right.end), "a requirement cannot be a strict inequality", hint
            )
        if sign == "!=":
            raise error(
                Span(left.start, right.end), "a requirement cannot use !=", "Write <=, >= or ==."
            )
        yield Relation(left.start, right.end, (sign,), (left, right))


def _slacks(
    evaluator: Evaluator, statement: Statement, link: Relation, auction: Auction
) -> dict[tuple[tuple[str, Value], ...], Linear]:
    """The slack for each setting of the loops' variables. It is 0 where a condition fails."""
    clauses = statement.clauses
    names = [
        n for clause in clauses if isinstance(clause, For) for n in target_names(clause.target)
    ]

    def one_round() -> tuple[tuple[tuple[str, Value], ...], Coefficients]:
        left, right = map(evaluator.operand, link.operands)
        if link.operators == ("<=",):
            left, right = right, left
        variables = tuple((name, evaluator.local[name]) for name in names)
        return variables, Combination.calculate("-", left, right).coefficients

    whole = Comprehension(link.start, link.end, link, clauses)
    found = _at_each_profile(
        evaluator,
        auction,
        whole,
        statement.always,
        lambda: dict(each(evaluator, clauses, one_round)),
    )
    settings = dict.fromkeys(variables for rounds in found.values() for variables in rounds)
    evaluator.work.spend(len(settings) * len(found))
    return {
        variables: Linear.tabulated({p: rounds.get(variables, {}) for p, rounds in found.items()})
        for variables in settings
    }
