"""Proving or refuting an auction's claims."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from types import MappingProxyType
from typing import Any

from auctiondsl.auditing.measuring import first_best, mechanism_quantity
from auctiondsl.display import Displayed
from auctiondsl.errors import AuctionError, InputError, StoppedError
from auctiondsl.exact.arithmetic import Number
from auctiondsl.exact.numbers import number_text
from auctiondsl.language.claims.evaluating import Judgement, evaluate_claim
from auctiondsl.language.claims.quantities import Quantity
from auctiondsl.language.claims.reading import WrittenClaim
from auctiondsl.language.claims.sides import sides_text
from auctiondsl.lookaheads.api import lookahead
from auctiondsl.lp.backends.choosing import backend
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.methods.method import Request
from auctiondsl.problem.auction import Auction, Claim, require_auction
from auctiondsl.solution import Solution, solve_as_requested
from auctiondsl.values.bounds import Bounds, Undecided, between
from auctiondsl.values.recipes import Recipe
from auctiondsl.watch import Progress, Stopped, Watch

Enough = Callable[[Fraction, Fraction], bool]

#: Bounds on a continuous optimum are brought no closer than this, relative to the upper one.
_FINEST_GAP = Fraction(1, 10**9)
_STATUSES = {True: "proved", False: "refuted", None: "undecided"}


@dataclass(frozen=True, repr=False)
class Verdict(Displayed):
    claim: str
    line: int
    #: `proved`, `refuted`, or `undecided` if the bounds that were proved do not settle it.
    status: str
    #: The exact value of each quantity that the claim used, by the name that it has there.
    values: Mapping[str, Fraction]
    #: For each optimum that is not known exactly: a lower and an upper bound, both proved.
    bounds: Mapping[str, tuple[Fraction, Fraction]]
    #: For a refuted claim: each comparison that went against it, with the value of both sides.
    reasons: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "values", MappingProxyType(dict(self.values)))
        object.__setattr__(self, "bounds", MappingProxyType(dict(self.bounds)))

    def __reduce__(self) -> tuple[Any, ...]:
        known = dict(self.values), dict(self.bounds)
        return Verdict, (self.claim, self.line, self.status, *known, self.reasons)

    def __repr__(self) -> str:
        known = [f"{name} = {number_text(value)}" for name, value in self.values.items()]
        known += [
            f"{number_text(low)} <= {name} <= {number_text(high)}"
            for name, (low, high) in self.bounds.items()
        ]
        return f"Verdict({'; '.join([f'{self.status}: {self.claim}', *known])})"


class Verdicts(tuple[Verdict, ...], Displayed):
    """A tuple that a notebook shows as one table."""

    __slots__ = ()


def _same_optimum(quantity: Quantity) -> Quantity:
    """One key for all the quantities that ask for the same optimum."""
    concept = "deterministic" if quantity.auction.deterministic else quantity.concept
    return replace(quantity, name="optimum", concept=concept)


def _within(gap: Fraction, low: Fraction, high: Fraction) -> bool:
    return high - low <= gap * abs(high)


class Prover:
    """Finds each quantity once. The time limit is for all the claims together."""

    def __init__(
        self,
        auction: Auction,
        solver: str | None,
        method: str,
        watch: Watch,
        progress: Callable[[Progress], None] | None,
        claims: Sequence[Claim] | None = None,
    ) -> None:
        """Continuous optima are refined until `claims` are settled: by default, the auction's."""
        self._auction, self._solver, self._method = require_auction(auction), solver, method
        self._watch, self._progress = watch, progress
        self._claims = auction.claims if claims is None else claims
        self._solutions: dict[Quantity, Solution] = {}
        self._exact: dict[Quantity, Fraction] = {}

    def verdict(self, claim: Claim) -> Verdict:
        found = self.evaluation(claim)
        while found.truth is None and found.hopeful and self._refined(found):
            found = self.evaluation(claim)
        values, bounds = {}, {}
        for label, (_, value) in found.used.items():
            if isinstance(value, Bounds):
                bounds[label] = Fraction(value.low), Fraction(value.high)
            else:
                values[label] = Fraction(value)
        reasons = tuple(sides_text(*sides) for sides in found.against if found.truth is False)
        return Verdict(
            claim.text, claim.place.line, _STATUSES[found.truth], values, bounds, reasons
        )

    def evaluation(self, claim: Claim) -> Judgement:
        assert isinstance(claim, WrittenClaim)
        return evaluate_claim(claim, self._auction, self._measure)

    def _measure(self, quantity: Quantity) -> Number | Bounds:
        try:
            if quantity.name == "optimum":
                return self._optimum(quantity)
            if quantity not in self._exact:
                self._exact[quantity] = self._exactly(quantity)
        except (Stopped, StoppedError, KeyboardInterrupt) as stop:
            self._watch.interrupted |= isinstance(stop, KeyboardInterrupt)
            raise Undecided from None
        return self._exact[quantity]

    def _exactly(self, quantity: Quantity) -> Fraction:
        auction, argument = quantity.auction, quantity.argument
        if isinstance(argument, Recipe):
            return mechanism_quantity(quantity.name, argument, auction, self._optimal, self._watch)
        if quantity.name == "possible":
            return Fraction(self._possible(quantity))
        if argument is None:
            return first_best(auction)
        limits: dict[str, Any] = {"time_limit": self._watch.remaining, "progress": self._progress}
        return lookahead(auction, argument, solver=self._solver, **limits).revenue()

    def _solve(
        self, auction: Auction, enough: Enough | None = None, method: str | None = None
    ) -> Solution:
        watch = Watch(self._watch.remaining, self._progress)
        request = Request(backend(self._solver), watch, enough=enough)
        try:
            return solve_as_requested(auction, method or self._method, request)
        finally:
            self._watch.interrupted |= watch.interrupted

    def _optimal(self, auction: Auction) -> Mechanism:
        """The best auction of one item, for a simple auction that is made of such."""
        if (solution := self._solve(auction, method="auto")).status != "optimal":
            raise Stopped
        return solution.mechanism

    def _possible(self, quantity: Quantity) -> bool:
        auction = quantity.auction
        if not auction.requirements and not auction.general:
            return True  # Selling nothing, for nothing, meets every other rule.
        solution = self._solutions.get(_same_optimum(quantity))
        return (solution or self._solve(auction.without_objective())).status != "impossible"

    def _optimum(self, quantity: Quantity) -> Number | Bounds:
        if (key := _same_optimum(quantity)) not in self._solutions:
            self._find(key, Request.gap)
        if (solution := self._solutions[key]).status == "impossible":
            raise InputError(
                f"{quantity.label} has no value: no mechanism meets the rules",
                "`auc solve` says which rules conflict. To claim that, write: claim not possible",
            )
        return between(solution.lower_bound, solution.upper_bound)

    def _find(self, key: Quantity, gap: Fraction) -> None:
        enough = (
            partial(self._enough, key, gap) if key.auction.continuous and self._claims else None
        )
        found, before = self._solve(key.auction, enough), self._solutions.get(key)
        if before and _width(before) <= _width(found):
            found = replace(before, stopped=True)
        self._solutions[key] = found

    def _enough(self, key: Quantity, gap: Fraction, low: Fraction, high: Fraction) -> bool:
        """Whether these bounds on one optimum settle every claim that uses it.

        The `gap` is enough for a claim that waits on another optimum too, or states an equation.
        """
        waiting = False

        def measure(quantity: Quantity) -> Number | Bounds:
            nonlocal waiting
            if quantity.name != "optimum":
                return self._measure(quantity)
            if (other := _same_optimum(quantity)) == key:
                return between(low, high)
            if quantity.auction.continuous and other not in self._solutions:
                waiting = True
                raise Undecided
            value = self._measure(quantity)
            waiting |= isinstance(value, Bounds)
            return value

        for claim in self._claims:
            assert isinstance(claim, WrittenClaim)
            waiting = False
            with suppress(AuctionError):  # It is reported when that claim has its turn.
                found = evaluate_claim(claim, self._auction, measure)
                uses = any(
                    q.name == "optimum" and _same_optimum(q) == key for q, _ in found.used.values()
                )
                wanted = _FINEST_GAP if found.hopeful and not waiting else gap
                if found.truth is None and uses and not _within(wanted, low, high):
                    return False
        return True

    def _refined(self, found: Judgement) -> bool:
        """Narrow the widest bounds that an open claim used, if any can still be narrowed."""
        keys = [_same_optimum(q) for q, value in found.used.values() if isinstance(value, Bounds)]
        solutions = {key: self._solutions[key] for key in keys if key.auction.continuous}
        loose = [
            key
            for key, solution in solutions.items()
            if not solution.stopped
            and not _within(_FINEST_GAP, solution.lower_bound, solution.upper_bound)
        ]
        if not loose or not self._watch.remaining:
            return False
        widest = max(loose, key=lambda key: _width(solutions[key]))
        try:
            self._find(widest, _width(solutions[widest]) / solutions[widest].upper_bound / 4)
        except StoppedError:
            return False
        return True


def _width(solution: Solution) -> Fraction:
    return solution.upper_bound - solution.lower_bound


def prove(
    auction: Auction,
    *,
    solver: str | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Verdicts:
    """A verdict on each `claim`. Every optimum or bound behind one was accepted by the checker."""
    prover = Prover(auction, solver, method, Watch(time_limit, progress), progress)
    return Verdicts(map(prover.verdict, auction.claims))
