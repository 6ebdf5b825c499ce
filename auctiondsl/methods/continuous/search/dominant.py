"""The search for utilities on meshes, given the rivals' pieces."""

import math
from collections.abc import Iterator

import numpy as np

from auctiondsl.exact.numbers import Index, Ints
from auctiondsl.lp.floats import Floats
from auctiondsl.methods.continuous.arrays import scaled
from auctiondsl.methods.continuous.mechanisms.dominant import MeshAuction, piece_masses
from auctiondsl.methods.continuous.mechanisms.meshes import Utility
from auctiondsl.methods.continuous.search.programs import GridProgram, floats, orbits
from auctiondsl.methods.continuous.search.slopes import MARGIN, Slopes, mesh_for
from auctiondsl.methods.continuous.search.solvers import Effort, approximate
from auctiondsl.methods.continuous.setting import Setting, setting_of, swaps
from auctiondsl.problem.auction import Auction


def find_mesh_auction(auction: Auction, fineness: int, effort: Effort) -> MeshAuction:
    setting, program = setting_of(auction), GridProgram()
    own = {h: Slopes(mesh_for(setting, h, fineness), setting.top) for h in set(setting.marginals)}
    seats = [own[histogram] for histogram in setting.marginals]
    exact = piece_masses(setting, [seat.mesh for seat in seats])
    masses = floats(scaled(exact, exact.numerators.size))
    variables = _declared(program, seats, exact.numerators)
    # Like bidders have the same variables, and need their rows only once.
    twins = [next(k for k, v in enumerate(variables) if np.array_equal(v, w)) for w in variables]
    for i, (seat, slopes) in enumerate(zip(seats, variables, strict=True)):
        by_rivals = np.moveaxis(masses, i, 0).reshape(seat.mesh.size, -1)
        program.minimise(slopes, -seat.earnings(by_rivals).reshape(slopes.shape))
        if twins[i] == i:
            seat.require_convex(program, slopes)
            if setting.unit_demand or setting.units > 1:
                program.require([(slopes[sides], 1.0) for sides in seat.sides.T], 1.0)
    for item in range(setting.items):
        sold = (np.moveaxis(variables[i][s.sides[:, item]], 0, i) for i, s in enumerate(seats))
        program.require([(chances, 1.0) for chances in sold], float(setting.units))
    solution = approximate(program.matrices(), effort, weight=3.0, polish=True)
    utilities = {
        i: seats[i].convex_utility(solution[variables[i]].reshape(seats[i].count, -1))
        for i in set(twins)
    }
    found = _within_supply(setting, seats, [utilities[i] for i in twins], set(twins))
    return MeshAuction(auction, tuple(found[i] for i in twins))


def _declared(program: GridProgram, seats: list[Slopes], masses: Ints) -> list[Index]:
    """Each bidder's slopes, by side and then by her rivals' pieces, shared along symmetries."""
    shapes = [(*masses.shape[:i], s.count, *masses.shape[i + 1 :]) for i, s in enumerate(seats)]
    ends = np.cumsum([math.prod(shape) for shape in shapes])
    blocks = np.split(np.arange(ends[-1]), ends[:-1])
    places = [block.reshape(shape) for block, shape in zip(blocks, shapes, strict=True)]
    images = (np.concatenate(image, axis=None) for image in _images(seats, masses, places))
    variables = program.shared(orbits([ends[-1]], images))
    return [np.moveaxis(variables[own], i, 0) for i, own in enumerate(places)]


def _images(seats: list[Slopes], masses: Ints, places: list[Index]) -> Iterator[list[Index]]:
    for order in swaps(len(seats), 1):
        alike = all(seats[i].mesh == seat.mesh for i, seat in zip(order, seats, strict=True))
        if alike and np.array_equal(masses, masses.transpose(order)):
            yield [places[i].transpose(order) for i in order]
    mirrors = [pieces for seat in seats if (pieces := seat.mirrored_pieces()) is not None]
    if len(mirrors) == len(seats) and np.array_equal(masses, masses[np.ix_(*mirrors)]):
        yield [
            places[i][np.ix_(*mirrors[:i], seat.mirrored_sides(mirrors[i]), *mirrors[i + 1 :])]
            for i, seat in enumerate(seats)
        ]


def _within_supply(
    setting: Setting, seats: list[Slopes], utilities: list[Floats], wanted: set[int]
) -> dict[int, Utility]:
    """Scale down a bidder's utility wherever her rivals' pieces leave an item oversold."""
    sizes = [seat.mesh.size for seat in seats]
    rivals = [sizes[:i] + sizes[i + 1 :] for i in range(len(seats))]
    chances = [
        seat.chances(utility).reshape(seat.mesh.size, setting.items, *rivals[i]).swapaxes(0, 1)
        for i, (seat, utility) in enumerate(zip(seats, utilities, strict=True))
    ]
    sold = np.sum([np.moveaxis(own, 1, i + 1) for i, own in enumerate(chances)], axis=0)
    found = {}
    for i in wanted:
        taken = chances[i].sum(axis=0) if setting.unit_demand else chances[i].max(axis=0)
        load = np.maximum(sold.max(axis=(0, i + 1)) / setting.units, taken.max(axis=0))
        utility = utilities[i].reshape(-1, *rivals[i]) / (load + len(seats) * MARGIN).clip(1)
        found[i] = seats[i].exact(utility)
    return found
