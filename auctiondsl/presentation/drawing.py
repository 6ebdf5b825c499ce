"""Pictures as SVG, drawn by matplotlib with no global state left behind."""

import io
import math
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from auctiondsl.errors import printable
from auctiondsl.exact.numbers import Ints
from auctiondsl.extras import optional
from auctiondsl.presentation.blocks import Picture
from auctiondsl.presentation.labels import WIDEST_TICK, clipped

Floats = NDArray[np.float64]

#: Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00")
_MORE_COLOURS = (*COLOURS, "#f0e442", "#7f5fa9", "#8c6d31")
BLANK = "#f1f1ee"
#: The longest side of a map whose cells are outlined, and of one whose cells hold numbers.
OUTLINED, NUMBERED = 16, 9
#: A pale ground that keeps text legible on any colour.
CHIP = {"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0, "alpha": 0.85}
_TICKS = 9
#: From pale to dark, so that it reads in grey too.
_SHADES = ("#e9f2b0", "#8fd0b8", "#3aa9c2", "#2468ab", "#22368b")
_STYLE = {
    # The browser sets the text, so that names in any script find a font.
    "svg.fonttype": "none",
    "svg.hashsalt": "auctiondsl",
    "text.parse_math": False,
    "font.size": 9,
    "font.sans-serif": ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"],
    "axes.titlesize": 10,
    "axes.edgecolor": "#888888",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
}


def colour_of(rank: int) -> str:
    """The first colours are the most distinct. Later ones come round again, ever paler."""
    turn, place = divmod(rank, len(_MORE_COLOURS))
    pale = (0, 0.55, 0.3)[turn % 3]
    channels = bytes.fromhex(_MORE_COLOURS[place][1:])
    return "#" + bytes(round(c + pale * (255 - c)) for c in channels).hex()


def floats(numerators: Ints, denominator: int | Fraction) -> Floats:
    """The quotients, also where either side alone is past the range of a float."""
    top, bottom = denominator.numerator, denominator.denominator
    if numerators.dtype != object and max(top, bottom) < 2**63:
        return numerators / (top / bottom)
    return np.array([n * bottom / top for n in numerators.tolist()], dtype=float)


@dataclass(frozen=True)
class Unit:
    """A power of ten that brings amounts into a range that floats and readers can take."""

    exponent: int

    @classmethod
    def fitting(cls, largest: Fraction) -> "Unit":
        size = math.log10(largest.numerator) - math.log10(largest.denominator) if largest else 0
        return cls(0 if -3 < size < 6 else math.floor(size))

    @property
    def size(self) -> Fraction:
        return Fraction(10) ** self.exponent

    def of(self, amount: Fraction) -> float:
        return float(amount / self.size)

    def label(self, name: str) -> str:
        return f"{name} (× 1e{self.exponent})" if self.exponent else name


@dataclass(frozen=True)
class Scale:
    """An axis with a cell for each label."""

    name: str
    labels: Sequence[str]

    def mark(self, axis: Any) -> None:
        count = len(self.labels)
        step = 1 if count <= _TICKS + 3 else math.ceil(count / _TICKS)
        # Near each evenly spaced place, the shortest label is the roundest number.
        nearby = (range(k, min(k + step // 2 + 1, count)) for k in range(0, count, step))
        at = [min(places, key=lambda k: len(self.labels[k])) for places in nearby]
        labels = [clipped(printable(self.labels[k]), WIDEST_TICK) for k in at]
        crowded = axis.axis_name == "x" and (max(map(len, labels)) + 1) * len(labels) > 36
        slant = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"} if crowded else {}
        axis.set_ticks(at, labels, **slant)
        axis.set_label_text(clipped(printable(self.name), 40))


@contextmanager
def canvas(title: str) -> Iterator[Any]:
    """Axes in our own style. Call `finished` on them before leaving."""
    style, figures = (optional(f"matplotlib.{name}", "report") for name in ("style", "figure"))
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        # matplotlib only measures the text, so a glyph that its font lacks does no harm.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        axes = figures.Figure(figsize=(3.7, 3.2), layout="constrained").subplots()
        axes.set_title(clipped(printable(title), 44))
        yield axes


def finished(axes: Any, alt: str) -> Picture:
    text = io.StringIO()
    blank = dict.fromkeys(("Date", "Creator", "Format", "Type"))
    axes.figure.savefig(text, format="svg", metadata=blank)
    return Picture(text.getvalue(), alt)


def _cells(axes: Any, x: Scale, y: Scale, values: Any, **style: Any) -> Any:
    image = axes.imshow(values, origin="lower", aspect="auto", interpolation="none", **style)
    _frame(axes, x, y)
    return image


def _frame(axes: Any, x: Scale, y: Scale) -> None:
    width, height = len(x.labels), len(y.labels)
    x.mark(axes.xaxis)
    y.mark(axes.yaxis)
    axes.set(facecolor=BLANK, xlim=(-0.5, width - 0.5), ylim=(-0.5, height - 0.5))
    axes.spines[:].set_visible(False)
    if max(width, height) <= OUTLINED:
        axes.tick_params(length=0)
        axes.vlines(np.arange(1, width) - 0.5, -0.5, height - 0.5, color="white", linewidth=1.5)
        axes.hlines(np.arange(1, height) - 0.5, -0.5, width - 0.5, color="white", linewidth=1.5)


def _short(value: float) -> str:
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e6 else f"{value:.3g}"


def _number_cells(axes: Any, values: Floats, shown: Any, dark: Any, **style: Any) -> None:
    size = 9 if values.shape[1] <= 5 else 7
    for row, column in zip(*np.nonzero(shown), strict=True):
        text, ink = _short(values[row, column]), "white" if dark[row, column] else "black"
        axes.text(column, row, text, ha="center", va="center", c=ink, size=size, **style)


def heat_map(
    title: str, x: Scale, y: Scale, values: Floats, span: tuple[float, float] | None = None
) -> Picture:
    """`values[row, column]`, with 0 left blank. Maps that share a `span` share their colours."""
    with canvas(title) as axes:
        colours = optional("matplotlib.colors", "report")
        low, high = span or (min(values.min(), 0), values.max())
        least = values[values > 0].min(initial=np.inf)
        if not span and least < high / 300:
            norm = colours.LogNorm(max(least, high / 1e12), high)
        else:
            norm = colours.Normalize(low, high if high > low else low + 1)
        shown = np.ma.masked_equal(values, 0)
        image = _cells(
            axes,
            x,
            y,
            shown,
            cmap=colours.LinearSegmentedColormap.from_list("", _SHADES),
            norm=norm,
        )
        if max(values.shape) <= NUMBERED:
            _number_cells(axes, values, values != 0, dark=norm(values) > 0.58)
        else:
            bar = axes.figure.colorbar(image, format=lambda value, _: _short(value), aspect=28)
            bar.minorticks_off()
            bar.outline.set_visible(False)
        return finished(
            axes,
            f"Heat map. {title}, by {x.name} (across) and {y.name} (up). "
            f"It runs from {_short(values.min())} to {_short(values.max())}.",
        )


def winner_map(
    title: str, x: Scale, y: Scale, chances: Floats, alt: str, prices: Floats | None = None
) -> Picture:
    """`chances[bidder, row, column]`. A small map splits a cell; a large one blends its colours.

    `prices[row, column]` are written into the cells, so the map must be at most `NUMBERED` wide.
    """
    with canvas(title) as axes:
        rgb = optional("matplotlib.colors", "report").to_rgba_array([*COLOURS, BLANK])[:, :3]
        if max(chances.shape[1:]) <= OUTLINED:
            starts = np.cumsum(chances, axis=0) - chances - 0.5
            for colour, chance, start in zip(COLOURS, chances, starts, strict=False):
                rows, columns = won = np.nonzero(chance)
                axes.barh(rows, chance[won], 1, columns + start[won], color=colour, linewidth=0)
            _frame(axes, x, y)
        else:
            blend = np.einsum("irc,ik->rck", chances, rgb[: len(chances)] - rgb[-1]) + rgb[-1]
            _cells(axes, x, y, blend.clip(0, 1))
        if prices is not None:
            sold = chances.any(axis=0) | (prices != 0)
            _number_cells(axes, prices, sold, dark=np.zeros_like(sold), bbox=CHIP)
        return finished(axes, alt)


def bar_chart(title: str, x: Scale, values: Floats, colour: str = COLOURS[0]) -> Picture:
    """A bar for each label."""
    with canvas(title) as axes:
        if len(values) <= 40:
            axes.bar(range(len(values)), values, color=colour)
        else:
            axes.stairs(values, np.arange(len(values) + 1) - 0.5, color=colour, fill=True)
        x.mark(axes.xaxis)
        if not values.any():
            axes.set_ylim(0, 1)
        return finished(
            axes,
            f"Bar chart. {title}, by {x.name}. It runs from {_short(values.min())} to "
            f"{_short(values.max())}, and is highest at {x.labels[int(values.argmax())]}.",
        )
