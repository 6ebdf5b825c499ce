"""Proving or refuting an auction's claims."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from types import MappingProxyType

from auctiondsl.display import Displayed
from auctiondsl.errors import StoppedError
from auctiondsl.lookaheads.api import lookahead
from auctiondsl.problem.auction import Auction, Claim, Quantity, require_auction
from auctiondsl.solution import Solution, solve
from auctiondsl.watch import Progress, Stopped, Watch


@dataclass(frozen=True)
class Verdict(Displayed):
    claim: str
    line: int
    #: `proved`, `refuted`, or `undecided` if the search stopped early.
    status: str
    #: The exact value of each quantity that the claim used, by the name that it has there.
    values: Mapping[str, Fraction]
    #: For an undecided claim: the revenue reached, and the bound proved, where the search stopped.
    bounds: Mapping[str, tuple[Fraction, Fraction]]


class Verdicts(tuple[Verdict, ...], Displayed):
    """A tuple that a notebook shows as one table."""

    __slots__ = ()


class Prover:
    """Finds each quantity once. The time limit is for all the claims together."""

    def __init__(
        self,
        auction: Auction,
        solver: str | None,
        method: str,
        watch: Watch,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self._auction, self._solver, self._method = require_auction(auction), solver, method
        self._watch, self._progress = watch, progress
        self._solutions: dict[tuple[bool, bool], Solution] = {}
        self._lookaheads: dict[int, Fraction] = {}

    def _solution(self, concept: str | None) -> Solution:
        auction = self._auction.under(concept)
        if (key := (auction.deterministic, auction.bayesian)) not in self._solutions:
            self._solutions[key] = solve(
                auction,
                solver=self._solver,
                method=self._method,
                time_limit=self._watch.remaining,
                progress=self._progress,
            )
            self._watch.interrupted |= self._solutions[key].interrupted
        return self._solutions[key]

    def _lookahead(self, k: int) -> Fraction:
        if k not in self._lookaheads:
            try:
                mechanism = lookahead(
                    self._auction,
                    k,
                    solver=self._solver,
                    time_limit=self._watch.remaining,
                    progress=self._progress,
                )
                self._lookaheads[k] = mechanism.revenue()
            except (StoppedError, KeyboardInterrupt) as stop:
                self._watch.interrupted |= isinstance(stop, KeyboardInterrupt)
                raise Stopped from None
        return self._lookaheads[k]

    def verdict(self, claim: Claim) -> Verdict:
        values: dict[str, Fraction] = {}
        bounds: dict[str, tuple[Fraction, Fraction]] = {}

        def measure(quantity: Quantity) -> Fraction:
            argument = quantity.argument
            name = quantity.name if argument is None else f"{quantity.name}({argument})"
            if quantity.name == "welfare":
                values[name] = self._auction.welfare
            elif isinstance(argument, int):
                values[name] = self._lookahead(argument)
            elif (solution := self._solution(argument)).status == "optimal":
                values[name] = solution.objective
            else:
                bounds[name] = solution.revenue, solution.upper_bound
                raise Stopped
            return values[name]

        try:
            status = "proved" if claim.holds(measure) else "refuted"
        except Stopped:
            status = "undecided"
        known = MappingProxyType(values), MappingProxyType(bounds)
        return Verdict(claim.text, claim.place.line, status, *known)


def prove(
    auction: Auction,
    *,
    solver: str | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Verdicts:
    """A verdict on each `claim`. Every optimum behind one has been accepted by the checker."""
    prover = Prover(auction, solver, method, Watch(time_limit), progress)
    return Verdicts(map(prover.verdict, auction.claims))
