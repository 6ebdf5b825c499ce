"""Mechanisms as a file writes them. One is run only when there is an auction to run it in."""

from dataclasses import dataclass, field
from fractions import Fraction

from auctiondsl.errors import Place
from auctiondsl.values.value import Unwritten, Value

SIMPLE_AUCTIONS = (
    *("second_price", "best_reserve", "posted_price", "myerson"),
    *("selling_separately", "grand_bundle", "vcg"),
)


@dataclass(frozen=True)
class Recipe(Unwritten):
    #: What to call it: its name, or else how it is written.
    text: str = field(compare=False)
    place: Place | None = field(compare=False)

    def description(self) -> str:
        return "a mechanism"


@dataclass(frozen=True)
class SimpleRecipe(Recipe):
    name: str
    reserve: Fraction | None = None


@dataclass(frozen=True)
class MenuRecipe(Recipe):
    #: A share or a chance for each item, and the price.
    rows: tuple[tuple[Value, Fraction], ...]
