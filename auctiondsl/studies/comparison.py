"""The optimum beside the usual simple auctions and the other concepts."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial

from auctiondsl.display import Displayed
from auctiondsl.errors import InputError, LimitError, StoppedError
from auctiondsl.exact.numbers import count_text, number_text
from auctiondsl.lookaheads.api import lookahead
from auctiondsl.lp.backends.choosing import backend
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.performance import Performance, performance
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.simple.one_item import Myerson, PostedPrice, SecondPrice
from auctiondsl.mechanisms.simple.several_items import Bundles, ItemPrices, bundle_auction
from auctiondsl.mechanisms.simple.vcg import Vcg
from auctiondsl.methods.size import model_size
from auctiondsl.problem.auction import Auction, require_auction
from auctiondsl.problem.types import Profile
from auctiondsl.solution import Solution, solve
from auctiondsl.watch import Progress, Stopped, Watch, require_seconds

_OPTIMA = {
    "deterministic": "deterministic optimum",
    "truthful-in-expectation": "randomised optimum",
    "bayesian": "Bayesian optimum",
}
#: Seconds for a row when no time limit is given. The shares all hang on the auction's own optimum.
_SECONDS, _SECONDS_FOR_OWN = 10.0, 60.0
#: Work that has no chance in a second: profiles to run one by one, and variables of a program.
_PROFILES_A_SECOND, _VARIABLES_A_SECOND = 20_000, 10_000


@dataclass(frozen=True)
class Contender:
    name: str
    #: `exact` for a given auction, `optimal` or `bounded` for an optimum, or `skipped`.
    status: str
    revenue: Fraction | None = None
    #: Of an optimum: what is proved of every mechanism of its concept.
    upper_bound: Fraction | None = None
    #: The revenue over the optimum of the auction's own concept, if that is proved and not 0.
    share: Fraction | None = None
    welfare: Fraction | None = None
    #: The chance that anybody gets anything.
    sale: Fraction | None = None
    #: The prices chosen, or why numbers are missing or only bounded.
    note: str = ""

    def __str__(self) -> str:
        revenue = "" if self.revenue is None else f" {number_text(self.revenue)}"
        return f"{self.name}:{revenue} ({'; '.join(filter(None, [self.status, self.note]))})"


@dataclass(frozen=True)
class Comparison(Displayed):
    auction: Auction = field(repr=False)
    rows: tuple[Contender, ...]
    #: Whether Ctrl-C ended the work. A caller in a loop should then stop too.
    interrupted: bool = field(default=False, repr=False)

    @property
    def optimum(self) -> Contender:
        """The row of the auction's own concept, which the shares are of."""
        return next(row for row in self.rows if row.name == _OPTIMA[_concept(self.auction)])

    def records(self) -> list[dict[str, object]]:
        return [dict(vars(row)) for row in self.rows]

    def __str__(self) -> str:
        return "\n".join(map(str, self.rows))


def _concept(auction: Auction) -> str:
    return "deterministic" if auction.deterministic else auction.concept


@dataclass(frozen=True)
class _Timed(Mechanism):
    """The same mechanism, with a look at the clock before each use."""

    auction: Auction
    mechanism: Mechanism
    watch: Watch

    def outcomes(self, bids: Profile) -> Iterable[Outcome]:
        self.watch.check()
        return self.mechanism.outcomes(bids)


def _exact(name: str, done: Performance, note: str = "") -> Contender:
    return Contender(name, "exact", done.revenue, welfare=done.welfare, sale=done.sale, note=note)


def _prices(prices: list[Fraction]) -> str:
    return f"price{'s' * (len(prices) > 1)} {', '.join(map(number_text, prices))}"


