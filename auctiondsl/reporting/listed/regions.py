"""One buyer whose type is two numbers: their plane, divided by the option that she picks."""

from fractions import Fraction
from typing import Any

import numpy as np

from auctiondsl.exact.numbers import Index
from auctiondsl.extras import optional
from auctiondsl.mechanisms.tables import Option
from auctiondsl.presentation.blocks import Figure
from auctiondsl.presentation.drawing import BLANK, CHIP, Floats, Unit, canvas, finished, floats
from auctiondsl.presentation.labels import clipped, option_letter
from auctiondsl.problem.auction import Auction
from auctiondsl.reporting.listed.prior_figure import part_name, shared_length
from auctiondsl.reporting.listed.survey import Survey
from auctiondsl.reporting.listed.tables import option_colours

_PIXELS = 500
#: A region that is a smaller part of the picture gets no letter.
_LETTERED = 0.003
#: More types than this would hide the regions.
_DOTS = 64
_LETTER = {"ha": "center", "va": "center", "weight": "bold", "zorder": 4}


def fits_a_plane(auction: Auction) -> bool:
    return len(auction.bidders) == 1 and shared_length(auction.axes[0]) == 2


def _ends(coordinates: Floats) -> tuple[float, float]:
    """The range of the support with a margin, which is wider where there are few values."""
    distinct = np.unique(coordinates)
    low, high = distinct[0], distinct[-1]
    margin = ((high - low) or abs(high) or 1) / max(2 * (len(distinct) - 1), 4)
    return (max(low - margin, 0) if low >= 0 else low - margin), high + margin


def _utility(auction: Auction, option: Option, values: Floats, unit: Unit) -> Floats:
    utility = np.full(values.shape[1:], -unit.of(option.price))
    for chance, lot in option.lottery:
        if lot:
            held = values[sorted(lot)]
            worth = held.sum(axis=0) if auction.valuation == "additive" else held.max(axis=0)
            utility += float(chance) * worth
    return utility


def _favourites(survey: Survey, plane: Floats, unit: Unit) -> Index:
    """At each point, the position in the menu of her best option, or -1 if she walks away."""
    auction = survey.auction
    values = plane if auction.procurement is None else unit.of(auction.procurement) - plane
    best, picked = np.zeros(plane.shape[1:]), np.full(plane.shape[1:], -1)
    for k, (option, _) in enumerate(survey.menu):
        utility = _utility(auction, option, values, unit)
        picked[utility >= best] = k
        best = np.maximum(best, utility)
    return picked


def _paint_regions(axes: Any, survey: Survey, extent: tuple[float, ...], unit: Unit) -> None:
    left, right, bottom, top = extent
    sides = np.linspace(left, right, _PIXELS), np.linspace(bottom, top, _PIXELS)
    plane = np.array(np.meshgrid(*sides))
    picked = _favourites(survey, plane, unit)
    palette = optional("matplotlib.colors", "report").to_rgba_array(
        [*option_colours(survey), BLANK]
    )
    axes.imshow(palette[picked], origin="lower", extent=extent, aspect="auto")
    for k in np.unique(picked):
        inside = picked == k
        if k >= 0 and inside.mean() > _LETTERED:
            if not inside.all():
                axes.contour(*plane, inside, [0.5], colors="white", linewidths=0.7)
            centre = plane[:, inside].mean(axis=1)
            axes.text(*centre, option_letter(k), bbox=CHIP, size=8, **_LETTER)


def _dot_types(axes: Any, survey: Survey, types: Floats) -> None:
    """Each type in the colour of her option, and larger where likelier."""
    joint, colours = survey.auction.joint, np.empty(len(types), dtype=object)
    for colour, (_, places) in zip(option_colours(survey), survey.menu, strict=True):
        colours[places] = colour
    chances = floats(joint.weights, joint.total)
    areas = min(140, 20_000 / joint.size) * (0.3 + 0.7 * chances / chances.max())
    edge = 0.8 if joint.size <= _DOTS else 0.1
    style = {"edgecolors": "black", "linewidths": edge, "zorder": 3, "clip_on": False}
    axes.scatter(*types.T, areas, colours.tolist(), **style)


def regions_figure(survey: Survey) -> Figure:
    auction = survey.auction
    told = auction.told(auction.axes[0])
    unit = Unit.fitting(max(abs(number) for pair in told for number in pair) or Fraction(1))
    types = np.array([list(map(unit.of, pair)) for pair in told])
    across, up = map(_ends, types.T)
    sentences = ["The option that she picks, in the colours of the menu."]
    with canvas("") as axes:
        axes.figure.set_size_inches(4.3, 3.9)
        if not auction.on_supports:
            _paint_regions(axes, survey, (*across, *up), unit)
            sentences.append("In grey she gets nothing.")
        if auction.on_supports or len(types) <= _DOTS:
            _dot_types(axes, survey, types)
            sentences.append("Dots are the types of the prior, larger where likelier.")
        x, y = (unit.label(clipped(part_name(auction, j), 36)) for j in (0, 1))
        axes.set(xlabel=x, ylabel=y, xlim=across, ylim=up)
        alt = f"The plane of her types, divided among the {len(survey.menu)} options of her menu."
        return Figure(" ".join(sentences), [finished(axes, alt)])
