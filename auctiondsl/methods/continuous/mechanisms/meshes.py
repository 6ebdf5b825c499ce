"""One bidder's values cut into segments or triangles, and utilities that are linear on each."""

import itertools
import math
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from auctiondsl.certificates.require import require
from auctiondsl.exact.numbers import Index, Rationals
from auctiondsl.methods.continuous.arrays import added, along, less, multiplied, nowhere_negative
from auctiondsl.methods.continuous.laws import Law, Span
from auctiondsl.methods.continuous.mechanisms.running import Deal, Values
from auctiondsl.methods.continuous.setting import Cuts, Histogram
from auctiondsl.problem.types import Interval

#: For each diagonal, a cell's two triangles, and for each item the corners that end the triangle's
#: side along it. "sum" runs along v1 + v2, and "difference" along v1 - v2.
_SIDES = {
    "sum": [
        [[(0, 0), (1, 0)], [(0, 0), (0, 1)]],
        [[(0, 1), (1, 1)], [(1, 0), (1, 1)]],
    ],
    "difference": [
        [[(0, 1), (1, 1)], [(0, 0), (0, 1)]],
        [[(0, 0), (1, 0)], [(1, 0), (1, 1)]],
    ],
}
DIAGONALS = tuple(_SIDES)


@dataclass(frozen=True)
class Mesh:
    """Its pieces are numbered cell by cell, and in a cell the left triangle is first.

    A point on a border belongs to the piece on the right, or else above.
    """

    cuts: tuple[Cuts, ...]
    diagonal: str = "sum"

    @property
    def items(self) -> int:
        return len(self.cuts)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis) - 1 for axis in self.cuts)

    @property
    def size(self) -> int:
        """How many pieces there are."""
        return math.prod(self.shape) * self.items

    @property
    def vertices(self) -> int:
        return math.prod(map(len, self.cuts))

    @cached_property
    def sides(self) -> Index:
        """For each piece and item, the two vertices that end its side along that item's axis."""
        corners = np.array(_SIDES[self.diagonal] if self.items == 2 else [[[(0,), (1,)]]])
        cells = np.indices(self.shape).reshape(self.items, -1).T
        places = (cells[:, None, None, None] + corners).reshape(self.size, self.items, 2, -1)
        ends: Index = np.ravel_multi_index(
            tuple(np.moveaxis(places, -1, 0)), list(map(len, self.cuts))
        )
        return ends

    def coordinate(self, item: int, vertices: Index) -> Rationals:
        places = np.unravel_index(vertices, list(map(len, self.cuts)))
        return Rationals.of(self.cuts[item]).take(places[item])

    def lines(self, item: int) -> Index:
        """The pieces that each line along an item's axis crosses, in order."""
        pieces = np.arange(self.size).reshape(*self.shape, self.items)
        if item == 1 and self.diagonal == "difference":
            pieces = pieces[..., ::-1]
        crossed = np.moveaxis(pieces, item, -2)
        return crossed.reshape(-1, self.shape[item] * self.items)

    def holds(self, values: Values) -> bool:
        return all(axis[0] <= v <= axis[-1] for axis, v in zip(self.cuts, values, strict=True))

    def piece(self, values: Values) -> int:
        """The piece that holds these values. With one item, the nearest."""
        cell, ways = 0, []
        for axis, value in zip(self.cuts, values, strict=True):
            k, (way, _), _ = _overlaps(axis, Interval(value, value))[0]
            cell = cell * (len(axis) - 1) + k
            ways.append((way, way))
        return cell if self.items == 1 else 2 * cell + 1 - int(self._left_share(*ways))

    def masses(self, histogram: Histogram) -> Rationals:
        """The chance of each piece. The histogram must lie inside the mesh."""
        masses = [Fraction(0)] * self.size
        for box, chance in histogram:
            for overlaps in itertools.product(*map(_overlaps, self.cuts, box)):
                places, ways, shares = zip(*overlaps, strict=True)
                cell, mass = (
                    int(np.ravel_multi_index(places, self.shape)),
                    math.prod(shares) * chance,
                )
                if self.items == 1:
                    masses[cell] += mass
                else:
                    left = self._left_share(*ways)
                    masses[2 * cell] += mass * left
                    masses[2 * cell + 1] += mass * (1 - left)
        return Rationals.of(masses)

    def _left_share(self, across: Span, up: Span) -> Fraction:
        """How much of a box in a cell, taken as the unit square, is left of the diagonal."""
        if self.diagonal == "difference":
            up = 1 - up[1], 1 - up[0]
        if across == up == (Fraction(0), Fraction(1)):
            return Fraction(1, 2)
        return Law.of_sums([([across, up], Fraction(1))]).below(Fraction(1))


