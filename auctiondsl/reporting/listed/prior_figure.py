"""The prior as pictures, and the axes that pictures of a mechanism share with it."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from auctiondsl.exact.numbers import Index
from auctiondsl.presentation.blocks import Figure
from auctiondsl.presentation.drawing import Scale, bar_chart, floats, heat_map
from auctiondsl.presentation.labels import goes_by_number, type_format, type_label
from auctiondsl.presentation.text import bidder_name, item_name, type_noun
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Type

#: The most cells along a side of a map.
SIDE = 100
BY_RANK = "Types are spaced evenly, in order."


def axis_labels(auction: Auction, values: Sequence[Type], places: Iterable[int]) -> list[str]:
    if not isinstance(values[0], Fraction) and goes_by_number(auction):
        return [f"#{k + 1}" for k in places]
    write = type_format(auction)
    return [type_label(auction, values[k], write) for k in places]


@dataclass(frozen=True)
class Coordinate:
    """What varies over the prior: a bidder's type, or one number in a lone buyer's."""

    name: str
    values: Sequence[Type]
    #: The place in `values` of each profile.
    places: Index

    @classmethod
    def of_bidder(cls, auction: Auction, bidder: int) -> "Coordinate":
        name = f"{type_noun(auction)} of {bidder_name(auction, bidder)}"
        return cls(name, auction.joint.types[bidder], auction.joint.index[:, bidder])

    def binned(self, auction: Auction) -> tuple[Scale, Index]:
        """An axis of at most `SIDE` cells, and each profile's cell. Costs rise along it too."""
        order, places = range(len(self.values)), self.places
        if auction.procurement is not None:
            order, places = order[::-1], len(order) - 1 - places
        step = math.ceil(len(order) / SIDE)
        return Scale(self.name, axis_labels(auction, self.values, order[::step])), places // step


def part_name(auction: Auction, part: int) -> str:
    """What one number in a type stands for."""
    if auction.general:
        return f"type[{part + 1}]"
    return f"{'value' if auction.procurement is None else 'cost'} of {item_name(auction, part)}"


def _coordinates(auction: Auction) -> tuple[list[Coordinate], int]:
    """The first three at most, and how many there are."""
    joint = auction.joint
    if joint.bidders > 1 or not (count := shared_length(joint.types[0])):
        first = range(min(joint.bidders, 3))
        return [Coordinate.of_bidder(auction, i) for i in first], joint.bidders
    coordinates = []
    for j in range(min(count, 3)):
        column = np.array([values[j] for values in joint.types[0]], dtype=object)
        values, places = np.unique(column, return_inverse=True)
        coordinates.append(Coordinate(part_name(auction, j), values.tolist(), places))
    return coordinates, count


def shared_length(types: Sequence[Type]) -> int:
    """How many numbers each type lists, or 0 unless all are lists of one length."""
    lengths = {len(value) if isinstance(value, tuple) else 0 for value in types}
    return lengths.pop() if len(lengths) == 1 else 0


def prior_figure(auction: Auction) -> Figure:
    coordinates, count = _coordinates(auction)
    chances = floats(auction.joint.weights, auction.joint.total)
    binned = [coordinate.binned(auction) for coordinate in coordinates]
    pictures = []
    for (x, across), (y, up) in itertools.combinations(binned, 2):
        shape = len(y.labels), len(x.labels)
        mass = np.bincount(up * shape[1] + across, chances, math.prod(shape)).astype(float)
        pictures.append(heat_map("Probability", x, y, mass.reshape(shape)))
    x, across = binned[0]
    title, caption = "Probability", "The prior."
    if pictures:
        title = "Marginal probability"
        caption = "The prior: joint probabilities of pairs, and one marginal. Grey is 0."
    pictures.append(bar_chart(title, x, np.bincount(across, chances).astype(float)))
    if count > len(binned):
        caption += f" Only the first {len(binned)} of {count:,} are drawn."
    caption += f" {BY_RANK}"
    if any(len(coordinate.values) > SIDE for coordinate in coordinates):
        caption += " Neighbouring types share a cell, which is labelled with the lowest."
    return Figure(caption, pictures)
