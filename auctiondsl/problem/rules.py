"""What is wanted of a mechanism, as values: the objective and the requirements.

Both are linear in the quantities that a mechanism has at a profile, on average over its coins.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from auctiondsl.errors import Place
from auctiondsl.problem.types import Profile

#: Each quantity, and whether it names a bidder and whether it names an item or an outcome.
QUANTITIES = {
    "constant": (False, False),
    "revenue": (False, False),
    "welfare": (False, False),
    "payment": (True, False),
    "utility": (True, False),
    "share": (True, False),
    "gets": (True, True),
    "chance": (False, True),
}


class Term(NamedTuple):
    """One quantity. Positions count from 0, and are -1 where the quantity has none.

    In a procurement these are the quantities of the auction behind it: see `Auction.procurement`.
    """

    quantity: str
    bidder: int = -1
    #: The item of `gets`, or the outcome of `chance`.
    which: int = -1


#: Terms in order, with coefficients that are not 0.
Coefficients = tuple[tuple[Term, Fraction], ...]


def _in_order(coefficients: Mapping[Term, Fraction | int]) -> Coefficients:
    return tuple(sorted((term, Fraction(c)) for term, c in coefficients.items() if c))


@dataclass(frozen=True)
class Linear:
    """A sum of multiples of terms. Build one with `of` or `tabulated`, so that equals are equal."""

    #: The coefficients at every profile that `by_profile` does not list.
    common: Coefficients = ()
    by_profile: tuple[tuple[Profile, Coefficients], ...] = ()

    @classmethod
    def of(cls, coefficients: Mapping[Term, Fraction | int]) -> "Linear":
        return cls(_in_order(coefficients))

    @classmethod
    def tabulated(cls, rows: Mapping[Profile, Mapping[Term, Fraction | int]]) -> "Linear":
        """From the coefficients at every profile at which it will be asked."""
        listed = {profile: _in_order(row) for profile, row in rows.items()}
        if len(distinct := set(listed.values())) == 1:
            return cls(distinct.pop())
        return cls((), tuple(sorted(pair for pair in listed.items() if pair[1])))

    @cached_property
    def _listed(self) -> dict[Profile, Coefficients]:
        return dict(self.by_profile)

    def at(self, profile: Profile) -> Coefficients:
        return self._listed.get(profile, self.common) if self.by_profile else self.common

    def terms(self) -> Iterator[Term]:
        """Each term that it has anywhere, perhaps more than once."""
        return (term for term, _ in self.everywhere())

    def everywhere(self) -> Iterator[tuple[Term, Fraction]]:
        """Each term with each coefficient that it has anywhere."""
        for coefficients in (self.common, *self._listed.values()):
            yield from coefficients


@dataclass(frozen=True)
class Objective:
    """What to make as large, or as small, as can be, on average over the prior."""

    linear: Linear
    minimize: bool = False
    #: The expression as the user wrote it, without `maximize` or `minimize`.
    text: str = field(default="", compare=False)

    @property
    def sign(self) -> int:
        """The objective times this is to be maximised."""
        return -1 if self.minimize else 1

    def __str__(self) -> str:
        return f"{'minimize' if self.minimize else 'maximize'} {self.text}"


REVENUE = Objective(Linear.of({Term("revenue"): 1}), text="revenue")
#: Every mechanism makes this 0, so a bound below 0 shows that there is no mechanism.
NOTHING = Objective(Linear(), text="0")


@dataclass(frozen=True)
class Requirement:
    """The slack must be at least 0, or exactly 0 if it is an `equation`.

    The slack of `a >= b` and of `a == b` is a − b, and that of `a <= b` is b − a.
    """

    slack: Linear
    equation: bool = False
    #: Whether it holds at each profile of the product of supports, and not just on average.
    always: bool = False
    #: The statement as the user wrote it, with `require`, and with the values of any loop.
    text: str = field(default="", compare=False)
    place: Place | None = field(default=None, compare=False, repr=False)
