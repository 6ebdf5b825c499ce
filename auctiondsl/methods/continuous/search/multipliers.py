"""A flow's multipliers as the variables of a program, and their repair into an exact flow."""

import itertools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auctiondsl.exact.numbers import Index, Ints, Rationals
from auctiondsl.lp.floats import Floats
from auctiondsl.methods.continuous.arrays import power_of_two, rounded_up, scaled, shifted
from auctiondsl.methods.continuous.bounds.flows import AXIS_TERMS, Flow, Layer, down
from auctiondsl.methods.continuous.search.programs import (
    ABSENT,
    GridProgram,
    Summand,
    floats,
    orbits,
    read_off,
)
from auctiondsl.methods.continuous.setting import Cuts, Setting, swaps

#: Multipliers are rounded to about this many bits of the mean cell's chance.
_BITS = 20
#: A small cost on the terms for convexity. Of equal proofs it picks one with plain virtual values.
_TOLL = 1e-4
_MOST_ITEMS_WITH_LIES = 4


class Partition(NamedTuple):
    cuts: tuple[Cuts, ...]
    masses: Rationals
    #: Orders of the axes that change neither. An optimal flow need not tell them apart.
    symmetries: list[tuple[int, ...]]

    @classmethod
    def of(cls, cuts: tuple[Cuts, ...], masses: Rationals, items: int) -> "Partition":
        orders = [
            order
            for order in swaps(len(cuts) // items, items)
            if tuple(cuts[axis] for axis in order) == cuts
            and np.array_equal(masses.numerators, masses.numerators.transpose(order))
        ]
        return cls(cuts, masses, orders)

    def representatives(self) -> tuple[Index, Index]:
        """One cell of each set that the symmetries exchange, and how many the set has."""
        places = np.arange(self.masses.numerators.size).reshape(self.masses.numerators.shape)
        labels = orbits(places.shape, (places.transpose(order) for order in self.symmetries))
        return np.unique(labels, return_index=True, return_counts=True)[1:]


def terms_for(bidders: int, items: int, convex: bool) -> list[Layer]:
    """The flows, and if `convex` the ironing and the lies that move two values by a cell each."""
    axes = range(bidders * items)
    names = AXIS_TERMS if convex else ["flow"]
    terms = [Layer(name, down(axis, len(axes))) for name in names for axis in axes]
    if convex and items <= _MOST_ITEMS_WITH_LIES:
        terms += [
            Layer("lie", tuple({i + j: a, i + k: b}.get(axis, 0) for axis in axes))
            for i in axes[::items]
            for j, k in itertools.combinations(range(items), 2)
            for a, b in itertools.product((-1, 1), repeat=2)
        ]
    return terms


class Multipliers:
    """Values are in units of `top`, and chances in units of the mean cell's.

    The variables of flows and lies are in units of `reach`, the cells that they typically cross.
    """

    def __init__(
        self,
        program: GridProgram,
        setting: Setting,
        grid: Partition,
        convex: bool,
    ) -> None:
        cuts, masses, self.orders = grid
        items, top = setting.items, setting.top or Fraction(1)
        terms = terms_for(len(cuts) // items, items, convex)
        self.cuts, self.items, self.top = cuts, items, top
        self.exact_masses, self.shape = masses, masses.numerators.shape
        self.masses = floats(scaled(masses, math.prod(self.shape))).ravel()
        self.values = [np.array([float(cut / top) for cut in axis]) for axis in cuts]
        self.reach = float(max(self.shape))
        self.cells = np.arange(len(self.masses))
        self.variables: dict[Layer, Index] = {}
        for name in dict.fromkeys(term.name for term in terms):
            self._declare(program, [term for term in terms if term.name == name])
        self.chosen, self.copies = grid.representatives()
        for first in range(0, len(cuts), items):
            self._conserve(program, range(first, first + items))

    def _declare(self, program: GridProgram, terms: list[Layer]) -> None:
        places = np.arange(len(terms) * len(self.cells)).reshape(len(terms), *self.shape)
        images = (
            np.stack([places[terms.index(t.mirrored(order))].transpose(order) for t in terms])
            for order in self.orders
        )
        labels = orbits(places.shape, images).reshape(len(terms), -1)
        at_edge = np.array([self._moved(self.cells, term.step) == ABSENT for term in terms])
        name = terms[0].name
        if name == "flow":
            # Inside the grid a flow may run either way, but it can only leave it.
            inside = program.shared(_renumbered(labels, ~at_edge), free=True)
            variables = np.maximum(inside, program.shared(_renumbered(labels, at_edge)))
        else:
            variables = program.shared(labels if name == "bend" else _renumbered(labels, ~at_edge))
            program.minimise(variables, _TOLL)
        self.variables.update(zip(terms, variables, strict=True))

    def _moved(self, cells: Index, step: Sequence[int]) -> Index:
        places = np.array(np.unravel_index(cells, self.shape)) + np.array(step)[:, None]
        inside = ((places >= 0) & (places < np.array(self.shape)[:, None])).all(axis=0)
        return np.where(inside, np.ravel_multi_index(tuple(places), self.shape, "clip"), ABSENT)

    def _at(self, term: Layer, cells: Index) -> Index:
        if term not in self.variables:
            return np.full(len(cells), ABSENT)
        return np.where(cells == ABSENT, ABSENT, self.variables[term][cells])

    def _arriving(self, term: Layer, cells: Index) -> Index:
        return self._at(term, self._moved(cells, [-s for s in term.step]))

    def _carriers(self, axes: range) -> list[Layer]:
        moving = (term for term in self.variables if term.name in ("flow", "lie"))
        return [term for term in moving if any(term.step[axis] for axis in axes)]

    def _conserve(self, program: GridProgram, axes: range) -> None:
        net: list[Summand] = []
        for term in self._carriers(axes):
            net += [(self._at(term, self.chosen), 1.0), (self._arriving(term, self.chosen), -1.0)]
        program.require(net, self.masses[self.chosen] / self.reach, stress=self.reach)

    def weight(self, axis: int, cells: Index, way: float) -> tuple[list[Summand], Floats]:
        """An axis's weight, that far across each cell: its variable part, and its constant."""
        step, values = down(axis, len(self.cuts)), self.values[axis]
        place = np.unravel_index(cells, self.shape)[axis]
        widths, points = np.diff(values), (1 - way) * values[:-1] + way * values[1:]
        flow, iron, bend = (Layer(name, step) for name in AXIS_TERMS)
        summands: list[Summand] = [
            (self._at(flow, cells), -(1 - way) * self.reach * widths[place]),
            (self._arriving(flow, cells), -way * self.reach * widths[place]),
        ]
        if iron in self.variables:
            summands += [
                (self._at(iron, cells), 1 - way),
                (self._arriving(iron, cells), -way),
                (self._at(bend, cells), 2 * way - 1),
            ]
        for term in self.variables:
            if term.name == "lie" and term.step[axis]:
                truth = points.take(place - term.step[axis], mode="clip")
                summands.append((self._arriving(term, cells), self.reach * (points[place] - truth)))
        return summands, self.masses[cells] * points[place]

    def exact(self, solution: Floats) -> Flow:
        """The solution rounded to rationals, and mended so that no cell sends more than it has."""
        unit = power_of_two(Fraction(1, len(self.cells))) / 2**_BITS
        grains = float(1 / (unit * len(self.cells)))
        whole = {}
        for term, variables in self.variables.items():
            size = self.reach if term.name in ("flow", "lie") else 1 / 2
            amounts = read_off(solution, variables).reshape(self.shape)
            whole[term] = np.rint(amounts * size * grains).astype(np.int64)
        supplies = -rounded_up(scaled(self.exact_masses, -1), unit).numerators
        for first in range(0, len(self.cuts), self.items):
            axes = range(first, first + self.items)
            _mend({term: whole[term] for term in self._carriers(axes)}, supplies, axes)
        amounts_by_term = {
            term: scaled(
                Rationals(array), unit if term.name in ("flow", "lie") else unit * self.top
            )
            for term, array in whole.items()
            if array.any()
        }
        return Flow(self.cuts, amounts_by_term)


def _renumbered(labels: Index, kept: Index) -> Index:
    numbers = np.full(labels.shape, ABSENT)
    numbers[kept] = np.unique(labels[kept], return_inverse=True)[1]
    return numbers


def _spare(carriers: dict[Layer, Ints], supplies: Ints) -> Ints:
    spare = supplies.copy()
    for term, amounts in carriers.items():
        spare += shifted(Rationals(amounts.view()), term.step).numerators - amounts
    return spare


def _mend(carriers: dict[Layer, Ints], supplies: Ints, axes: range) -> None:
    """Change one bidder's flows, in place, so that nothing is overdrawn.

    What cells keep and what leaves the grid are scaled down to what there is. The flows through the
    inner faces, which may have either sign, then carry each cell's difference to the first cell.
    """
    flows = {axis: carriers[Layer("flow", down(axis, supplies.ndim))] for axis in axes}
    leaving = [np.moveaxis(np.moveaxis(flows[axis], axis, 0)[:1], 0, axis) for axis in axes]
    kept = _spare(carriers, supplies).clip(0)
    sinks = [kept, *leaving]
    used = sum(sink.sum(axis=tuple(axes), keepdims=True) for sink in sinks)
    there = supplies.sum(axis=tuple(axes), keepdims=True)
    factor = np.where(used > there, there / np.maximum(used, 1) * (1 - 1e-12), 1)
    for sink in sinks:
        sink[...] = np.floor(sink * factor)
    surplus = _spare(carriers, supplies) - kept
    face = [slice(None)] * supplies.ndim
    for axis in axes:
        above = np.flip(np.flip(surplus, axis).cumsum(axis), axis)
        np.moveaxis(flows[axis][tuple(face)], axis, 0)[1:] += np.moveaxis(above, axis, 0)[1:]
        surplus, face[axis] = above.take([0], axis), slice(1)
