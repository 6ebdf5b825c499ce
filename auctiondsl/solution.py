"""Solving and verifying. Whatever the search finds reaches the user only through the checker."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from fractions import Fraction
from importlib import import_module
from typing import TypeVar

from auctiondsl.certificates.proofs import Certificate
from auctiondsl.display import Displayed
from auctiondsl.errors import CertificateError, SolverError
from auctiondsl.files import PathLike, write_atomically
from auctiondsl.limits import MAX_PROFILES
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import TableMechanism
from auctiondsl.problem.auction import Auction, require_auction
from auctiondsl.problem.markets.oracle import OracleFunction, WelfareOracle
from auctiondsl.watch import Progress, Watch

T = TypeVar("T")


@dataclass(frozen=True)
class Solution(Displayed):
    """A mechanism and a bound on all mechanisms, both accepted by the checker."""

    certificate: Certificate = field(repr=False)
    #: How it was found, in words.
    notes: tuple[str, ...] = field(default=(), repr=False)
    #: Whether Ctrl-C ended the search. A caller in a loop should then stop too.
    interrupted: bool = field(default=False, repr=False)

    @property
    def auction(self) -> Auction:
        return self.certificate.auction

    @property
    def mechanism(self) -> PriceMechanism | TableMechanism:
        return self.certificate.mechanism

    @property
    def revenue(self) -> Fraction:
        return self.certificate.revenue

    @property
    def upper_bound(self) -> Fraction:
        return self.certificate.upper_bound

    @property
    def status(self) -> str:
        """`optimal` if the mechanism meets the bound, else `bounded`."""
        return "optimal" if self.revenue == self.upper_bound else "bounded"

    @property
    def assumptions(self) -> tuple[str, ...]:
        """What the proof takes on trust. Nothing, unless the feasible set is a user's oracle."""
        market = self.auction.market
        return (market.assumption,) if isinstance(market, WelfareOracle) else ()

    def save(self, path: PathLike) -> None:
        from auctiondsl.certificates.format.writing import certificate_text

        write_atomically(path, certificate_text(self.certificate))

    def __repr__(self) -> str:
        from auctiondsl.exact.numbers import number_text

        bounds = f"revenue={number_text(self.revenue)}, upper_bound={number_text(self.upper_bound)}"
        return f"Solution({', '.join([self.status, bounds, *self.assumptions])})"


def solve(
    auction: Auction,
    *,
    concept: str | None = None,
    solver: str | None = None,
    method: str = "auto",
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Solution:
    """The revenue-optimal mechanism, with its proof.

    If the time limit (in seconds) or Ctrl-C ends the search, the result is `bounded`: the best
    mechanism found and the best bound proved. Checking them takes a little further time.
    """
    from auctiondsl.lp.backends.choosing import backend
    from auctiondsl.methods.choosing import search

    auction, watch = require_auction(auction).under(concept), Watch(time_limit, progress)
    watch.chores.append(lambda: import_module("auctiondsl.checker"))  # SymPy loads slowly.
    with watch.catching_interrupts():
        found = search(auction, method, backend(solver), watch)
        if progress:
            progress(Progress("checking the proof"))
        from auctiondsl.checker import checked_bound, checked_revenue

        earned = _accepted(checked_revenue, found.mechanisms)
        revenue, mechanism = max(earned, key=lambda pair: pair[0])
        bounds = _accepted(lambda proof: checked_bound(auction, proof), found.proofs)
        bound, proof = min(bounds, key=lambda pair: pair[0])
    notes = list(found.notes)
    if found.stopped:
        notes.append(f"Stopped by {'Ctrl-C' if watch.interrupted else 'the time limit'}.")
    elif revenue != bound and auction.rounds_down and not auction.ex_post:
        notes.append(_ROUNDING_GAP)
    certificate = Certificate(mechanism, proof, revenue, bound, _witnesses(mechanism))
    return Solution(certificate, tuple(notes), watch.interrupted)


_ROUNDING_GAP = (
    "The bound is the optimum if bids could only be values of the prior. The mechanism is the best "
    "that rounds other bids down to those. Under interim participation the two can differ."
)


def _accepted(check: Callable[[T], Fraction], candidates: Iterable[T]) -> list[tuple[Fraction, T]]:
    accepted, reason = [], None
    for candidate in candidates:
        try:
            accepted.append((check(candidate), candidate))
        except CertificateError as error:
            reason = error
    if not accepted:
        raise SolverError(
            f"the checker rejected what the search found: {reason}",
            "This is a bug in auctiondsl. Please report it, with the auction.",
        )
    return accepted


def _witnesses(mechanism: PriceMechanism | TableMechanism) -> tuple[tuple[Fraction, ...], ...]:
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
    from auctiondsl.certificates.format.reading import read_certificate
    from auctiondsl.checker import check, check_oracle, check_subject

    against = None if against is None else require_auction(against)
    if oracle is None and against and isinstance(against.feasible, WelfareOracle):
        oracle = against.feasible
    function = oracle.function if isinstance(oracle, WelfareOracle) else oracle
    certificate = read_certificate(path, function, max_profiles)
    if oracle:
        check_oracle(certificate.auction, oracle)
    if against:
        check_subject(certificate.auction, against)
    check(certificate)
    return Solution(certificate)
