"""One buyer with two items: the plane of her values, divided by the option that she picks."""

from fractions import Fraction

import numpy as np

from auctiondsl.errors import printable
from auctiondsl.mechanisms.tables import Option, TableMechanism
from auctiondsl.presentation.blocks import Figure
from auctiondsl.presentation.drawing import BLANK, Floats, Unit, canvas, finished, floats
from auctiondsl.presentation.labels import clipped, option_letter
from auctiondsl.presentation.mechanisms import buyer_menu

_PIXELS = 400
#: A region that is a smaller part of the picture gets no letter.
_LETTERED = 0.004
#: More types than this would hide the regions.
_DOTS = 900


def _utility(option: Option, values: Floats, additive: bool, unit: Unit) -> Floats:
    utility = np.full(values.shape[1:], -unit.of(option.price))
    for chance, lot in option.lottery:
        if lot:
            held = values[sorted(lot)]
            utility += float(chance) * (held.sum(axis=0) if additive else held.max(axis=0))
    return utility


def regions_figure(mechanism: TableMechanism) -> Figure:
    auction, joint = mechanism.auction, mechanism.auction.joint
    options = [option for option, _ in buyer_menu(mechanism)]
    lettered = len(options)
    options += [option for option in mechanism.menu((0, ())) if option not in options]
    unit = Unit.fitting(max(map(max, joint.types[0])) or Fraction(1))
    types = np.array([list(map(unit.of, values)) for values in joint.types[0]])
    ends = 1.15 * np.where(types.max(axis=0) > 0, types.max(axis=0), types.max() or 1)
    values = np.array(np.meshgrid(*(np.linspace(0, end, _PIXELS) for end in ends)))

    best, picked = np.full(values.shape[1:], -np.inf), np.zeros(values.shape[1:], dtype=int)
    for k, option in enumerate(options):
        utility = _utility(option, values, auction.valuation == "additive", unit)
        picked[utility > best] = k
        best = np.maximum(best, utility)
    prices = np.array([unit.of(option.price) for option in options])
    empty = np.array([not any(lot for _, lot in option.lottery) for option in options])

    with canvas("The option that each type picks") as axes:
        axes.figure.set_size_inches(4.4, 3.8)
        dearest = prices.max() if prices.max() > 0 else 1
        shades = np.ma.masked_array(prices[picked], empty[picked])
        # The palest and the darkest blues would hide the background or the letters.
        style = {"cmap": "Blues", "vmin": -0.2 * dearest, "vmax": 1.7 * dearest}
        extent = 0, ends[0], 0, ends[1]
        axes.imshow(shades, origin="lower", extent=extent, aspect="auto", **style)
        for k in np.unique(picked):
            inside = picked == k
            if not inside.all():
                axes.contour(*values, inside, [0.5], colors="white", linewidths=1.2)
            if k < lettered and inside.mean() > _LETTERED:
                centre = values[:, inside].mean(axis=1)
                axes.text(*centre, option_letter(k), ha="center", va="center", weight="bold")
        if dots := joint.size <= _DOTS:
            chances = floats(joint.weights, joint.total)
            areas = 4 + min(90, 2500 / joint.size) * chances / chances.max()
            axes.scatter(
                *types.T,
                areas,
                "#d55e00",
                edgecolors="white",
                linewidths=0.5,
                zorder=2.5,
                clip_on=False,
            )
        across, up = (
            unit.label(f"value of {'item ' * item.isdigit()}{clipped(printable(item), 24)}")
            for item in auction.items
        )
        axes.set(xlabel=across, ylabel=up, facecolor=BLANK)
        alt = f"The plane of her two values, divided among the {lettered} options of her menu."
        picture = finished(axes, alt)
    return Figure(
        "The menu's regions. Letters are those of the table, a darker blue is a higher price, and "
        "in grey she gets nothing."
        + " Dots are the types of the prior, larger where likelier; the table says which side a "
        "type on a border takes." * dots,
        [picture],
    )
