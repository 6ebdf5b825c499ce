"""A distribution's points and their probabilities, for a loop to run over."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

from auctiondsl.errors import InputError
from auctiondsl.exact.arithmetic import Number, checked
from auctiondsl.exact.numbers import total
from auctiondsl.language.evaluation.scope import WorkLimit
from auctiondsl.problem.priors.finite import Joint, Symmetric
from auctiondsl.values.distributions import (
    Blend,
    Distribution,
    Listed,
    Product,
    Shuffled,
    end_to_end,
)
from auctiondsl.values.value import Value, as_value, shown

Weighted = tuple[Value, Number]


def weighted_points(source: Distribution, work: WorkLimit) -> tuple[Weighted, ...]:
    """Each point of positive probability once, in order where points have one."""
    if source.continuous:
        hint = "Use a finite grid in its place, such as uniform(0..1 by 1/10)."
        raise InputError("a loop cannot run over the points of an interval", hint)
    if source.points is None:
        chances: dict[Value, Number] = {}
        for point, chance in _draws(source, work):
            chances[point] = checked(chances.get(point, 0) + chance)
        try:
            source.points = tuple(sorted(chances.items()))
        except TypeError:
            source.points = tuple(chances.items())
    return source.points


def _charge(work: WorkLimit, points: int, width: int) -> None:
    work.require_length(points, "this distribution has", "points")
    work.spend(points * width)


def _draws(source: Distribution, work: WorkLimit) -> Iterator[Weighted]:
    if isinstance(source, Listed):
        weights = end_to_end([block.weights for block in source.blocks]).numerators
        points = (b.point(row) for b in source.blocks for row in range(len(b.weights)))
        whole = total(weights)
        for point, weight in zip(points, weights.tolist(), strict=True):
            if weight:
                yield as_value(point), Fraction(weight, whole)
    elif isinstance(source, Blend):
        for part, share in source.parts:
            listed = weighted_points(part, work)
            _charge(work, len(listed), 1)
            yield from ((point, share * chance) for point, chance in listed)
    elif isinstance(source, Product):
        factors = [weighted_points(factor, work) for factor in source.factors]
        size = 1
        for factor in factors:
            work.require_length(
                size := size * len(factor), "this distribution has", "points or more"
            )
        _charge(work, size, len(factors))
        for drawn in itertools.product(*factors):
            yield tuple(point for point, _ in drawn), math.prod(chance for _, chance in drawn)
    else:
        assert isinstance(source, Shuffled)
        yield from _reordered(weighted_points(source.base, work), work)


def _reordered(rows: tuple[Weighted, ...], work: WorkLimit) -> Iterator[Weighted]:
    first = rows[0][0]
    for point, _ in rows:
        if not isinstance(point, tuple) or not point or len(point) != len(first):
            raise InputError(f"symmetric needs sequences of one length, but has {shown(point)}")
    entries = list(dict.fromkeys(entry for point, _ in rows for entry in point))
    codes = {entry: code for code, entry in enumerate(entries)}
    prior = Symmetric(Joint.from_rows((tuple(map(codes.get, point)), p) for point, p in rows))
    _charge(work, prior.size, len(first))
    for coded, chance in prior.expand().rows():
        yield tuple(entries[code] for code in coded), chance
