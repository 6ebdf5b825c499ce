"""Exact volumes of what linear inequalities leave of the unit cube."""

import itertools
import math
import operator
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mat

from auctiondsl.certificates.require import fraction


class _Vertex(NamedTuple):
    #: FLINT's rationals.
    point: tuple[Any, ...]
    #: The numbers of the inequalities that are tight at it.
    tight: frozenset[int]


def volume(dimension: int, inequalities: Iterable[tuple[Sequence[Any], Any]]) -> Fraction:
    """Of the points t of the cube with slopes · t + constant ≥ 0. No slopes may be all 0."""
    vertices = [
        _Vertex(tuple(map(fmpq, ends)), frozenset(2 * axis + e for axis, e in enumerate(ends)))
        for ends in itertools.product((0, 1), repeat=dimension)
    ]
    for number, (slopes, constant) in enumerate(inequalities, 2 * dimension):
        slacks = [sum(map(operator.mul, vertex.point, slopes), constant) for vertex in vertices]
        if max(slacks) <= 0:
            return Fraction(0)
        if min(slacks) < 0:
            vertices = _cut(vertices, slacks, number)
    facets = [
        frozenset(k for k, vertex in enumerate(vertices) if number in vertex.tight)
        for number in frozenset().union(*(vertex.tight for vertex in vertices))
    ]
    whole = fmpq(0)
    for simplex in _simplices(frozenset(range(len(vertices))), facets):
        whole += abs(fmpq_mat([[1, *vertices[k].point] for k in simplex]).det())
    return fraction(whole) / math.factorial(dimension)


def _cut(vertices: list[_Vertex], slacks: list[Any], number: int) -> list[_Vertex]:
    rated = list(zip(vertices, slacks, strict=True))
    inside = [(vertex, slack) for vertex, slack in rated if slack > 0]
    outside = [(vertex, slack) for vertex, slack in rated if slack < 0]
    kept = [vertex for vertex, _ in inside]
    kept += [_Vertex(point, tight | {number}) for (point, tight), slack in rated if slack == 0]
    for (start, above), (end, below) in itertools.product(inside, outside):
        shared = start.tight & end.tight
        # Two vertices end an edge when the least face that holds them has no third.
        if sum(shared <= vertex.tight for vertex in vertices) == 2:
            way = above / (above - below)
            crossing = (a + way * (b - a) for a, b in zip(start.point, end.point, strict=True))
            kept.append(_Vertex(tuple(crossing), shared | {number}))
    return kept


def _simplices(face: frozenset[int], facets: Sequence[frozenset[int]]) -> Iterator[list[int]]:
    """A face is the union of the cones from one vertex over its own facets that miss the vertex."""
    apex = min(face)
    if len(face) == 1:
        yield [apex]
        return
    smaller = {face & facet for facet in facets} - {face}
    for side in smaller:
        if apex not in side and not any(side < other for other in smaller):
            yield from ([apex, *simplex] for simplex in _simplices(side, facets))
