"""Independent bidders in groups of like ones, and their chances in an order of priority."""

import copy
import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import groupby

from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import Rationals, count_text
from auctiondsl.limits import MAX_PRIOR_DIGITS, MAX_SWEPT_DIGITS
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.problem.types import Type


@dataclass(frozen=True)
class Group:
    """Bidders, by position, who each draw a type from one distribution."""

    members: tuple[int, ...]
    marginal: Joint

    @property
    def types(self) -> tuple[Type, ...]:
        return self.marginal.types[0]

    @cached_property
    def values(self) -> Rationals:
        """The types, where each is one number."""
        return Rationals.of(self.types)

    @cached_property
    def weights(self) -> list[int]:
        """A type's probability is its weight over `total`."""
        return list(self.marginal.weights.tolist())

    @property
    def total(self) -> int:
        return self.marginal.total

    def __len__(self) -> int:
        return len(self.members)


def grouped(marginals: Sequence[Joint], traits: Sequence[Hashable] = ()) -> tuple[Group, ...]:
    """The bidders who have the same marginal and the same trait, in order of first appearance."""
    members: dict[tuple[Joint, Hashable], list[int]] = defaultdict(list)
    for run in runs(marginals, traits):
        members[run.marginal, traits[run.members[0]] if traits else None] += run.members
    return tuple(Group(tuple(alike), marginal) for (marginal, _), alike in members.items())


def runs(marginals: Sequence[Joint], traits: Sequence[Hashable] = ()) -> tuple[Group, ...]:
    """Like `grouped`, but only neighbours share a group, so that the bidders keep their order."""
    bidders = range(len(marginals))
    alike = groupby(bidders, lambda i: (marginals[i], traits[i] if traits else None))
    return tuple(Group(tuple(members), marginal) for (marginal, _), members in alike)


def require_few_digits(groups: Sequence[Group]) -> None:
    digits = math.ceil(sum(len(group) * math.log10(group.total) for group in groups))
    types = sum(len(group.types) for group in groups)
    hint = "Use fewer bidders, or probabilities with smaller denominators."
    if digits > MAX_PRIOR_DIGITS:
        size = f"a profile's probability has {count_text(digits)} digits"
        raise LimitError(f"{size}; the limit is {MAX_PRIOR_DIGITS:,}", hint)
    if digits * types > MAX_SWEPT_DIGITS:
        size = f"{count_text(types)} types of unlike bidders each take {count_text(digits)} digits"
        raise LimitError(f"{size}; the limit is {MAX_SWEPT_DIGITS:,} digits in all", hint)


class Descent:
    """Goes down an order of priority, in which the first type that some bidder has wins.

    Chances are whole numbers over `denominator`.
    """

    def __init__(self, groups: Sequence[Group]) -> None:
        require_few_digits(groups)
        self._counts = [len(group) for group in groups]
        #: For each group, the weight of the types that are not yet passed.
        self.left = [group.total for group in groups]
        self.denominator: int = math.prod(group.total ** len(group) for group in groups)
        # Factors of 0 are counted apart, so that each group's factor can be divided out.
        self._product, self._zeros = self.denominator, 0

    @property
    def unsold(self) -> int:
        """The chance that no bidder has any of the types that were passed."""
        return 0 if self._zeros else self._product

    def take(self, group: int, weight: int) -> int:
        """Pass some types of one group, which tie. Return their reach.

        A type's reach, times its weight, is the chance that a member of the group wins with it.
        """
        count, before = self._counts[group], self.left[group]
        after = self.left[group] = before - weight
        high, low = before**count, after**count
        others, rivals_sure = self._product // (high or 1), self._zeros - (not high)
        self._product, self._zeros = others * (low or 1), rivals_sure + (not low)
        if rivals_sure:
            return 0
        # With no weight, this is what one member would get by claiming such a type.
        own: int = (high - low) // weight if weight else count * before ** (count - 1)
        return others * own

    def copy(self) -> "Descent":
        other = copy.copy(self)
        other.left = self.left.copy()
        return other


def ranks(scores: Iterable[Fraction]) -> list[int]:
    """The place of each number among the different ones, from 1 for the least."""
    ratios = [score.as_integer_ratio() for score in scores]
    # Whole numbers settle nearly every comparison, at a tenth of the cost of fractions.
    rising = sorted(set(ratios), key=lambda r: ((r[0] << 64) // r[1], Fraction(*r)))
    places = {ratio: place for place, ratio in enumerate(rising, 1)}
    return [places[ratio] for ratio in ratios]


def expected_highest(groups: Sequence[Group], scores: Sequence[Sequence[Fraction]]) -> Fraction:
    """The expected greatest of 0 and the bidders' scores, given one for each type of each group."""
    positive = [
        (score, g, weight)
        for g, (group, own) in enumerate(zip(groups, scores, strict=True))
        for score, weight in zip(own, group.weights, strict=True)
        if score.numerator > 0
    ]
    places = ranks(score for score, _, _ in positive)
    tiers: dict[tuple[int, int], int] = defaultdict(int)
    score_at = {}
    for place, (score, g, weight) in zip(places, positive, strict=True):
        tiers[place, g] += weight
        score_at[place] = score
    sweep, sums = Descent(groups), defaultdict[int, int](int)
    for (place, g), weight in sorted(tiers.items(), reverse=True):
        # A virtual value has its tier's weight in its denominator, so this product is short.
        top, bottom = (weight * score_at[place]).as_integer_ratio()
        sums[bottom] += sweep.take(g, weight) * top
    return sum_by_denominator(sums) / sweep.denominator


def sum_by_denominator(numerators: dict[int, int]) -> Fraction:
    common = math.lcm(*numerators)
    return Fraction(sum(top * (common // bottom) for bottom, top in numerators.items()), common)
