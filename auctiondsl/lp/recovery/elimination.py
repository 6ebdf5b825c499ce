"""Sparse linear equations in FLINT's rationals."""

import heapq
import math
from collections import defaultdict
from collections.abc import Callable, Sequence

from flint import fmpq, fmpq_mat

from auctiondsl.exact.numbers import Rationals, integers
from auctiondsl.watch import Watch

#: Coefficients by unknown. The constant term is that of the unknown `ONE`; the sum is 0.
Equation = dict[int, fmpq]
ONE = -1

#: Once every equation is this long, FLINT's dense elimination is faster than ours.
_DENSE_LENGTH = 25
_DENSE_CELLS = 4_000_000


def as_rationals(values: Sequence[fmpq]) -> Rationals:
    pairs = [(int(value.p), int(value.q)) for value in values]
    common = math.lcm(*{bottom for _, bottom in pairs})
    return Rationals(integers(top * (common // bottom) for top, bottom in pairs), common)


def solve_equations(
    equations: list[Equation], guess: Callable[[int], fmpq], watch: Watch
) -> Callable[[int], fmpq]:
    """Solve as many of the equations as are consistent. Unknowns left open take their guess."""
    uses: dict[int, set[int]] = defaultdict(set)
    for k, equation in enumerate(equations):
        for unknown in equation:
            uses[unknown].add(k)
    waiting = dict(enumerate(equations))
    queue = [(len(equation), k) for k, equation in waiting.items()]
    heapq.heapify(queue)
    pivots: list[tuple[int, Equation]] = []
    while queue:
        length, k = heapq.heappop(queue)
        if k not in waiting or length != len(waiting[k]):
            continue
        watch.check()
        if length >= _DENSE_LENGTH and len(waiting) ** 2 <= _DENSE_CELLS:
            pivots += _dense(list(waiting.values()))
            break
        equation = waiting.pop(k)
        for unknown in equation:
            uses[unknown].discard(k)
        pivot = min((u for u in equation if u != ONE), key=lambda u: len(uses[u]), default=None)
        if pivot is None:
            continue
        factor = -equation.pop(pivot)
        solved = {unknown: coefficient / factor for unknown, coefficient in equation.items()}
        pivots.append((pivot, solved))
        for other in uses.pop(pivot):
            substitute(waiting[other], pivot, solved, other, uses)
            heapq.heappush(queue, (len(waiting[other]), other))

    values = {ONE: fmpq(1)}

    def value(unknown: int) -> fmpq:
        return values[unknown] if unknown in values else guess(unknown)

    for pivot, solved in reversed(pivots):
        values[pivot] = sum((c * value(unknown) for unknown, c in solved.items()), fmpq(0))
    return value


def substitute(
    equation: Equation, unknown: int, solved: Equation, name: int, uses: dict[int, set[int]]
) -> None:
    """Replace an unknown by its expression, and note in `uses` where the others now appear."""
    factor = equation.pop(unknown)
    for other, coefficient in solved.items():
        if other not in equation:
            equation[other] = factor * coefficient
            uses[other].add(name)
        elif summed := equation[other] + factor * coefficient:
            equation[other] = summed
        else:
            del equation[other]
            uses[other].discard(name)


def _dense(equations: list[Equation]) -> list[tuple[int, Equation]]:
    unknowns = [*sorted(set().union(*equations) - {ONE})]
    place = {unknown: k for k, unknown in enumerate([*unknowns, ONE])}
    matrix = fmpq_mat(len(equations), len(place))
    for row, equation in enumerate(equations):
        for unknown, coefficient in equation.items():
            matrix[row, place[unknown]] = coefficient
    reduced, rank = matrix.rref()
    rows = [
        {unknown: -entry for unknown, k in place.items() if (entry := reduced[row, k])}
        for row in range(rank)
    ]
    if rows and list(rows[-1]) == [ONE]:
        # They contradict one another, and the reduction has lost the constants: drop the surplus.
        by_unknown, rank = fmpq_mat([row[:-1] for row in matrix.tolist()]).transpose().rref()
        kept = (
            next(k for k, entry in enumerate(row) if entry) for row in by_unknown.tolist()[:rank]
        )
        return _dense([equations[k] for k in kept])
    return [
        (pivot := next(iter(row)), {u: c for u, c in row.items() if u != pivot}) for row in rows
    ]
