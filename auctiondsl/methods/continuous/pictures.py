"""The regions of a mechanism and the virtual values of a proof, as pictures."""

import itertools
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from auctiondsl.certificates.proofs import Certificate
from auctiondsl.methods.continuous.mechanisms.dominant import MeshAuction
from auctiondsl.methods.continuous.mechanisms.menus import BuyerMenu
from auctiondsl.methods.continuous.mechanisms.running import ContinuousMechanism
from auctiondsl.methods.continuous.mechanisms.scores import LinearScoreAuction
from auctiondsl.methods.continuous.mechanisms.tiers import TierAuction
from auctiondsl.methods.continuous.setting import Setting, coarsest_cuts, setting_of
from auctiondsl.methods.continuous.views import VirtualValues, against, first_offer, virtual_values
from auctiondsl.presentation.blocks import Figure, Picture
from auctiondsl.presentation.drawing import (
    BLANK,
    COLOURS,
    Floats,
    Unit,
    canvas,
    colour_of,
    finished,
    floats,
)
from auctiondsl.presentation.labels import clipped, option_letter
from auctiondsl.presentation.text import bidder_name, item_name
from auctiondsl.problem.auction import Auction

_PIXELS = 300
#: A region that is a smaller part of the picture gets no letter.
_LETTERED = 0.002


class _Plane:
    """Two of the values in a profile, over the range of the prior."""

    def __init__(self, auction: Auction) -> None:
        setting = setting_of(auction)
        self.unit = Unit.fitting(setting.top)
        cuts = [axis for own in setting.marginals[:2] for axis in coarsest_cuts(own)][:2]
        margin = setting.top / 20 or Fraction(1)
        self.ranges = [(a[0], a[-1] if a[-1] > a[0] else a[0] + margin) for a in cuts]
        namer = item_name if setting.items > 1 else bidder_name
        self.names = [f"value of {clipped(namer(auction, k), 24)}" for k in range(len(cuts))]

    def scale(self, amounts: Sequence[Fraction]) -> Floats:
        return np.array(list(map(self.unit.of, amounts)))

    def pixels(self, axis: int) -> list[Fraction]:
        low, high = self.ranges[axis]
        # The two axes are sampled a little apart, or equal bids would show as a line of ties.
        return [low + (high - low) * (3 * k + 1 + axis) / (3 * _PIXELS) for k in range(_PIXELS)]

    def label(self, axes: Any) -> None:
        across, up = map(self.unit.label, self.names)
        axes.set(xlabel=across, ylabel=up, facecolor=BLANK)

    def regions(self, title: str, picked: Any, names: Sequence[str], alt: str) -> Picture:
        """`picked[row, column]` counts from 1, and is 0 where nothing is sold."""
        across, up = np.meshgrid(*(self.scale(self.pixels(axis)) for axis in (0, 1)))
        with canvas(title) as axes:
            for k, name in enumerate(names):
                if (inside := picked == k + 1).any():
                    axes.contourf(across, up, inside, [0.5, 1.5], colors=[colour_of(k)])
                if inside.mean() > _LETTERED:
                    centre = across[inside].mean(), up[inside].mean()
                    axes.text(*centre, name, ha="center", va="center", weight="bold")
            self.label(axes)
            return finished(axes, alt)


def mechanism_figures(mechanism: ContinuousMechanism) -> Iterator[Figure]:
    setting = mechanism.setting
    if isinstance(mechanism, BuyerMenu) and setting.items == 2:
        yield _menu_regions(mechanism)
    elif isinstance(mechanism, LinearScoreAuction) and (setting.bidders, setting.items) == (2, 1):
        yield _winners_by_score(mechanism)
    elif isinstance(mechanism, MeshAuction) and (setting.bidders, setting.items) == (2, 1):
        yield _winners_by_segment(mechanism)
    elif isinstance(mechanism, MeshAuction | TierAuction) and setting.items == 2:
        yield _chances_by_triangle(mechanism)


def _menu_regions(menu: BuyerMenu) -> Figure:
    plane = _Plane(menu.auction)
    values = np.meshgrid(*(plane.scale(plane.pixels(axis)) for axis in (0, 1)))
    utilities = [
        float(first) * values[0] + float(second) * values[1] - plane.unit.of(price)
        for (first, second), price in menu.options
    ]
    picked = np.argmax([np.zeros_like(values[0]), *utilities], axis=0)
    letters = list(map(option_letter, range(len(menu.options))))
    alt = f"The plane of her two values, divided among the {len(letters)} options of her menu."
    picture = plane.regions("The option that each type picks", picked, letters, alt)
    return Figure(
        "The menu's regions, lettered as in its table. In grey she buys nothing.", [picture]
    )


