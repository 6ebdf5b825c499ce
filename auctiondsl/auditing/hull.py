"""Whether expected shares come from a lottery of feasible ones: Wolfe's method, exactly."""

from collections.abc import Sequence
from fractions import Fraction

from auctiondsl.problem.markets.feasible import FeasibleSet

Vector = Sequence[Fraction]


def _dot(a: Vector, b: Vector) -> Fraction:
    return sum((x * y for x, y in zip(a, b, strict=True)), Fraction(0))


def _nearest_affine(points: Sequence[Vector]) -> list[Fraction]:
    """The weights, which sum to 1, of the point nearest to 0 in the span of independent points."""
    from sympy import Matrix

    gram = Matrix([[_dot(a, b) + 1 for b in points] for a in points])
    solved = [Fraction(x.p, x.q) for x in gram.LUsolve(Matrix([1] * len(points)))]
    return [x / sum(solved) for x in solved]


def is_lottery_of(market: FeasibleSet, shares: Vector) -> bool:
    """It moves ever nearer to the shares, which are the origin, among such lotteries."""
    corners, weights = [[-share for share in shares]], [Fraction(1)]
    while any(nearest := [_dot(weights, column) for column in zip(*corners, strict=True)]):
        best = market.best_outcome([-x for x in nearest])
        corner = [x - share for x, share in zip(best, shares, strict=True)]
        if _dot(nearest, corner) > 0:
            return False  # A plane lies between the shares and every feasible allocation.
        corners, weights = [*corners, corner], [*weights, Fraction(0)]
        while min(target := _nearest_affine(corners)) <= 0:
            pairs = list(zip(weights, target, strict=True))
            step = min(w / (w - t) for w, t in pairs if t <= 0)
            moved = [w + step * (t - w) for w, t in pairs]
            corners = [c for c, w in zip(corners, moved, strict=True) if w]
            weights = [w for w in moved if w]
        weights = target
    return True
