"""The report's figures: the prior, and who wins and pays what. Floats here only colour cells."""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from auctiondsl.exact.grid import Grid
from auctiondsl.exact.lines import Along
from auctiondsl.exact.numbers import Index, times
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import TableMechanism
from auctiondsl.presentation.blocks import Figure, Picture
from auctiondsl.presentation.drawing import (
    BLANK,
    COLOURS,
    OUTLINED,
    Floats,
    Scale,
    Unit,
    bar_chart,
    floats,
    heat_map,
    winner_map,
)
from auctiondsl.presentation.labels import goes_by_number, type_label
from auctiondsl.presentation.text import bidder_name, some
from auctiondsl.problem.auction import Auction, scaled_values
from auctiondsl.problem.types import Type
from auctiondsl.reporting.listed.regions import regions_figure

Stored = PriceMechanism | TableMechanism

#: The most cells along a side of a map: of the prior, of prices, and of a table of lotteries,
#: whose cells are worked out one at a time.
_PRIOR_SIDE, _PRICE_SIDE, _TABLE_SIDE = 100, 500, 24
_SLICES = 4
#: A larger share would overflow a float.
_LARGEST = 10**300
_BY_RANK = "Types are spaced evenly, in order."


def _labels(auction: Auction, values: Sequence[Type], places: Iterable[int]) -> list[str]:
    if not isinstance(values[0], Fraction) and goes_by_number(auction):
        return [f"#{k + 1}" for k in places]
    return [type_label(auction, values[k]) for k in places]


@dataclass(frozen=True)
class _Coordinate:
    """What varies over the prior: a bidder's type, or a lone buyer's value for an item."""

    name: str
    values: Sequence[Type]
    #: The place in `values` of each profile.
    places: Index

    def binned(self, auction: Auction) -> tuple[Scale, Index]:
        step = math.ceil(len(self.values) / _PRIOR_SIDE)
        labels = _labels(auction, self.values, range(0, len(self.values), step))
        return Scale(self.name, labels), self.places // step


def _coordinates(auction: Auction) -> list[_Coordinate]:
    """The first three, at most."""
    joint = auction.joint
    if len(joint.types) > 1 or not isinstance(joint.types[0][0], tuple):
        return [
            _Coordinate(f"type of {bidder_name(auction, i)}", types, joint.index[:, i])
            for i, types in enumerate(joint.types[:3])
        ]
    coordinates = []
    for j, item in enumerate(auction.items[:3]):
        column = np.array([values[j] for values in joint.types[0]], dtype=object)
        values, places = np.unique(column, return_inverse=True)
        name = f"value of {'item ' * item.isdigit()}{item}"
        coordinates.append(_Coordinate(name, values.tolist(), places))
    return coordinates


def prior_figure(auction: Auction) -> Figure:
    coordinates = _coordinates(auction)
    chances = floats(auction.joint.weights, auction.joint.total)
    binned = [coordinate.binned(auction) for coordinate in coordinates]
    pictures = []
    for (x, across), (y, up) in itertools.combinations(binned, 2):
        shape = len(y.labels), len(x.labels)
        mass = np.bincount(up * shape[1] + across, chances, math.prod(shape)).astype(float)
        pictures.append(heat_map("Probability", x, y, mass.reshape(shape)))
    x, across = binned[0]
    title = "Marginal probability" if pictures else "Probability"
    pictures.append(bar_chart(title, x, np.bincount(across, chances).astype(float)))
    caption = (
        "The prior" + ": joint probabilities of pairs, and one marginal" * (len(binned) > 1) + "."
    )
    count = len(auction.bidders) if len(auction.bidders) > 1 else len(auction.items)
    if len(binned) == 3 < count:
        caption += f" Only the first 3 of {count:,} are drawn."
    caption += " Grey cells have probability 0." * (len(binned) > 1) + f" {_BY_RANK}"
    if any(len(coordinate.values) > _PRIOR_SIDE for coordinate in coordinates):
        caption += " Neighbouring types share a cell, which is labelled with the lowest."
    return Figure(caption, pictures)