def _overlaps(cuts: Cuts, side: Interval) -> list[tuple[int, Span, Fraction]]:
    """Each cell that an interval meets, the part of it that is covered, and that part's chance."""
    first = min(max(bisect_right(cuts, side.low), 1), len(cuts) - 1) - 1
    found = []
    for k in range(first, len(cuts) - 1):
        width = cuts[k + 1] - cuts[k]
        if side.low == side.high:
            way = (side.low - cuts[k]) / width
            return [(k, (way, way), Fraction(1))]
        low, high = max(side.low, cuts[k]), min(side.high, cuts[k + 1])
        if low >= high:
            break
        ways = (low - cuts[k]) / width, (high - cuts[k]) / width
        found.append((k, ways, (high - low) / (side.high - side.low)))
    return found


@dataclass(frozen=True, eq=False)
class Utility:
    """A bidder's utility at the vertices of her mesh, which are on the first axis.

    Any further axes are her rivals' pieces. Her chances on a piece are the utility's slopes there.
    """

    mesh: Mesh
    values: Rationals

    @cached_property
    def chances(self) -> list[Rationals]:
        """For each item, by piece."""
        slopes = []
        for item in range(self.mesh.items):
            start, end = self.mesh.sides[:, item].T
            run = less(self.mesh.coordinate(item, end), self.mesh.coordinate(item, start))
            rise = less(self.values.take(end), self.values.take(start))
            slopes.append(multiplied(rise, self._by_piece([1 / w for w in run.fractions()])))
        return slopes

    @cached_property
    def prices(self) -> Rationals:
        corners = self.mesh.sides[:, 0, 0]
        worths = (
            multiplied(chances, self._by_piece(self.mesh.coordinate(item, corners).fractions()))
            for item, chances in enumerate(self.chances)
        )
        return less(added(*worths), self.values.take(corners))

    def _by_piece(self, numbers: list[Fraction]) -> Rationals:
        return along(0, self.values.numerators.ndim, numbers)

    def option(self, piece: int, rivals: tuple[int, ...] = ()) -> Deal:
        *chances, price = (
            Fraction(int(array.numerators[(piece, *rivals)]), array.denominator)
            for array in (*self.chances, self.prices)
        )
        return Deal(tuple(chances), price)

    def favourite_piece(self, values: Values, rivals: tuple[int, ...] = ()) -> int:
        """The piece whose option she likes best. Outside the mesh she may like nothing better."""
        if self.mesh.items == 1 or self.mesh.holds(values):
            return self.mesh.piece(values)
        return max(range(self.mesh.size), key=lambda k: self.option(k, rivals).utility(values))


def check_mesh(mesh: Mesh, histogram: Histogram) -> None:
    rising = all(a < b for axis in mesh.cuts for a, b in itertools.pairwise(axis))
    require("mesh-order", rising, "the cuts of a mesh are out of order")
    corners = ((tuple(s.low for s in box), tuple(s.high for s in box)) for box, _ in histogram)
    covered = all(map(mesh.holds, itertools.chain.from_iterable(corners)))
    require("mesh-covers", covered, "the prior reaches outside a mesh")


def check_utility(utility: Utility) -> None:
    require("mesh-participation", nowhere_negative(utility.values), "a utility is negative")
    for item, chances in enumerate(utility.chances):
        require("mesh-chances", nowhere_negative(chances), "a chance is negative")
        lines = utility.mesh.lines(item)
        rises = less(chances.take(lines[:, 1:]), chances.take(lines[:, :-1]))
        require("mesh-convex", nowhere_negative(rises), "a utility is not convex across an edge")
    require("mesh-subsidy", nowhere_negative(utility.prices), "a payment is negative")
