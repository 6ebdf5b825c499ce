"""Multipliers on the truthfulness of bidders with continuous values, and the weights they give."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from auctiondsl.certificates.require import require
from auctiondsl.exact.numbers import Rationals
from auctiondsl.methods.continuous.arrays import (
    added,
    along,
    less,
    multiplied,
    nowhere_negative,
    scaled,
    shifted,
    summed,
)
from auctiondsl.methods.continuous.setting import Cuts

#: How many cells to move along each axis.
Step = tuple[int, ...]
#: The terms that belong to an axis. Their step is one cell down it.
AXIS_TERMS = ("flow", "iron", "bend")


class Layer(NamedTuple):
    """A family of multipliers, with one for each cell.

    flow: what leaves the cell through its lower face.
    iron, bend: the ironing function at that face, and its middle Bernstein coefficient in the cell.
    lie: the multiplier on the lie from each point of the cell to the like point one step away.
    """

    name: str
    step: Step

    def mirrored(self, order: Sequence[int]) -> "Layer":
        return Layer(self.name, tuple(self.step[axis] for axis in order))


def down(axis: int, axes: int) -> Step:
    return tuple(-1 if k == axis else 0 for k in range(axes))


@dataclass(frozen=True, eq=False)
class Flow:
    cuts: tuple[Cuts, ...]
    #: A term that is left out is 0.
    amounts: Mapping[Layer, Rationals]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis) - 1 for axis in self.cuts)

    def ends(self, axis: int) -> tuple[Rationals, Rationals]:
        """The value at each cell's lower face, and at its upper one."""
        cuts, axes = self.cuts[axis], len(self.cuts)
        return along(axis, axes, cuts[:-1]), along(axis, axes, cuts[1:])


class Weight(NamedTuple):
    """A cell's chance times a virtual value. It is linear from one face to the opposite one."""

    low: Rationals
    high: Rationals


def require_cuts(cuts: Sequence[Cuts]) -> None:
    in_order = all(axis[0] >= 0 and list(axis) == sorted(axis) for axis in cuts)
    require("grid-order", in_order, "the cuts of a grid are negative or out of order")


def checked_weights(flow: Flow, masses: Rationals, items: int) -> list[Weight]:
    """For each axis, weights on the chance of its item that bound the revenue from its bidder."""
    fault = "the prior is not uniform on each cell of the grid, or reaches outside it"
    require("grid-fits", summed(masses) == 1, fault)
    for term, amounts in flow.amounts.items():
        _check_term(term, amounts, items)
    for first in range(0, len(flow.cuts), items):
        own = [term for term in flow.amounts if any(term.step[first : first + items])]
        spare = added(masses, *(_net_inflow(term, flow.amounts[term]) for term in own))
        fault = "a cell sends out more than its own chance and all that it receives"
        require("flow-conserved", nowhere_negative(spare), fault)
    return [_weight(flow, masses, axis) for axis in range(len(flow.cuts))]


def _check_term(term: Layer, amounts: Rationals, items: int) -> None:
    if term.name == "flow":
        lowest = amounts.numerators.take([0], term.step.index(-1))
        fault = "a flow enters through the lowest face of the grid"
        require("flow-boundary", (lowest >= 0).all(), fault)
        return
    fault = f'a multiplier of the kind "{term.name}" is negative'
    require("flow-sign", nowhere_negative(amounts), fault)
    if term.name == "lie":
        liars = {axis // items for axis, cells in enumerate(term.step) if cells}
        require("flow-one-liar", len(liars) == 1, "a lie must change just one bidder's bid")


def _net_inflow(term: Layer, amounts: Rationals) -> Rationals:
    if term.name not in ("flow", "lie"):
        return scaled(amounts, 0)
    return less(shifted(amounts, term.step), amounts)


def _weight(flow: Flow, masses: Rationals, axis: int) -> Weight:
    step, (bottom, top) = down(axis, len(flow.cuts)), flow.ends(axis)
    nothing, width = scaled(masses, 0), less(top, bottom)
    through, iron, bend = (flow.amounts.get(Layer(name, step), nothing) for name in AXIS_TERMS)
    # A cell's upper face is the lower face of the next. At the top of the grid all terms are 0.
    through_top, iron_top = shifted(through, step), shifted(iron, step)
    low = less(multiplied(masses, bottom), multiplied(width, through))
    high = less(multiplied(masses, top), multiplied(width, through_top))
    low = less(low, scaled(less(bend, iron), 2))
    high = less(high, scaled(less(iron_top, bend), 2))
    for term, amounts in flow.amounts.items():
        if term.name == "lie" and term.step[axis]:
            low = added(low, _overstatement(amounts, term.step, bottom))
            high = added(high, _overstatement(amounts, term.step, top))
    return Weight(low, high)


def _overstatement(amounts: Rationals, step: Step, value: Rationals) -> Rationals:
    """At each report: the multiplier of the lie that leads there, times report less true value."""
    reported = multiplied(shifted(amounts, step), value)
    return less(reported, shifted(multiplied(amounts, value), step))
