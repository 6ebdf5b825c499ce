"""What an expression can refer to, and how much work it may do."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from pathlib import Path
from typing import Any, NamedTuple

from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import count_text
from auctiondsl.limits import ENTRIES_PER_PROFILE, MAX_PROFILES
from auctiondsl.values.value import Label, Value

RAISE_THE_LIMIT = "Use fewer or coarser values, or raise the limit with --max-profiles."


class WorkLimit:
    """Bounds the work of reading a file. A step is a round of a loop or a sequence's entry."""

    def __init__(self, max_profiles: int = MAX_PROFILES) -> None:
        self.max_profiles = max_profiles
        self.longest = max(max_profiles, MAX_PROFILES)
        self.steps = self.longest * ENTRIES_PER_PROFILE
        self.spent = 0
        #: How often the loops around the current expression will evaluate it.
        self.repeats = 1

    def spend(self, steps: int) -> None:
        """Charge for work before it is done. Work that its loops would multiply is refused now."""
        self.spent += steps
        self.foresee(steps, 0)

    def foresee(self, steps: int, unpaid: int) -> None:
        """Refuse work that is to come in each round, of which `unpaid` is not charged yet."""
        if (needed := max(self.spent + unpaid, steps * self.repeats)) > self.steps:
            message = f"this takes {count_text(needed)} steps or more; the limit is {self.steps:,}"
            raise LimitError(message, RAISE_THE_LIMIT)

    def require_length(self, count: int, what: str, unit: str, most: int | None = None) -> None:
        most = self.longest if most is None else most
        if count > most:
            message = f"{what} {count_text(count)} {unit}; the limit is {most:,}"
            raise LimitError(message, RAISE_THE_LIMIT)


class Definition(NamedTuple):
    """Where a `param` or `let` ends, which is where its name starts to mean something."""

    end: int
    line: int


@dataclass
class Scope:
    #: What evaluates each call, by name, and each kind of `{ }`, as `weights {`.
    forms: Mapping[str, Callable[[Any, Any], Value]]
    work: WorkLimit = field(default_factory=WorkLimit)
    definitions: dict[str, Definition] = field(default_factory=dict)
    values: dict[str, Value] = field(default_factory=dict)
    bidders: tuple[str, ...] = ()
    items: tuple[str, ...] = ("1",)
    outcomes: tuple[Value, ...] = ()
    valuation: str = "single-item"
    #: What a unit is worth to the buyer, if the types are costs.
    procurement: Fraction | None = None
    #: What the paths of tables are relative to.
    folder: Path = Path()
    notes: list[str] = field(default_factory=list)
    #: The names of the bidders, the items and the outcomes.
    labels: dict[str, Label] = field(init=False)

    def __post_init__(self) -> None:
        self.relabel()

    def relabel(self) -> None:
        """Take note of new bidders, items or outcomes."""
        positions: dict[str, dict[str, int]] = {}
        kinds = {"item": self.items, "bidder": self.bidders, "outcome": self.outcomes}
        for kind, names in kinds.items():
            for position, name in enumerate(names, 1):
                if isinstance(name, str) and not name.isdigit():
                    positions.setdefault(name, {})[kind] = position
        self.labels = {name: Label.of(name, **found) for name, found in positions.items()}

    def bidder(self, seat: int) -> Value:
        """What `bidder` is at this seat, from 0: her position, by name if she has one."""
        name = self.bidders[seat]
        return Label.of(name, bidder=seat + 1) if name in self.labels else seat + 1


def numbered(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(1, count + 1)))


def are_named(names: tuple[str, ...]) -> bool:
    return any(name != str(k) for k, name in enumerate(names, 1))
