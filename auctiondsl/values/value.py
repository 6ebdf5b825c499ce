"""What expressions evaluate to, and how messages speak of it."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, TypeAlias

from auctiondsl.errors import printable
from auctiondsl.exact.arithmetic import Number
from auctiondsl.problem.markets.feasible import FeasibleSet
from auctiondsl.problem.types import Oxs, Xor, type_text
from auctiondsl.values.distributions import Distribution

#: A `Number`, text (also an item's name), a tuple of values, an `Oxs`, an `Xor`, a `Distribution`,
#: a `FeasibleSet` or a `Cell`.
Value: TypeAlias = Any

_LONGEST = 60
_MOST_LISTED = 12


class Cell(ABC):
    """An entry of a table. It is a number or text according to how it is used."""

    @abstractmethod
    def number(self) -> Number: ...

    @abstractmethod
    def point(self) -> Value:
        """The number, or the type that is written in the cell."""

    @abstractmethod
    def equals(self, other: Value) -> bool: ...


def is_number(value: Value) -> bool:
    return type(value) is int or type(value) is Fraction


def _pieces(value: Value, items: tuple[str, ...]) -> Iterator[str]:
    if isinstance(value, tuple):
        yield "("
        for k, part in enumerate(value):
            yield ", " if k else ""
            yield from _pieces(part, items)
        yield ")"
    elif isinstance(value, str):
        yield f'"{value}"'
    elif isinstance(value, Distribution):
        yield "a distribution"
    elif isinstance(value, FeasibleSet | Cell):
        yield str(value)
    else:
        yield type_text(value, items)


def shown(value: Value, items: tuple[str, ...] = ()) -> str:
    """The value as a file would write it, cut short if it is long."""
    text = ""
    for piece in _pieces(value, items):
        text += piece
        if len(text) > _LONGEST:
            return printable(text[:_LONGEST]) + "..."
    return printable(text)


def described(value: Value) -> str:
    """Such as `the sequence (1, 2)`."""
    kinds = {tuple: "sequence", str: "text", Oxs: "type", Xor: "type", FeasibleSet: "feasible set"}
    if is_number(value):
        return f"the number {shown(value)}"
    kind = next((word for kind, word in kinds.items() if isinstance(value, kind)), None)
    return f"the {kind} {shown(value)}" if kind else shown(value)


def listing(words: Iterable[str]) -> str:
    """The words with commas, leaving out the middle of a long list."""
    listed = list(words)
    if len(listed) > _MOST_LISTED:
        listed[_MOST_LISTED - 2 : -1] = ["..."]
    return printable(", ".join(word[:_LONGEST] for word in listed))


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