class _Bench:
    """Works out one row at a time, each on a fresh clock."""

    def __init__(
        self,
        auction: Auction,
        solver: str | None,
        time_limit: float | None,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self._auction, self._solver, self._limit = auction, solver, time_limit
        self._listener = progress
        self._name, self._seconds, self._watch = "", 0.0, Watch()
        self.interrupted = False

    def row(self, name: str, work: Callable[[], Contender], seconds: float = _SECONDS) -> Contender:
        self._name, self._seconds = name, seconds if self._limit is None else self._limit
        self._watch = Watch(self._seconds)
        try:
            if not self.interrupted:
                self._progress(Progress("working"))
                return work()
        except KeyboardInterrupt:
            self.interrupted = True
        except (Stopped, StoppedError):
            pass
        except LimitError as error:
            return Contender(name, "skipped", note=f"too costly: {error.message}")
        except InputError as error:
            return Contender(name, "skipped", note=error.message)
        return Contender(name, "skipped", note=self._why_stopped())

    def _why_stopped(self) -> str:
        return "stopped by Ctrl-C" if self.interrupted else f"stopped after {self._seconds:g} s"

    def _progress(self, state: Progress) -> None:
        if self._listener:
            self._listener(replace(state, stage=f"{self._name}: {state.stage}"))

    def _require_time(self, count: int, what: str, a_second: int) -> None:
        if count > a_second * max(self._seconds, 1):
            raise LimitError(f"{count_text(count)} {what} in {self._seconds:g} s")

    def _run(self, mechanism: Mechanism) -> Performance:
        if isinstance(mechanism, SecondPrice | PostedPrice | Myerson):
            return mechanism.performance()
        if isinstance(mechanism, PriceMechanism):
            return performance(mechanism)
        self._require_time(self._auction.joint.size, "profiles to run", _PROFILES_A_SECOND)
        return performance(_Timed(self._auction, mechanism, self._watch))

    def _solve(self, auction: Auction) -> Solution:
        remaining = self._watch.remaining
        found = solve(auction, solver=self._solver, time_limit=remaining, progress=self._progress)
        self.interrupted |= found.interrupted
        return found

    def simple_auctions(self) -> Iterator[tuple[str, Callable[[], Contender]]]:
        auction = self._auction
        if auction.valuation == "single-item":
            yield "second price", lambda: self._given(SecondPrice(auction))
            yield "second price, best reserve", self._with_reserve
            yield "best posted price", self._posted_price
            yield "Myerson, as if independent", lambda: self._given(Myerson(auction))
            for k in range(1, min(len(auction.bidders), 2) + 1):
                yield f"{k}-lookahead", partial(self._lookahead, k)
            return
        if auction.valuation != "single-parameter":
            yield "selling separately", self._separately
            yield "grand bundle", lambda: self._bundles([frozenset(range(len(auction.items)))])
        yield "VCG", lambda: self._given(Vcg(auction))

    def _given(self, mechanism: Mechanism, note: str = "") -> Contender:
        return _exact(self._name, self._run(mechanism), note)

    def _with_reserve(self) -> Contender:
        mechanism = SecondPrice.best(self._auction)
        return self._given(mechanism, f"reserve {number_text(mechanism.reserve)}")

    def _posted_price(self) -> Contender:
        mechanism = PostedPrice.best(self._auction)
        return self._given(mechanism, _prices([mechanism.price]))

    def _separately(self) -> Contender:
        if self._auction.valuation == "additive":
            return self._bundles([frozenset([item]) for item in range(len(self._auction.items))])
        mechanism = ItemPrices.searched(self._auction, self._watch.check)
        return self._given(mechanism, _prices(list(mechanism.prices)))

    def _bundles(self, bundles: list[frozenset[int]]) -> Contender:
        auctions = [bundle_auction(self._auction, bundle) for bundle in bundles]
        mechanisms: list[Mechanism] = []
        note = ""
        if len(self._auction.bidders) == 1:
            posted = list(map(PostedPrice.best, auctions))
            mechanisms += posted
            note = _prices([mechanism.price for mechanism in posted])
        else:
            for found in map(self._solve, auctions):
                if found.status != "optimal":
                    raise Stopped
                mechanisms.append(found.mechanism)
        parts = tuple(zip(bundles, mechanisms, strict=True))
        return self._given(Bundles(self._auction, parts), note)

    def _lookahead(self, k: int) -> Contender:
        mechanism = lookahead(
            self._auction, k, solver=self._solver, time_limit=self._seconds, progress=self._progress
        )
        # The revenue comes from a few large solves, and is far cheaper than running every profile.
        revenue = mechanism.revenue()
        try:
            return self._given(mechanism)
        except (Stopped, StoppedError, LimitError):
            return Contender(self._name, "exact", revenue, note="no time left for the welfare")

    def optimum(self, concept: str, found: Solution | None) -> Contender:
        if found is None:
            auction = self._auction.under(concept)
            if not auction.by_prices:
                self._require_time(auction.joint.size, "profiles to solve for", _VARIABLES_A_SECOND)
                size = model_size(auction)
                self._require_time(size.variables, "variables to solve for", _VARIABLES_A_SECOND)
            found = self._solve(auction)
        done, note = performance(found.mechanism), ""
        if found.status != "optimal":
            stopped = found.interrupted or not self._watch.remaining
            note = self._why_stopped() if stopped else "the bound is not met"
        bounds = found.revenue, found.upper_bound
        return Contender(self._name, found.status, *bounds, None, done.welfare, done.sale, note)


def compare(
    auction: Auction,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    solution: Solution | None = None,
) -> Comparison:
    """The exact revenue, welfare and chance of a sale of the simple auctions and the optima.

    The time limit, in seconds, is for each row. Without one a row gets 10, and the optimum of the
    auction's own concept 60. `solution` is that optimum, if it is already in hand.
    """
    require_auction(auction)
    require_seconds(time_limit)
    backend(solver)
    # A prior that cannot be listed is refused here, as it would leave no row to show.
    listed = replace(auction, prior=auction.joint)
    if solution and replace(solution.auction, prior=solution.auction.joint) != listed:
        raise InputError("the solution is of another auction")
    bench, own = _Bench(auction, solver, time_limit, progress), _concept(auction)
    best = bench.row(_OPTIMA[own], partial(bench.optimum, own, solution), _SECONDS_FOR_OWN)
    rows = [bench.row(name, work) for name, work in bench.simple_auctions()]
    for concept, name in _OPTIMA.items():
        work = partial(bench.optimum, concept, None)
        rows.append(best if concept == own else bench.row(name, work))
    if best.status == "optimal" and (whole := best.revenue):
        rows = [r if r.revenue is None else replace(r, share=r.revenue / whole) for r in rows]
    return Comparison(auction, tuple(rows), bench.interrupted)
