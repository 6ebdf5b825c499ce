"""The search for flows whose weights are priced on a grid of whole profiles."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from auctiondsl.exact.numbers import Index
from auctiondsl.lp.floats import Floats
from auctiondsl.methods.continuous.bounds.integrals import competing_axes, node_count
from auctiondsl.methods.continuous.bounds.proofs import InterimFlows, JointProof
from auctiondsl.methods.continuous.search.grids import refined_cuts
from auctiondsl.methods.continuous.search.multipliers import Multipliers, Partition
from auctiondsl.methods.continuous.search.programs import GridProgram, Summand
from auctiondsl.methods.continuous.search.solvers import Effort, approximate
from auctiondsl.methods.continuous.setting import Cuts, Histogram, Setting, cell_masses, swaps

#: The search takes a cell's mean at these two points of each side. The ends would overstate it,
#: and Gauss's points would let steep weights hide between them and the faces.
WAYS = (1 / 8, 7 / 8)


def joint_cuts(setting: Setting, fineness: int) -> tuple[Cuts, ...]:
    return tuple(axis for own in setting.marginals for axis in refined_cuts(own, fineness))


def joint_grid(setting: Setting, fineness: int) -> Partition:
    cuts = joint_cuts(setting, fineness)
    return Partition.of(cuts, setting.masses(cuts), setting.items)


def own_grids(histograms: list[Histogram], fineness: int) -> list[Partition]:
    """A grid for each, with the symmetries of items that they all have."""
    grids = []
    for histogram in histograms:
        cuts = refined_cuts(histogram, fineness)
        grids.append(Partition.of(cuts, cell_masses(histogram, cuts), len(cuts)))
    orders = swaps(1, len(grids[0].cuts))
    common = [order for order in orders if all(order in grid.symmetries for grid in grids)]
    return [grid._replace(symmetries=common) for grid in grids]


def _pieces(setting: Setting, cells: int) -> int:
    """The finest trapezoid rule that takes the checker a second or two."""
    return next((n for n in (16, 12, 8, 6, 4, 3, 2) if node_count(setting, cells, n) < 2**30), 1)


def _price_supply(
    program: GridProgram,
    setting: Setting,
    copies: Index,
    weight: Callable[[int, float], tuple[list[Summand], Floats]],
) -> None:
    """Minimise the weight of the best allocation, in its dual form.

    At each node, an item's price and its bidder's gain must together cover each weight.
    """
    for axes in competing_axes(setting):
        weights = {(axis, way): weight(axis, way) for axis in axes for way in WAYS}
        scarce = setting.bidders > 1 or not setting.unit_demand
        items = {axis % setting.items for axis in axes if scarce}
        bidders = range(setting.bidders if setting.unit_demand or setting.units > 1 else 0)
        share = copies / len(WAYS) ** len(axes)
        for node in itertools.product(WAYS, repeat=len(axes)):
            prices = {j: program.variables(share.shape, setting.units * share) for j in items}
            gains = {i: program.variables(share.shape, share) for i in bidders}
            for axis, way in zip(axes, node, strict=True):
                bidder, item = divmod(axis, setting.items)
                covers = [(v, -1.0) for v in (prices.get(item), gains.get(bidder)) if v is not None]
                summands, constant = weights[axis, way]
                program.require([*summands, *covers], -constant)


def joint_proof(setting: Setting, fineness: int, convex: bool, effort: Effort) -> JointProof:
    program = GridProgram()
    flow = Multipliers(program, setting, joint_grid(setting, fineness), convex)
    _price_supply(program, setting, flow.copies, lambda a, way: flow.weight(a, flow.chosen, way))
    solution = approximate(program.matrices(), effort)
    return JointProof(flow.exact(solution), _pieces(setting, len(flow.cells)))


def interim_proof_together(setting: Setting, fineness: int, effort: Effort) -> InterimFlows:
    """For independent bidders: a flow on each one's own values, times the others' chances."""
    program, histograms = GridProgram(), list(dict.fromkeys(setting.marginals))
    grids = zip(histograms, own_grids(histograms, fineness), strict=True)
    flows = {histogram: Multipliers(program, setting, grid, True) for histogram, grid in grids}
    seats = [flows[histogram] for histogram in setting.marginals]
    chosen, copies = joint_grid(setting, fineness).representatives()
    cells = np.unravel_index(chosen, [len(flow.cells) for flow in seats])

    def weight(axis: int, way: float) -> tuple[list[Summand], Floats]:
        bidder, item = divmod(axis, setting.items)
        others = math.prod(flow.masses[cells[k]] for k, flow in enumerate(seats) if k != bidder)
        summands, constant = seats[bidder].weight(item, cells[bidder], way)
        return [(variables, c * others) for variables, c in summands], constant * others

    _price_supply(program, setting, copies, weight)
    solution = approximate(program.matrices(), effort)
    exact = {histogram: flow.exact(solution) for histogram, flow in flows.items()}
    own = tuple(exact[histogram] for histogram in setting.marginals)
    return InterimFlows((own,), _pieces(setting, int(copies.sum())), together=True)