def _amounts(mechanism: Stored, points: Index, unit: Unit) -> tuple[Floats, Floats]:
    """What each bidder gets and pays on average at some bid vectors, as [bidder, vector].

    What she gets is her share, or her number of items.
    """
    auction = mechanism.auction
    gets, pays = np.zeros((2, len(auction.bidders), len(points)))
    if isinstance(mechanism, TableMechanism):
        for k, point in enumerate(points.tolist()):
            entry = mechanism.entry(auction.bids_at(point))
            pays[:, k] = list(map(unit.of, entry.payments))
            for chance, lots in entry.lottery:
                sizes = [len(lot) if isinstance(lot, frozenset) else lot for lot in lots]
                gets[:, k] += [float(chance * min(size, _LARGEST)) for size in sizes]
        return gets, pays
    grid = auction.joint.grid
    keys = grid.keys(points)
    for i, values in enumerate(scaled_values(auction.joint)):
        offers = mechanism.offers[i]
        along, chances = Along(grid, i, offers.keys), offers.numbers
        accepted = along.below(keys)
        charges = times(chances.numerators, values.numerators[grid.own(offers.keys, i)])
        gets[i] = floats(along.sums(chances.numerators, accepted), chances.denominator)
        money = chances.denominator * values.denominator * unit.size
        pays[i] = floats(along.sums(charges, accepted), money)
    return gets, pays


def _money(mechanism: Stored) -> Unit:
    if isinstance(mechanism, PriceMechanism):
        return Unit.fitting(max(axis[-1] for axis in mechanism.auction.axes))
    payments = (abs(p) for entry in mechanism.entries.values() for p in entry.payments)
    return Unit.fitting(max(payments, default=Fraction(0)))


def _gets(auction: Auction) -> str:
    names = {"single-item": "Chance of winning", "single-parameter": "Expected share"}
    return names.get(auction.valuation, "Expected number of items")


def _spread(count: int, most: int) -> Index:
    """Up to `most` places among `count`, evenly spaced from the first to the last."""
    return np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)


def _bids(auction: Auction, bidder: int, places: Index) -> Scale:
    labels = _labels(auction, auction.axes[bidder], places.tolist())
    return Scale(f"bid of {bidder_name(auction, bidder)}", labels)


def _slices(auction: Auction) -> tuple[list[tuple[int, ...]], int]:
    """Bids of the third and later bidders that span the prior, and how many there are in all."""
    rest = auction.support[:, 2:]
    if not rest.shape[1]:
        return [()], 1
    keys = Grid([len(axis) for axis in auction.axes[2:]]).keys(rest)
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    chosen = np.arange(len(first))
    if len(first) > _SLICES:
        mass = np.cumsum(np.bincount(which, floats(auction.joint.weights, auction.joint.total)))
        chosen = np.unique(np.searchsorted(mass, (np.arange(_SLICES) + 0.5) / _SLICES))
    return [tuple(rest[first[k]].tolist()) for k in chosen], len(first)


