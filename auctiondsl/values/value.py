"""What expressions evaluate to, and how messages speak of it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

from auctiondsl.errors import InputError, printable
from auctiondsl.exact.arithmetic import Number, calculate, simplest
from auctiondsl.problem.markets.feasible import FeasibleSet
from auctiondsl.problem.types import Oxs, Type, Xor, type_text
from auctiondsl.values.distributions import Distribution

#: A `Number`, text, a `Label`, a tuple of values, an `Oxs`, an `Xor`, a `Distribution`,
#: a `FeasibleSet`, a `Cell`, or something `Unwritten`.
Value: TypeAlias = Any

_LONGEST = 60


class Cell(ABC):
    """An entry of a table. It is a number or text according to how it is used."""

    @abstractmethod
    def number(self) -> Number: ...

    @abstractmethod
    def point(self) -> Value:
        """The number, or the type that is written in the cell."""

    @abstractmethod
    def equals(self, other: Value) -> bool: ...

    @abstractmethod
    def order(self, other: "Cell | str") -> int:
        """-1, 0 or 1 as it is less than another cell or a date in text, the same, or more."""


class Label(str):
    """A bidder's, an item's or an outcome's name. As a number, it is its position."""

    #: What it names, such as `item`, and its position among those.
    positions: Mapping[str, int]

    @classmethod
    def of(cls, name: str, **positions: int) -> "Label":
        label = cls(name)
        label.positions = positions
        return label

    def number(self) -> int:
        first, *others = set(self.positions.values())
        if others:
            meanings = " and ".join(f"{kind} {k}" for kind, k in self.positions.items())
            message = f"{printable(self)} has two positions: it is {meanings}"
            raise InputError(message, "Rename one of them, or write the number.")
        return first


class Unwritten(ABC):
    """A value that has no written form."""

    @abstractmethod
    def description(self) -> str:
        """Such as `a mechanism`."""


class Unknown(Unwritten):
    """It stands for a number that is not known, and takes part in arithmetic all the same."""

    @classmethod
    @abstractmethod
    def calculate(cls, sign: str, left: Value, right: Value) -> Value:
        """One side is of this class, and so is the other, unless it is a number."""

    @abstractmethod
    def refusal(self) -> Exception:
        """What to raise where nothing but a known number will do."""


def combined(sign: str, left: Value, right: Value) -> Value:
    """Arithmetic on numbers, known or not."""
    if type(left) is not int or type(right) is not int:
        for side in (left, right):
            if not is_number(side):
                return side.calculate(sign, left, right)
    return calculate(sign, left, right)


def as_value(given: Type) -> Value:
    """A type, a profile or an outcome as expressions see it: whole numbers are `int`s."""
    if isinstance(given, tuple):
        return tuple(map(as_value, given))
    return simplest(given) if type(given) is Fraction else given


def is_number(value: Value) -> bool:
    return type(value) is int or type(value) is Fraction


def _pieces(value: Value, items: tuple[str, ...]) -> Iterator[str]:
    if isinstance(value, tuple):
        yield "("
        for k, part in enumerate(value):
            yield ", " if k else ""
            yield from _pieces(part, items)
        yield ")"
    elif isinstance(value, Label):
        yield value
    elif isinstance(value, Unwritten):
        yield value.description()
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
    if isinstance(value, Label):
        return f"the {next(iter(value.positions))} {shown(value)}"
    if is_number(value):
        return f"the number {shown(value)}"
    kind = next((word for kind, word in kinds.items() if isinstance(value, kind)), None)
    return f"the {kind} {shown(value)}" if kind else shown(value)