def _winners_by_score(mechanism: LinearScoreAuction) -> Figure:
    plane = _Plane(mechanism.auction)
    lines = [
        [plane.unit.of(s.at(bid)) if bid >= s.reserve else -np.inf for bid in plane.pixels(axis)]
        for sale in mechanism.sales
        for axis, s in enumerate(sale.scores)
    ]
    first, second = np.meshgrid(*(lines or [[-np.inf] * _PIXELS] * 2))
    shared = (first == second) | (mechanism.setting.units > 1) & (
        np.minimum(first, second) > -np.inf
    )
    unsold = np.maximum(first, second) == -np.inf
    picked = np.select([unsold, shared, first > second], [0, 3, 1], 2)
    names = [clipped(bidder_name(mechanism.auction, i), 16) for i in (0, 1)]
    names.append("both" if mechanism.setting.units > 1 else "a tie")
    picture = plane.regions("Who wins", picked, names, "The two bids, divided by who wins.")
    return Figure("Who wins at each pair of bids. In grey nothing is sold.", [picture])


def _shaded(plane: _Plane, title: str, draw: Any, alt: str) -> Picture:
    with canvas(title) as axes:
        axes.figure.colorbar(draw(axes), aspect=28).outline.set_visible(False)
        plane.label(axes)
        return finished(axes, alt)


_CHANCES = {"cmap": "Blues", "vmin": 0, "vmax": 1, "rasterized": True}


def _winners_by_segment(mechanism: MeshAuction) -> Figure:
    plane, pictures = _Plane(mechanism.auction), []
    cuts = [plane.scale(mesh.cuts[0]) for mesh in mechanism.meshes]
    for bidder, utility in enumerate(mechanism.utilities):
        (chances,) = utility.chances
        table = floats(chances.numerators.ravel(), chances.denominator)
        table = np.moveaxis(table.reshape(chances.numerators.shape), 0, 1 - bidder)
        title = f"The chance that {bidder_name(mechanism.auction, bidder)} wins"
        draw = partial(_cells, cuts, table, _CHANCES)
        pictures.append(_shaded(plane, title, draw, f"{title}, by the two bids."))
    return Figure("Who wins at each pair of bids.", pictures)


def _cells(cuts: Sequence[Floats], table: Floats, style: dict[str, Any], axes: Any) -> Any:
    return axes.pcolormesh(*cuts, table, **style)


def _triangles(points: Sequence[Floats], corners: Any, shades: list[float], axes: Any) -> Any:
    return axes.tripcolor(*points, corners, facecolors=shades, **_CHANCES)


def _chances_by_triangle(mechanism: MeshAuction | TierAuction) -> Figure:
    auction, (mesh, options, rivals) = mechanism.auction, first_offer(mechanism)
    plane, vertices = _Plane(auction), np.arange(mesh.vertices)
    points = [plane.scale(mesh.coordinate(item, vertices).fractions()) for item in (0, 1)]
    corners = [np.unique(ends) for ends in mesh.sides]
    pictures = []
    for item in (0, 1):
        title = f"Her chance of {item_name(auction, item)}"
        shades = [float(option.chances[item]) for option in options]
        draw = partial(_triangles, points, corners, shades)
        pictures.append(_shaded(plane, title, draw, f"{title}, by her two values."))
    when = against(rivals) if isinstance(mechanism, MeshAuction) else " on average over her rivals"
    return Figure(f"What {bidder_name(auction, 0)} gets{when}.", pictures)


def virtual_value_figures(certificate: Certificate[Any, Any]) -> Iterator[Figure]:
    auction, setting = certificate.auction, setting_of(certificate.auction)
    if setting.items > 2:
        return
    plane, view = _Plane(auction), virtual_values(setting, certificate.proof)
    caption = f"The virtual values of {bidder_name(auction, 0)} in the proof{against(view.rivals)}."
    if setting.items == 1:
        yield Figure(caption, [_virtual_line(plane, view)])
    else:
        pictures = [_virtual_map(auction, setting, plane, view, item) for item in (0, 1)]
        yield Figure(f"{caption} An item is worth selling only where they are blue.", pictures)


def _virtual_line(plane: _Plane, view: VirtualValues) -> Picture:
    with canvas("Virtual value") as axes:
        for cell, ends in enumerate(itertools.pairwise(view.cuts[0])):
            if virtual := view.across(0, (cell,)):
                marker = "o" if ends[0] == ends[1] else ""
                axes.plot(plane.scale(ends), plane.scale(virtual), color=COLOURS[0], marker=marker)
        axes.axhline(0, color="#888888", linewidth=0.6)
        axes.set(xlabel=plane.unit.label("value"), ylabel=plane.unit.label("virtual value"))
        return finished(axes, "Her virtual value, by her value.")


def _virtual_map(
    auction: Auction, setting: Setting, plane: _Plane, view: VirtualValues, item: int
) -> Picture:
    table = np.full(view.masses.numerators.shape, np.nan)
    for cell in np.ndindex(table.shape):
        if ends := view.across(item, cell):
            table[cell] = plane.unit.of((ends[0] + ends[1]) / 2)
    top = plane.unit.of(setting.top) or 1
    style = {"cmap": "RdBu", "vmin": -top, "vmax": top, "rasterized": True}
    title = f"Virtual value of {item_name(auction, item)}"
    draw = partial(_cells, list(map(plane.scale, view.cuts)), table.T, style)
    return _shaded(plane, title, draw, f"{title}, by her two values.")
