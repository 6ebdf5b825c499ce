"""A sweep as a picture: a line for each measure, and for each value of a second param."""

import io
import itertools
import math
import warnings
from fractions import Fraction
from typing import Any

from auctiondsl.errors import InputError
from auctiondsl.extras import optional
from auctiondsl.problem.types import Type, type_text
from auctiondsl.studies.sweeps import Sweep

#: What each format would otherwise stamp with the time of writing.
PLOT_FORMATS: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
#: Measures often coincide, so each has a look of its own that leaves the others visible.
_LOOKS = (("-", "o"), ("--", "x"), (":", "s"), ("-.", "+"))
_MOST_NAMED = 10


def require_plottable(params: int) -> None:
    optional("matplotlib", "report")
    if params > 2:
        raise InputError(
            f"a plot shows one or two swept params, not {params}",
            "Hold the others fixed, or write a .csv or .json file.",
        )


def _height(value: Fraction | None) -> float:
    """A gap in the line where there is no value, or none that a float can hold."""
    return float(value) if value is not None and abs(value) < 10**300 else math.nan


def _positions(values: list[Type]) -> list[float] | list[str]:
    numbers = all(isinstance(value, Fraction) for value in values)
    return list(map(_height, values)) if numbers else list(map(type_text, values))


def _draw(axes: Any, sweep: Sweep, colours: Any) -> None:
    across, *second = sweep.params
    levels = list(dict.fromkeys(p.params[second[0]] for p in sweep.points)) if second else [None]
    named = set(levels[:: math.ceil(len(levels) / _MOST_NAMED)])
    looks = list(zip(sweep.measures, itertools.cycle(_LOOKS)))
    for k, level in enumerate(levels):
        points = list(sweep.points[k :: len(levels)])
        if all(isinstance(point.params[across], Fraction) for point in points):
            points.sort(key=lambda point: point.params[across])
        xs = _positions([point.params[across] for point in points])
        shade = colours(0.85 * k / max(len(levels) - 1, 1))
        for m, (measure, (dashes, marker)) in enumerate(looks):
            axes.plot(
                xs,
                [_height(point.values.get(measure)) for point in points],
                linestyle=dashes,
                marker=marker,
                markersize=5 if len(xs) < 60 else 2,
                fillstyle="none",
                color=shade if second else f"C{m}",
                label=None if second else measure,
            )
        if second and level in named:
            axes.plot([], [], color=shade, label=f"{second[0]} = {type_text(level)}")
    if second and len(looks) > 1:
        for measure, (dashes, marker) in looks:
            style = {"linestyle": dashes, "marker": marker, "fillstyle": "none"}
            axes.plot([], [], color="0.3", label=measure, **style)
    axes.set_xlabel(across)
    if all(isinstance(x, float) and x.is_integer() for x in xs):
        axes.xaxis.get_major_locator().set_params(integer=True)


def sweep_plot(sweep: Sweep, title: str, kind: str) -> bytes:
    require_plottable(len(sweep.params))
    matplotlib = optional("matplotlib", "report")
    settings = {"text.parse_math": False, "svg.hashsalt": "auc", "axes.formatter.useoffset": False}
    with matplotlib.rc_context(settings), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = optional("matplotlib.figure", "report").Figure((8, 4.5), layout="constrained")
        axes = figure.subplots()
        _draw(axes, sweep, matplotlib.colormaps["viridis"])
        axes.set_title(title)
        axes.grid(alpha=0.25)
        axes.spines[["top", "right"]].set_visible(False)
        if len(sweep.measures) == 1:
            axes.set_ylabel(sweep.measures[0])
        if len(sweep.measures) + len(sweep.params) > 2:
            figure.legend(loc="outside right center", frameon=False)
        picture = io.BytesIO()
        figure.savefig(picture, format=kind, dpi=150, metadata=PLOT_FORMATS[kind])
    return picture.getvalue()
