"""Distributions as the file writes them, before it is known what their points are meant to be."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from auctiondsl.errors import Place
from auctiondsl.exact.arithmetic import Number, common_denominator
from auctiondsl.exact.columns import Column, encode
from auctiondsl.exact.numbers import Index, Rationals, integers, times
from auctiondsl.problem.types import Interval

#: What the column of a table that weighs its rows may be called.
WEIGHT_COLUMNS = ("probability", "weight", "count")
#: Where a row was written, or one column of it.
Blame = Callable[[int, int | None], Place | None]


def nowhere(row: int, column: int | None) -> None:
    """The blame for rows that have no place in a file."""


class Block(NamedTuple):
    """Weighted points of one length, by columns. `bare` points are not sequences: one column."""

    columns: tuple[Column, ...]
    bare: bool
    weights: Rationals
    blame: Blame

    def point(self, row: int) -> Any:
        parts = tuple(column.at(row) for column in self.columns)
        return parts[0] if self.bare else parts


def blocks_of(points: Sequence[Any], weights: Rationals, blame: Blame) -> list[Block]:
    """The points grouped by length. Which length is right is not known yet."""
    widths = encode(len(point) if isinstance(point, tuple) else None for point in points)
    blocks = []
    for code, width in enumerate(widths.values):
        rows = np.flatnonzero(widths.codes == code)
        alike = [points[row] for row in rows.tolist()]
        columns = [alike] if width is None else zip(*alike, strict=True)
        blocks.append(
            Block(tuple(map(encode, columns)), width is None, weights.take(rows), _of(blame, rows))
        )
    return blocks


def _of(blame: Blame, rows: Index) -> Blame:
    return lambda row, column: blame(int(rows[row]), column)


def over_common_denominator(numbers: Sequence[Number]) -> Rationals:
    common = common_denominator(number.denominator for number in numbers)
    return Rationals(integers(n.numerator * (common // n.denominator) for n in numbers), common)


def end_to_end(parts: Sequence[Rationals]) -> Rationals:
    if len(parts) == 1:
        return parts[0]
    common = common_denominator(part.denominator for part in parts)
    scaled = [times(part.numerators, common // part.denominator) for part in parts]
    return Rationals(np.concatenate(scaled), common)


class Distribution(ABC):
    def __init__(self, place: Place | None, continuous: bool) -> None:
        self.place = place
        #: Whether some point has an `Interval` in place of a number.
        self.continuous = continuous
        #: Its points with their probabilities, once a loop has asked for them.
        self.points: tuple[tuple[Any, Number], ...] | None = None

    @abstractmethod
    def example(self) -> Any:
        """One of its points."""


def _has_interval(value: Any) -> bool:
    return any(map(_has_interval, value)) if type(value) is tuple else type(value) is Interval


class Listed(Distribution):
    """Points with weights, some positive and none negative.

    `observations` counts the rows of data behind it. `advice` is for points of the wrong length.
    """

    def __init__(
        self,
        blocks: Sequence[Block],
        place: Place | None,
        observations: int | None = None,
        advice: str = "",
    ) -> None:
        columns = (column for block in blocks for column in block.columns)
        super().__init__(place, any(any(map(_has_interval, c.values)) for c in columns))
        self.blocks = blocks
        self.observations = observations
        self.advice = advice

    def example(self) -> Any:
        return self.blocks[0].point(0)

    def __getstate__(self) -> dict[str, Any]:
        """Where its rows were written stays behind, since that may hold a whole table."""
        return {**vars(self), "blocks": [block._replace(blame=nowhere) for block in self.blocks]}


class Product(Distribution):
    """A sequence of independent draws."""

    def __init__(self, factors: Sequence[Distribution], place: Place | None) -> None:
        super().__init__(place, any(factor.continuous for factor in factors))
        self.factors = factors

    def example(self) -> Any:
        return tuple(factor.example() for factor in self.factors)


class Blend(Distribution):
    """A mixture. The probabilities are positive and sum to 1."""

    def __init__(self, parts: Sequence[tuple[Distribution, Number]], place: Place | None) -> None:
        super().__init__(place, any(part.continuous for part, _ in parts))
        self.parts = parts

    def example(self) -> Any:
        return self.parts[0][0].example()


class Shuffled(Distribution):
    """The points of `base` with their entries in a uniformly random order."""

    def __init__(self, base: Distribution, place: Place | None) -> None:
        super().__init__(place, base.continuous)
        self.base = base

    def example(self) -> Any:
        return self.base.example()
