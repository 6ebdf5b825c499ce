"""The lookahead auction and the three auctions of its analysis, wired to the solver."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from auctiondsl.certificates.proofs import Certificate, IncentiveProof, SupplyProof
from auctiondsl.errors import InputError, StoppedError
from auctiondsl.lookaheads.comparators import FixedPrice, KHighest, Pivot, markup
from auctiondsl.lookaheads.listing import written_out
from auctiondsl.lookaheads.lookahead import InnerAuction, Lookahead
from auctiondsl.lookaheads.ranking import kept_bidders
from auctiondsl.lp.backends.choosing import backend
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.methods.method import Request
from auctiondsl.problem.auction import Auction, require_auction
from auctiondsl.solution import Solution, solve, solve_as_requested
from auctiondsl.watch import Progress, Stopped, Watch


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
        if name:
            backend(name)
        return cls(name, time.time() + Watch(time_limit).remaining, progress)

    def __reduce__(self) -> tuple[object, ...]:
        return _Solver, (self.name, self.deadline)

    def remaining(self) -> float:
        if (seconds := self.deadline - time.time()) <= 0:
            raise _out_of_time()
        return seconds

    def optimal(self, auction: Auction) -> InnerAuction:
        watch = Watch(self.remaining(), self.progress)
        request = Request(backend(self.name), watch, like_prices=False)
        found = solve_as_requested(auction, "listed", request)
        if found.interrupted:
            raise KeyboardInterrupt
        if found.status != "optimal":
            raise _out_of_time()
        return InnerAuction(found.listed("the lookahead").mechanism, found.revenue)

    def optimal_above_cut(
        self, auction: Auction, lowest: tuple[int, ...], floor: Fraction
    ) -> InnerAuction:
        from auctiondsl.checker import checked_revenue
        from auctiondsl.lookaheads.bayesian import solve_above_cut

        watch = Watch(self.remaining(), self.progress)
        try:
            mechanism = solve_above_cut(auction, lowest, floor, backend(self.name), watch)
        except Stopped:
            raise _out_of_time() from None
        return InnerAuction(mechanism, checked_revenue(mechanism))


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


def certified(mechanism: Lookahead, solver: str | None, time_limit: float | None) -> Solution:
    """The auction written out and checked, with a bound on the optimum that needs no search.

    Theorem 5.1 often gives a better bound, but the checker takes no theorem on trust.
    """
    from auctiondsl.checker import checked_bound, checked_revenue
    from auctiondsl.methods.master.fallbacks import welfare_bound
    from auctiondsl.methods.prices.compact import Compact

    auction, listed = mechanism.auction, written_out(mechanism)
    proofs: list[SupplyProof | IncentiveProof] = []
    if mechanism.keeps_all:
        found = solve(auction, method="listed", solver=solver, time_limit=time_limit)
        proofs.append(found.certificate.proof)
    elif auction.by_prices:
        proofs += Compact(auction).quick_proofs()
    else:
        proofs.append(welfare_bound(auction))
    bound, proof = min(((checked_bound(auction, p), p) for p in proofs), key=lambda pair: pair[0])
    revenue = checked_revenue(listed)
    return Solution(Certificate(listed, proof, revenue, revenue, bound), method="lookahead")


def _ex_post(auction: Auction, name: str) -> Auction:
    if auction.bayesian:
        raise InputError(
            f"the {name} auction is not defined under Bayesian truthfulness",
            'Use auction.under("truthful-in-expectation").',
        )
    return auction if auction.ex_post else replace(auction, participation="ex-post")


def k_highest(auction: Auction, k: int = 2, *, solver: str | None = None) -> KHighest:
    """The optimal auction, with only the k highest bidders allowed to win (§5.1)."""
    kept = kept_bidders(auction, k)
    optimum = _Solver.of(solver, None).optimal(_ex_post(auction, "k-highest")).mechanism
    assert isinstance(optimum, PriceMechanism)
    return KHighest(auction, kept, optimum)


def fixed_price(auction: Auction, k: int = 2, t: object = None) -> FixedPrice:
    """The k highest are offered t times the next bid, except one who is held in reserve (§5.1)."""
    require_auction(auction).require_known("the t-fixed-price auction")
    return FixedPrice(auction, kept_bidders(auction, k), markup(k, t))


def pivot(auction: Auction, k: int = 2, t: object = None, *, solver: str | None = None) -> Pivot:
    """A random pivot wins, unless a bid of t times the next sets off the lookahead (§5.1)."""
    require_auction(auction).require_known("the t-pivot auction")
    inner = lookahead(_ex_post(auction, "t-pivot"), k, solver=solver)
    return Pivot(auction, inner.k, markup(k, t), inner)
