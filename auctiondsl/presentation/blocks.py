"""What a document is made of. All text in it is plain: each output format does its own escaping."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace


@dataclass(frozen=True)
class Table:
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    #: The positions of the columns that hold numbers.
    numeric: Collection[int] = ()
    #: How many rows there were before the table was cut, and which of them were kept.
    count: int = 0
    kept: str = "the first {}"
    #: For each row, the length of a bar to draw beside it, from 0 to 1.
    bars: Sequence[float] = ()
    #: For each row, the colour that a figure gives it.
    colours: Sequence[str] = ()

    def cut(self, most: int) -> "Table":
        """At most that many rows: the first ones."""
        if len(self.rows) <= most:
            return self
        count = max(self.count, len(self.rows))
        kept = self.kept if count == len(self.rows) else "{}"
        return replace(self, rows=self.rows[:most], bars=self.bars[:most], count=count, kept=kept)

    @property
    def full_caption(self) -> str:
        """The caption, which owns up to any cut."""
        if self.count <= len(self.rows):
            return self.caption
        kept = self.kept.format(f"{len(self.rows):,}")
        return f"{self.caption} Of {self.count:,} rows, only {kept} are shown."


@dataclass(frozen=True)
class Picture:
    svg: str
    #: What it shows, for a reader who cannot see it.
    alt: str


@dataclass(frozen=True)
class Figure:
    caption: str
    pictures: Sequence[Picture]
    #: A colour and its meaning.
    legend: Sequence[tuple[str, str]] = ()


@dataclass(frozen=True)
class Heading:
    text: str


#: A string is a paragraph.
Block = str | Heading | Table | Figure


def cut_tables(blocks: Iterable[Block], most: int) -> list[Block]:
    return [block.cut(most) if isinstance(block, Table) else block for block in blocks]
