"""What the checker's parts share: SymPy's rationals, rejection, and case analyses."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, TypeVar

from sympy.polys.domains import QQ

from auctiondsl.certificates.proofs import Branch, Leaf, Tree
from auctiondsl.errors import CertificateError, LimitError
from auctiondsl.exact.numbers import number_text
from auctiondsl.limits import MAX_TREE_ANSWERS
from auctiondsl.mechanisms.tables import Point
from auctiondsl.problem.auction import Auction

M = TypeVar("M")
#: An element of SymPy's QQ. It does not compare equal to a `Fraction`, so convert at the edges.
Q = Any
ZERO: Q = QQ(0)


def q(value: Fraction | int, denominator: int = 1) -> Q:
    return QQ(value.numerator, value.denominator * denominator)


def fraction(value: Q) -> Fraction:
    return Fraction(int(value.numerator), int(value.denominator))


def chances(auction: Auction) -> dict[Point, Q]:
    """The probability of each profile."""
    rows = zip(auction.support.tolist(), auction.joint.weights.tolist(), strict=True)
    return {tuple(point): q(weight, auction.joint.total) for point, weight in rows}


def shown(value: Q) -> str:
    return number_text(fraction(value))


def floor_to(value: Q, steps: int) -> Q:
    """Round down to a multiple of 1/steps."""
    return QQ(value.numerator * steps // value.denominator, steps)


def require(rule: str, holds: object, fault: str | Callable[[], str]) -> None:
    """Reject the certificate unless the rule holds. The docs list each rule by this name."""
    if not holds:
        error = CertificateError(fault if isinstance(fault, str) else fault())
        error.rule = rule
        raise error


def cases(tree: Tree[M]) -> Iterator[tuple[list[tuple[Branch, bool]], Leaf[M]]]:
    """Each leaf with the answers that lead to it. Together they cover every possibility."""
    open_cases = 1
    for node in tree:
        # A leaf past the end begins another tree, which adds cases and excuses none.
        open_cases = max(open_cases, 1) + (1 if isinstance(node, Branch) else -1)
    require("cases-complete", not open_cases, "a case of the branch tree has no leaf")
    if sum(len(answers) for answers, _ in _leaves(tree)) > MAX_TREE_ANSWERS:
        raise LimitError(
            f"the cases of a branch tree have more than {MAX_TREE_ANSWERS:,} answers, the limit"
        )
    return ((answers.copy(), leaf) for answers, leaf in _leaves(tree))


def _leaves(tree: Tree[M]) -> Iterator[tuple[list[tuple[Branch, bool]], Leaf[M]]]:
    """The list of answers is one and the same, and changes from leaf to leaf."""
    answers: list[tuple[Branch, bool]] = []
    for node in tree:
        if isinstance(node, Branch):
            answers.append((node, False))
        else:
            yield answers, node
            while answers and answers[-1][1]:
                answers.pop()
            if answers:
                answers[-1] = answers[-1][0], True
