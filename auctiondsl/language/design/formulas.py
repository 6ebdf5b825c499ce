"""Expressions that are evaluated many times, at each type, profile or outcome."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

from auctiondsl.errors import AuctionError, InputError, Place
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.loops import with_variables
from auctiondsl.language.evaluation.scope import WorkLimit
from auctiondsl.language.syntax.tree import Node
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.continuous import FINITE_GRID
from auctiondsl.problem.priors.finite import Supports
from auctiondsl.problem.types import Profile
from auctiondsl.values.value import Value

#: Evaluating a formula takes about as long as this many rounds of a loop.
STEPS_PER_FORMULA = 12


class Formula(NamedTuple):
    """A number that depends on what a statement supplies: an expression, or a Python function."""

    at: Callable[[Mapping[str, Value]], Fraction]
    #: The names that it may use.
    mentions: Collection[str]
    place: Place | None = None


@contextmanager
def supplying(evaluator: Evaluator, given: Mapping[str, Value]) -> Iterator[None]:
    """Give names such as `types` a value. An error says what they were."""
    outer, evaluator.given = evaluator.given, given
    try:
        yield
    except AuctionError as error:
        raise with_variables(error, given, always=error.hint.startswith("This happens")) from None
    finally:
        evaluator.given = outer


@contextmanager
def repeating(work: WorkLimit, times: int) -> Iterator[None]:
    """Charge for evaluating a formula this often, and refuse early what that would multiply."""
    work.spend(times * STEPS_PER_FORMULA)
    outer, work.repeats = work.repeats, work.repeats * max(times, 1)
    try:
        yield
    finally:
        work.repeats = outer


def written_formula(evaluator: Evaluator, node: Node) -> Formula:
    def at(given: Mapping[str, Value]) -> Fraction:
        with evaluator.source.blaming(node), supplying(evaluator, given):
            return Fraction(evaluator.number(node))

    return Formula(at, evaluator.mentions(node), evaluator.place(node))


def finite_supports(auction: Auction, who: str) -> Supports:
    if auction.continuous:
        raise InputError(
            f"{who} needs finitely many types, but the prior has intervals", FINITE_GRID
        )
    return auction.prior.supports


def product_of(supports: Supports, work: WorkLimit) -> list[Profile]:
    """Every profile of the product of supports, in order."""
    count = math.prod(size**times for size, times in Counter(map(len, supports)).items())
    work.require_length(count, "the product of the supports has", "profiles", work.max_profiles)
    work.foresee(count * STEPS_PER_FORMULA, count * len(supports))
    return list(itertools.product(*supports))
