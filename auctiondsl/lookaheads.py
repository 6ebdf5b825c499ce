"""The lookahead auction and the three auctions of its analysis, wired to the solver."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction

from auctiondsl.auction.auction import Auction
from auctiondsl.errors import InputError, StoppedError
from auctiondsl.mechanisms.lookahead import Inner, Lookahead
from auctiondsl.solution import solve
from auctiondsl.solving.backends import backend
from auctiondsl.solving.watch import Progress, Stopped, Watch


@dataclass(frozen=True)
class _Solver:
    """Solves to the end or not at all: an answer that hung on the clock would invite lies."""

    name: str | None
    #: On the wall clock, which other processes share.
    deadline: float
    progress: Callable[[Progress], None] | None = field(default=None, compare=False)

    @classmethod
    def of(
        cls,
        name: str | None,
        time_limit: float | None,
        progress: Callable[[Progress], None] | None = None,
    ) -> "_Solver":
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"the time limit must be a number of seconds, not {time_limit}")
        if name:
            backend(name)
        return cls(name, math.inf if time_limit is None else time.time() + time_limit, progress)

    def __reduce__(self) -> tuple[object, ...]:
        return _Solver, (self.name, self.deadline)

    def remaining(self) -> float:
        if (seconds := self.deadline - time.time()) <= 0:
            raise _out_of_time()
        return seconds

    def optimal(self, auction: Auction) -> Inner:
        found = solve(
            auction, solver=self.name, time_limit=self.remaining(), progress=self.progress
        )
        if found.interrupted:
            raise KeyboardInterrupt
        if found.status != "optimal":
            raise _out_of_time()
        return Inner(found.mechanism, found.revenue)

    def above(self, auction: Auction, lowest: tuple[int, ...], floor: Fraction) -> Inner:
        from auctiondsl.checking.checker import checked_revenue
        from auctiondsl.solving.above_the_cut import solve_above

        watch = Watch(self.remaining(), self.progress)
        try:
            mechanism = solve_above(auction, lowest, floor, backend(self.name), watch)
        except Stopped:
            raise _out_of_time() from None
        return Inner(mechanism, checked_revenue(mechanism))


def _out_of_time() -> StoppedError:
    return StoppedError(
        "stopped by the time limit before there was a result", "Allow more time, or a smaller k."
    )


def lookahead(
    auction: Auction,
    k: int = 2,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Lookahead:
    """The auction that is optimal for the k highest bidders, given the bids of the rest.

    Nothing is solved until the mechanism is used. Once `time_limit` seconds have passed from this
    call, a use that needs the solver raises a `StoppedError`.
    """
    return Lookahead(auction, k, _Solver.of(solver, time_limit, progress))
