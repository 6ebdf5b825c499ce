"""A convex utility on a mesh as the variables of a program: its slope along each side."""

import itertools
from fractions import Fraction

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import Index, Rationals
from auctiondsl.lp.floats import Floats
from auctiondsl.methods.continuous.arrays import power_of_two, scaled
from auctiondsl.methods.continuous.mechanisms.meshes import Mesh, Utility
from auctiondsl.methods.continuous.search.grids import mesh_cuts
from auctiondsl.methods.continuous.search.programs import GridProgram, floats
from auctiondsl.methods.continuous.setting import Histogram, Setting

#: Each slope keeps this far from each of its limits, so that rounding cannot take it past one.
MARGIN = 2.0**-20
#: Over a narrower cell, in units of the highest value, a float's error is more than that.
_NARROWEST = Fraction(1, 2**28)


def mesh_for(setting: Setting, histogram: Histogram, fineness: int) -> Mesh:
    return Mesh(mesh_cuts(histogram, fineness), "difference" if setting.unit_demand else "sum")


class Slopes:
    """Arrays have sides, vertices or pieces on the first axis. Values are in units of `top`."""

    def __init__(self, mesh: Mesh, top: Fraction) -> None:
        self.mesh, self.top = mesh, top or Fraction(1)
        narrowest = min(b - a for axis in mesh.cuts for a, b in itertools.pairwise(axis))
        if narrowest < self.top * _NARROWEST:
            raise LimitError("floats cannot resolve this mesh")
        ends, sides = np.unique(mesh.sides.reshape(-1, 2), axis=0, return_inverse=True)
        self.count = len(ends)
        #: For each piece and item, its side.
        self.sides: Index = sides.reshape(mesh.size, mesh.items)
        vertices = np.arange(mesh.vertices)
        self.points = np.transpose(
            [floats(scaled(mesh.coordinate(j, vertices), 1 / self.top)) for j in range(mesh.items)]
        )
        self.lengths = (self.points[ends[:, 1]] - self.points[ends[:, 0]]).sum(axis=1)
        entries = np.outer(1 / self.lengths, [-1, 1]).ravel()
        #: From utilities to slopes.
        self.of = sparse.csr_array((entries, ends.ravel(), np.arange(self.count + 1) * 2))
        self._fit = splu((self.of.T @ self.of).tocsc()[1:, 1:])
        crossed = [self.sides[mesh.lines(j), j] for j in range(mesh.items)]
        pairs = np.hstack([[line[:, :-1].ravel(), line[:, 1:].ravel()] for line in crossed])
        #: Pairs of sides, of which the second must be no less steep.
        self.gentler, self.steeper = pairs[:, pairs[0] != pairs[1]]

    def mirrored_pieces(self) -> Index | None:
        """Where each piece goes if the items change places, unless that changes the mesh."""
        if self.mesh.items == 1 or self.mesh.cuts[0] != self.mesh.cuts[1]:
            return None
        pieces = np.arange(self.mesh.size).reshape(*self.mesh.shape, 2).swapaxes(0, 1)
        return (pieces if self.mesh.diagonal == "sum" else pieces[..., ::-1]).ravel()

    def mirrored_sides(self, pieces: Index) -> Index:
        image = np.empty(self.count, np.int64)
        image[self.sides] = self.sides[pieces, ::-1]
        return image

    def require_convex(self, program: GridProgram, variables: Index) -> None:
        stress = max(self.mesh.shape) / 3
        program.require(
            [(variables[self.gentler], 1.0), (variables[self.steeper], -1.0)], 0.0, stress=stress
        )
        if self.mesh.items == 2:
            # Both ways round a square cell must gain the same.
            left, right = variables[self.sides[0::2]], variables[self.sides[1::2]]
            sign = 1.0 if self.mesh.diagonal == "sum" else -1.0
            around = [
                (left[:, 0], 1.0),
                (right[:, 0], -1.0),
                (right[:, 1], sign),
                (left[:, 1], -sign),
            ]
            program.require(around, 0.0, equal=True, stress=stress)

    def earnings(self, masses: Floats) -> Floats:
        """What each slope adds to the revenue. The columns of `masses` are the rivals' tuples."""
        corners = self.mesh.sides[:, 0, 0]
        at_vertices = np.zeros((self.mesh.vertices, masses.shape[1]))
        np.add.at(at_vertices, corners, masses)
        earnings: Floats = -(self.of[:, 1:] @ self._fit.solve(at_vertices[1:]))
        for item, sides in enumerate(self.sides.T):
            np.add.at(earnings, sides, masses * self.points[corners, item, None])
        return earnings

    def convex_utility(self, slopes: Floats) -> Floats:
        """A strictly convex, rising utility with nearly these slopes, and 0 at the first vertex."""
        utility = np.vstack([np.zeros(slopes.shape[1]), self._fit.solve((self.of.T @ slopes)[1:])])
        offsets = self.points - self.points[0]
        across = offsets @ ([1, 1] if self.mesh.diagonal == "sum" else [1, -1])[: self.mesh.items]
        bowl = ((offsets**2).sum(axis=1) + across**2)[:, None]
        shortfall = (MARGIN - self._bends(utility)) / self._bends(bowl)
        utility += bowl * shortfall.max(axis=0, initial=0)
        lift = (MARGIN - self.of @ utility).max(axis=0, initial=0)
        rising: Floats = utility + offsets.sum(axis=1, keepdims=True) * lift
        return rising

    def _bends(self, utility: Floats) -> Floats:
        slopes = self.of @ utility
        bends: Floats = slopes[self.steeper] - slopes[self.gentler]
        return bends

    def chances(self, utility: Floats) -> Floats:
        """By piece and item."""
        chances: Floats = (self.of @ utility)[self.sides]
        return chances

    def exact(self, utility: Floats) -> Utility:
        unit = power_of_two(Fraction(self.lengths.min() * MARGIN / 8))
        whole = Rationals(np.rint(utility / float(unit)).astype(np.int64))
        return Utility(self.mesh, scaled(whole, unit * self.top))
