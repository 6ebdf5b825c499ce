"""A market: what the bidders' types mean, and which allocations are feasible.

Everything else sees a valuation class or a feasible set through this one interface. A bidder's
value is linear in her *lots*: the few things (a share, an item, a bundle) worth giving her.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Sequence
from fractions import Fraction
from typing import Any, ClassVar

from auctiondsl.errors import LimitError
from auctiondsl.limits import MAX_STATES
from auctiondsl.problem.priors.finite import Supports
from auctiondsl.problem.types import Allocation, Lot, Profile, Type

#: A signed weight for each bidder and lot: all floats, or all exact.
Weights = Sequence[Sequence[Any]]


class Market(ABC):
    #: What a bidder who loses gets.
    nothing: ClassVar[Lot]

    @abstractmethod
    def read_type(self, value: object) -> Type:
        """A type of this market from a Python value, or an `InputError` that says what one is."""

    @abstractmethod
    def value(self, bidder_type: Type, lot: Lot) -> Fraction:
        """What anything that a bidder may get is worth to a type."""

    @abstractmethod
    def lots(self, supports: Supports) -> tuple[Lot, ...]:
        """The lots to consider. Anything else can be cut down to them at no loss to its holder."""

    @abstractmethod
    def take(self, used: Any, bidder: int, lot: Lot) -> Hashable | None:
        """What is used up once the next bidder gets this lot, or None if she cannot have it.

        Bidders come in order, from `used = 0`. This defines which allocations are feasible.
        """

    @property
    def downward_closed(self) -> bool:
        """Whether an allocation stays feasible when a bidder's lot is taken away."""
        return True

    def parts(self, lot: Lot) -> list[tuple[Lot, Fraction]]:
        """What a bidder gets, as amounts of `lots`."""
        return [(lot, Fraction(1))] if lot else []

    def values(self, bidder_type: Type, lots: Sequence[Lot]) -> list[Fraction]:
        return [self.value(bidder_type, lot) for lot in lots]

    def values_at(self, bidder: int, profile: Profile, lots: Sequence[Lot]) -> list[Fraction]:
        """What the lots are worth to a bidder when these are the true types."""
        return self.values(profile[bidder], lots)

    def allows(self, allocation: Allocation) -> bool:
        used: Hashable | None = 0
        for bidder, lot in enumerate(allocation):
            if (used := self.take(used, bidder, lot)) is None:
                return False
        return True

    def never_clash(self, bidders: Sequence[int], count: int) -> bool:
        """Whether these bidders, of `count`, can have at once whatever each could have alone."""
        return len(bidders) < 2

    def best(self, weights: Weights, lots: Sequence[Lot]) -> Allocation:
        """The welfare oracle: a feasible allocation of the greatest total weight."""
        leaders: dict[Hashable, tuple[Any, Allocation]] = {0: (0, ())}
        for bidder, row in enumerate(weights):
            options = [(self.nothing, 0), *(o for o in zip(lots, row, strict=True) if o[1] > 0)]
            require_few_states(len(leaders) * len(options))
            after: dict[Hashable, tuple[Any, Allocation]] = {}
            for used, (so_far, allocation) in leaders.items():
                for lot, weight in options:
                    state = self.take(used, bidder, lot)
                    if state is not None and (
                        state not in after or so_far + weight > after[state][0]
                    ):
                        after[state] = so_far + weight, (*allocation, lot)
            leaders = after
        return max(leaders.values(), key=lambda leader: leader[0])[1]


def require_few_states(count: int) -> None:
    if count > MAX_STATES:
        raise LimitError(
            f"maximising welfare takes more than {MAX_STATES:,} partial outcomes, the limit",
            "The problem is NP-hard. Try fewer items or bidders, or rounder sizes.",
        )
