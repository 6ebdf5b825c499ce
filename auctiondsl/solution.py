"""Solving and verifying. Whatever the search finds reaches the user only through the checker."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar, cast

from auctiondsl.certificates.proofs import (
    Certificate,
    IncentiveProof,
    ListedCertificate,
    SupplyProof,
)
from auctiondsl.display import Displayed
from auctiondsl.errors import CertificateError, InputError, SolverError, StoppedError
from auctiondsl.exact.numbers import exact, number_text
from auctiondsl.files import PathLike, write_atomically
from auctiondsl.limits import MAX_PROFILES
from auctiondsl.mechanisms.mechanism import Mechanism, NoMechanism
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import TableMechanism, require_few_bidders
from auctiondsl.problem.auction import Auction, require_auction
from auctiondsl.problem.markets.oracle import OracleFunction, WelfareOracle
from auctiondsl.problem.priors.continuous import FINITE_GRID
from auctiondsl.watch import Progress, Watch

if TYPE_CHECKING:
    from auctiondsl.certificates.explaining import ShadowPrice
    from auctiondsl.methods.method import Findings, Request

T = TypeVar("T")
V = TypeVar("V")

_REPORT_IT = "This is a bug in auctiondsl. Please report it, with the auction."
FORMULATIONS = ("direct", "increments", "compact")


@dataclass(frozen=True)
class Solution(Displayed):
    """A mechanism and a bound on all mechanisms, both accepted by the checker."""

    certificate: Certificate[Any, Any] = field(repr=False)
    #: How it was found, in words.
    notes: tuple[str, ...] = field(default=(), repr=False)
    #: Whether Ctrl-C ended the search. A caller in a loop should then stop too.
    interrupted: bool = field(default=False, repr=False)
    #: The method that found it. For a stored certificate, the one that makes its kind of proof.
    method: str = field(default="", repr=False)
    #: Whether the search ended before it had done what was asked.
    stopped: bool = field(default=False, repr=False)

    @property
    def auction(self) -> Auction:
        return self.certificate.auction

    @property
    def _possible(self) -> Certificate[Mechanism, Any]:
        if isinstance(mechanism := self.certificate.mechanism, NoMechanism):
            raise mechanism.error()
        return self.certificate

    @property
    def mechanism(self) -> Mechanism:
        return self._possible.mechanism

    @property
    def revenue(self) -> Fraction:
        return self._possible.revenue

    @property
    def objective(self) -> Fraction:
        """What the mechanism makes of the objective."""
        return self._possible.objective

    @property
    def bound(self) -> Fraction:
        """No mechanism makes the objective more than this, or less if it is minimised."""
        return self._possible.bound

    @property
    def lower_bound(self) -> Fraction:
        return min(self.objective, self.bound)

    @property
    def upper_bound(self) -> Fraction:
        return max(self.objective, self.bound)

    @property
    def status(self) -> str:
        if self.certificate.impossible:
            return "impossible"
        return "optimal" if self.objective == self.bound else "bounded"

    @cached_property
    def conflict(self) -> tuple[str, ...]:
        """Where no mechanism meets the rules: a few statements that cannot all hold."""
        from auctiondsl.certificates.explaining import conflict
        from auctiondsl.checker import kind_of, proof_kinds

        proof = self.certificate.proof
        payments_left = kind_of(proof, proof_kinds()).payments_left
        if not self.certificate.impossible or not payments_left:
            return ()
        return conflict(self.auction, proof, payments_left(self.auction.without_objective(), proof))

    @property
    def shadow_prices(self) -> tuple["ShadowPrice", ...]:
        """For each requirement, the most that the objective could gain for each unit of slack."""
        from auctiondsl.certificates.explaining import shadow_prices
        from auctiondsl.checker import kind_of, proof_kinds

        proof = self.certificate.proof
        if self.certificate.impossible or not kind_of(proof, proof_kinds()).payments_left:
            return ()
        return shadow_prices(self.auction, proof)

    @property
    def is_listed(self) -> bool:
        """Whether the mechanism and the proof speak of listed profiles."""
        mechanism, proof = self.certificate.mechanism, self.certificate.proof
        by_profiles = isinstance(mechanism, PriceMechanism | TableMechanism | NoMechanism)
        return by_profiles and isinstance(proof, SupplyProof | IncentiveProof)

    def listed(self, who: str) -> ListedCertificate:
        """The certificate, for work that reads it profile by profile."""
        if not self.is_listed:
            message = f"{who} needs listed profiles, and the method {self.method} lists none"
            hint = FINITE_GRID if self.auction.continuous else "Solve it with --method listed."
            raise InputError(message, hint)
        return cast(ListedCertificate, self._possible)

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the proof takes on trust. Nothing, unless the feasible set is a user's oracle."""
        market = self.auction.market
        return (market.assumption,) if isinstance(market, WelfareOracle) else ()

    def save(self, path: PathLike) -> None:
        from auctiondsl.checker import certificate_text

        write_atomically(path, certificate_text(self.certificate))

    def __repr__(self) -> str:
        shown = ["revenue", "upper_bound"]
        if "objective" in self.auction.features:
            shown = ["objective", "bound"]
        numbers = (f"{name}={number_text(getattr(self, name))}" for name in shown)
        parts = [self.status, *(() if self.certificate.impossible else numbers), *self.assumptions]
        return f"Solution({', '.join(parts)})"


