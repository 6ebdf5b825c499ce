"""Names for files that other programs read: ASCII, unique, readable and short.

A name is `what(part,part,...)`, as in `wins(alice,(10,100))`. The brackets keep it from being a
keyword, whatever the user's names are.
"""

import re
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any

from auctiondsl.errors import printable
from auctiondsl.exact.numbers import Index, number_text
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Oxs, Xor

_LONGEST = 90
_COMMENT_WIDTH = 96


def comments(mark: str, lines: Iterable[str]) -> Iterator[str]:
    """Any text as short ASCII comment lines."""
    for line in lines:
        text = printable(line).encode("ascii", "backslashreplace").decode()
        for piece in textwrap.wrap(text, _COMMENT_WIDTH, break_on_hyphens=False):
            yield f"{mark} {piece}\n"


def _ascii(name: str) -> str:
    bare = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"\W+", "_", bare)


class Labels:
    def __init__(self, auction: Auction) -> None:
        self._auction = auction
        self._aliases: dict[str, str] = {}
        self._parts: dict[Any, str] = {}
        self._respelt: list[str] = []
        outcomes = auction.general.outcomes if auction.general else ()
        named_outcomes = (outcome for outcome in outcomes if isinstance(outcome, str))
        names = dict.fromkeys((*auction.bidders, *auction.items, *named_outcomes))
        taken = {name for name in names if _ascii(name) == name}
        for name in names:
            part = _ascii(name)
            if part != name:
                part = part if part and part not in taken else self._alias(name, part[:20])
                if "#" not in part:
                    self._respelt.append(f"{part} is {name}")
            taken.add(part)
            self._parts[name] = part

    def _alias(self, meaning: str, stem: str = "") -> str:
        return self._aliases.setdefault(meaning, f"{stem}#{len(self._aliases) + 1}")

    def part(self, value: Any) -> str:
        """A bidder, an item, an outcome, a number, a type, or a tuple of those."""
        if (known := self._parts.get(value)) is None:
            if isinstance(value, tuple):
                known = f"({','.join(map(self.part, value))})"
            elif isinstance(value, Oxs | Xor):
                known = self._alias(self._auction.show(value))
            else:
                known = number_text(Fraction(value)).replace("/", "over").replace("-", "minus")
            self._parts[value] = known
        return known

    def vectors(self, points: Index) -> list[str]:
        """The parts for many bid vectors, given as places on the auction's axes."""
        axes = [list(map(self.part, axis)) for axis in self._auction.axes]
        columns = (
            map(axis.__getitem__, places)
            for axis, places in zip(axes, points.T.tolist(), strict=True)
        )
        return [f"({','.join(parts)})" for parts in zip(*columns, strict=True)]

    def joined(self, what: str, *parts: str) -> str:
        """The name. While it is too long, its longest part gives way to an alias."""
        while len(name := f"{what}({','.join(parts)})") > _LONGEST:
            longest = max(parts, key=len)
            parts = tuple(self._alias(part) if part == longest else part for part in parts)
        return name

    def name(self, what: str, *index: Any) -> str:
        return self.joined(what, *map(self.part, index))

    def legend(self) -> list[str]:
        """What the parts stand for that do not speak for themselves."""
        return self._respelt + [f"{alias} is {text}" for text, alias in self._aliases.items()]