class _Maps:
    """The first two bidders' bids across and up, with any others' held fixed."""

    def __init__(self, mechanism: Stored) -> None:
        self.auction = auction = mechanism.auction
        side = _PRICE_SIDE if isinstance(mechanism, PriceMechanism) else _TABLE_SIDE
        side = side if len(auction.bidders) == 2 else min(side, _PRIOR_SIDE)
        across, up = (_spread(len(axis), side) for axis in auction.axes[:2])
        self.x, self.y = _bids(auction, 0, across), _bids(auction, 1, up)
        self.slices, count = _slices(auction)
        self.unit = _money(mechanism)
        points = [
            (a, b, *rest) for rest in self.slices for b in up.tolist() for a in across.tolist()
        ]
        shape = len(auction.bidders), len(self.slices), len(up), len(across)
        self.gets, self.pays = (
            amounts.reshape(shape) for amounts in _amounts(mechanism, np.array(points), self.unit)
        )
        self.remarks = f" {_BY_RANK}"
        if max(map(len, auction.axes[:2])) > side:
            self.remarks += f" At most {side} of each bidder's types are drawn."
        if count > len(self.slices):
            self.remarks += (
                f" These are {len(self.slices)} of {count:,} slices, at quantiles of the prior."
            )

    def _title(self, k: int) -> str:
        auction, rest = self.auction, self.slices[k]
        bids = [_labels(auction, auction.axes[i], [place])[0] for i, place in enumerate(rest, 2)]
        who = f"{bidder_name(auction, 2)} bids" if len(rest) == 1 else "The others bid"
        return f"{who} {some(bids)}"

    def _heat(self, titles: Sequence[str], layers: Floats) -> list[Picture]:
        span = min(layers.min(), 0), layers.max()
        pairs = zip(titles, layers, strict=True)
        return [heat_map(title, self.x, self.y, layer, span) for title, layer in pairs]

    def _winners(self, k: int, title: str) -> Picture:
        chances = self.gets[:, k]
        areas = (
            f"{bidder_name(self.auction, i)} wins {layer.mean():.0%}"
            for i, layer in enumerate(chances)
        )
        alt = f"Map of the winner. {title}. Of the bids drawn, {', '.join(areas)}."
        return winner_map(title, self.x, self.y, chances, alt)

    def figures(self) -> Iterator[Figure]:
        auction, slices = self.auction, range(len(self.slices))
        names = [bidder_name(auction, i) for i in range(len(auction.bidders))]
        pair, paid = len(names) == 2, self.unit.label("expected payment")
        titles = [] if pair else list(map(self._title, slices))
        if auction.valuation == "single-item":
            split = max(self.gets.shape[2:]) <= OUTLINED
            how = "A cell is split by the chances." if split else "A lottery blends the colours."
            how = f" {how}" * bool(((self.gets > 0) & (self.gets < 1)).any())
            legend = [*zip(COLOURS, names, strict=False), (BLANK, "no sale")]
            winners = [self._winners(k, "Who wins" if pair else titles[k]) for k in slices]
            if pair:
                winners += self._heat([f"Total {paid}"], self.pays.sum(axis=0))
            caption = "Who wins, and what the seller is paid." if pair else "Who wins."
            yield Figure(f"{caption}{how}{self.remarks}", winners, legend)
        elif pair:
            caption = f"{_gets(auction)} of each bidder. Grey is 0.{self.remarks}"
            yield Figure(caption, self._heat([f"What {n} gets" for n in names], self.gets[:, 0]))
        else:
            caption = f"{_gets(auction)} of {names[0]}. Grey is 0.{self.remarks}"
            yield Figure(caption, self._heat(titles, self.gets[0]))
        if not pair:
            caption = f"The bidders' total {paid}, on the same slices. Grey is 0."
            yield Figure(caption, self._heat(titles, self.pays.sum(axis=0)))
        elif auction.valuation != "single-item" or not auction.ex_post:
            caption = f"Each bidder's {paid}. Grey is 0."
            yield Figure(caption, self._heat([f"What {n} pays" for n in names], self.pays[:, 0]))


def _by_own_type(mechanism: Stored) -> Figure:
    """What the first bidder gets and pays, on average over any others' bids."""
    auction, unit = mechanism.auction, _money(mechanism)
    chances = floats(auction.joint.weights, auction.joint.total)
    coordinate = _Coordinate(
        f"type of {bidder_name(auction, 0)}", auction.joint.types[0], auction.joint.index[:, 0]
    )
    x, places = coordinate.binned(auction)
    mass = np.maximum(np.bincount(places, chances), np.finfo(float).tiny)
    titles = _gets(auction), unit.label("Expected payment")
    pictures = [
        bar_chart(title, x, np.bincount(places, chances * amounts[0]) / mass)
        for title, amounts in zip(titles, _amounts(mechanism, auction.support, unit), strict=True)
    ]
    averaged = ", on average over the others' bids" * (len(auction.bidders) > 1)
    caption = f"What {bidder_name(auction, 0)} gets and pays, by her type{averaged}. {_BY_RANK}"
    return Figure(caption, pictures)


def mechanism_figures(mechanism: Stored) -> Iterator[Figure]:
    auction = mechanism.auction
    if 2 <= len(auction.bidders) <= len(COLOURS):
        yield from _Maps(mechanism).figures()
    elif (
        isinstance(mechanism, TableMechanism)
        and len(auction.bidders) == 1
        and len(auction.items) == 2
        and isinstance(auction.axes[0][0], tuple)
    ):
        yield regions_figure(mechanism)
    else:
        yield _by_own_type(mechanism)