def solve(
    auction: Auction,
    *,
    concept: str | None = None,
    solver: str | None = None,
    method: str = "auto",
    formulation: str | None = None,
    gap: object = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Solution:
    """The optimal mechanism with its proof, or a proof that no mechanism meets the rules.

    If the time limit (in seconds) or Ctrl-C ends the search, the result is `bounded`: the best
    mechanism found and the best bound proved. Checking them takes a little further time.
    """
    from auctiondsl.lp.backends.choosing import backend
    from auctiondsl.methods.method import Request

    auction, watch = require_auction(auction).under(concept), Watch(time_limit, progress)
    request = Request(backend(solver), watch)
    if gap is not None:
        request = replace(request, gap=_relative_gap(auction, gap))
    return solve_as_requested(auction, _method_name(method, formulation), request)


def _relative_gap(auction: Auction, gap: object) -> Fraction:
    if not auction.continuous:
        raise InputError("a gap is for continuous values", "A finite prior is solved exactly.")
    if not 0 < (relative := exact(gap)) <= 1:
        raise InputError(f"the gap must be above 0 and at most 1, not {number_text(relative)}")
    return relative


def _method_name(method: str, formulation: str | None) -> str:
    if formulation is None:
        return method
    if method != "auto":
        raise InputError("give a method or a formulation, not both")
    if formulation not in FORMULATIONS:
        hint = f"Choose one of {', '.join(FORMULATIONS)}."
        raise InputError(f"unknown formulation {formulation}", hint)
    return formulation


def solve_as_requested(auction: Auction, name: str, request: "Request") -> Solution:
    from auctiondsl.methods.choosing import choose

    method, watch = choose(auction, name), request.watch
    if method.listed:
        require_few_bidders(auction)
    watch.chores.append(lambda: import_module("auctiondsl.checker"))  # SymPy loads slowly.
    with watch.catching_interrupts():
        found = method.search(auction, request)
        watch.tell(Progress("checking the proof"))
        certificate = _best_accepted(auction, found)
    notes = list(found.notes)
    if auction.concept == "universal" and auction.requirements:
        notes.append("Each deterministic part of a universal mechanism must meet each require.")
    if found.stopped and not watch.remaining:
        notes.append(f"Stopped by {'Ctrl-C' if watch.interrupted else 'the time limit'}.")
    return Solution(certificate, tuple(notes), watch.interrupted, method.name, found.stopped)


def _best_accepted(auction: Auction, found: "Findings") -> Certificate[Any, Any]:
    """The best mechanism and the best bound that the checker accepts. Of equals, the first."""
    from auctiondsl.checker import check, checked_bound, checked_mechanism

    if found.impossible:
        offered = (Certificate.of_impossibility(auction, proof) for proof in found.proofs)
        return next(_accepted(check, offered, found))[1]
    sign = auction.objective.sign
    bounds = _accepted(lambda proof: checked_bound(auction, proof), found.proofs, found)
    bound, proof = min(bounds, key=lambda pair: sign * pair[0])
    checked = []
    for achieved, mechanism in _accepted(checked_mechanism, found.mechanisms, found):
        checked.append((achieved, mechanism))
        if achieved.objective == bound:
            break
    (revenue, objective), mechanism = max(checked, key=lambda pair: sign * pair[0].objective)
    if sign * (objective - bound) > 0:
        raise SolverError("a checked mechanism beats a checked bound", _REPORT_IT)
    return Certificate(mechanism, proof, revenue, objective, bound, _witnesses(mechanism))


def _accepted(
    check: Callable[[T], V], candidates: Iterable[T], found: "Findings"
) -> Iterator[tuple[V, T]]:
    """Each candidate that passes, with what the check returned. At least one must."""
    passed, reason = False, None
    for candidate in candidates:
        try:
            result = check(candidate)
        except CertificateError as error:
            reason = error
        else:
            passed = True
            yield result, candidate
    if not passed and found.stopped:
        raise StoppedError(
            "stopped before there was a mechanism that meets the rules, and a bound",
            "Allow more time, or use fewer bidders or coarser values.",
        )
    if not passed:
        raise SolverError(f"the checker rejected what the search found: {reason}", _REPORT_IT)


def _witnesses(mechanism: Mechanism) -> tuple[tuple[Fraction, ...], ...]:
    market = mechanism.auction.market
    if not isinstance(market, WelfareOracle) or not isinstance(mechanism, TableMechanism):
        return ()
    used = {lots for entry in mechanism.entries.values() for _, lots in entry.lottery if any(lots)}
    return tuple(sorted({weights for lots in used if (weights := market.witness(lots))}))


def verify(
    path: PathLike,
    *,
    against: Auction | None = None,
    oracle: OracleFunction | WelfareOracle | None = None,
    max_profiles: int = MAX_PROFILES,
) -> Solution:
    """Check a stored certificate, with no solver. Raise a `CertificateError` if it is false.

    With `against`, it must be about that auction. A certificate that rests on a user's welfare
    oracle needs it again, as `oracle` or inside `against`. A `WelfareOracle` must make the promises
    that the certificate relies on. With a bare function they are listed in `assumptions`.
    """
    from auctiondsl.certificates.subject import check_oracle, check_subject
    from auctiondsl.checker import check, kind_of, proof_kinds, read_certificate

    against = None if against is None else require_auction(against)
    oracles: list[Any] = [oracle] if oracle else []
    if against and isinstance(own := against.feasible, WelfareOracle) and own.function:
        # Two functions cannot be compared, so the certificate must be true of each.
        oracles.append(own)
    for given in oracles or [None]:
        function = given.function if isinstance(given, WelfareOracle) else given
        certificate = read_certificate(path, function, max_profiles, against)
        if given:
            check_oracle(certificate.auction, given)
        if against:
            check_subject(certificate.auction, against)
        check(certificate)
    return Solution(certificate, method=kind_of(certificate.proof, proof_kinds()).method)
