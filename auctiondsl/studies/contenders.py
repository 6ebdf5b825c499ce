"""The rows of a comparison, each worked out on its own clock."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from operator import mul

from auctiondsl.auditing.conduct import Conduct
from auctiondsl.auditing.findings import findings
from auctiondsl.auditing.functions import mechanism_conduct
from auctiondsl.auditing.profiles import Profiles
from auctiondsl.errors import InputError, LimitError, StoppedError
from auctiondsl.exact.numbers import count_text, long_repr, number_text
from auctiondsl.lookaheads.api import lookahead
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.mechanisms.performance import performance
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.simple.named import simple_auction, simple_names
from auctiondsl.mechanisms.simple.vcg import Vcg
from auctiondsl.mechanisms.stakes import objective_from, stakes_of
from auctiondsl.mechanisms.totals import Itemised, Totals, shortcut
from auctiondsl.methods.choosing import choose
from auctiondsl.methods.continuous import simple as continuous
from auctiondsl.methods.size import model_size
from auctiondsl.methods.symmetric.multisets import exchangeable
from auctiondsl.methods.symmetric.symmetry import market_is_symmetric
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint
from auctiondsl.problem.rules import Linear, Term
from auctiondsl.problem.types import Profile
from auctiondsl.solution import Solution, solve
from auctiondsl.watch import Progress, Stopped, Watch

ROW_NAMES = {
    "second_price": "second price",
    "best_reserve": "second price, best reserve",
    "posted_price": "best posted price",
    "myerson": "Myerson, as if independent",
    "selling_separately": "selling separately",
    "grand_bundle": "grand bundle",
    "vcg": "VCG",
}
#: The rules that a truthful auction, which charges at most the value, may still break.
_BREAKABLE = frozenset(["budget", "require", "payments forbidden"])
#: Work that has no chance in a second: profiles to run one by one, and variables of a program.
_PROFILES_A_SECOND, _VARIABLES_A_SECOND = 20_000, 10_000
#: The same for profiles at which an objective or a rule is worked out.
_AUDITED_A_SECOND = 5_000


@dataclass(frozen=True)
class Contender:
    name: str
    #: `exact` or `unfit` for a given auction; `optimal`, `bounded` or `impossible` for an optimum;
    #: or `skipped`.
    status: str
    revenue: Fraction | None = None
    #: Of an optimum: the greater of `objective` and `bound`.
    upper_bound: Fraction | None = None
    #: The objective over the optimum of the auction's own concept, if that is proved and above 0.
    share: Fraction | None = None
    welfare: Fraction | None = None
    #: The chance that anybody gets anything.
    sale: Fraction | None = None
    #: The prices chosen, or why numbers are missing or only bounded.
    note: str = ""
    objective: Fraction | None = None
    #: Of an optimum: what is proved of every mechanism of its concept.
    bound: Fraction | None = None
    #: Whether the work ended before it had done what was asked.
    stopped: bool = False

    def __str__(self) -> str:
        figure = "" if self.objective is None else f" {number_text(self.objective)}"
        return f"{self.name}:{figure} ({'; '.join(filter(None, [self.status, self.note]))})"

    __repr__ = long_repr


Work = Callable[[], Contender]


@dataclass(frozen=True)
class _Timed(Mechanism):
    """The same mechanism, with a look at the clock before each use."""

    auction: Auction
    mechanism: Mechanism
    watch: Watch

    def outcomes(self, bids: Profile) -> Iterable[Outcome]:
        self.watch.check()
        return self.mechanism.outcomes(bids)


def _prices(name: str, prices: tuple[Fraction, ...]) -> str:
    if not prices:
        return ""
    word = "reserve" if name == "best_reserve" else "price" if len(prices) == 1 else "prices"
    return f"{word} {', '.join(map(number_text, prices))}"


def _item_sales(mechanism: Mechanism, totals: Totals) -> list[Fraction] | None:
    if mechanism.auction.valuation == "single-item" and totals.sale is not None:
        return [totals.sale]
    return mechanism.item_sales() if isinstance(mechanism, Itemised) else None


class Bench:
    def __init__(
        self, auction: Auction, solver: str | None, progress: Callable[[Progress], None] | None
    ) -> None:
        self._auction, self._solver, self._listener = auction, solver, progress
        self._name, self._seconds, self._watch = "", 0.0, Watch()
        self.interrupted = False

    def row(self, name: str, work: Work, seconds: float) -> Contender:
        self._name, self._seconds, self._watch = name, seconds, Watch(seconds)
        note = ""
        try:
            if not self.interrupted:
                self._progress(Progress("working"))
                return work()
        except KeyboardInterrupt:
            self.interrupted = True
        except (Stopped, StoppedError):
            pass
        except LimitError as error:
            note = f"too costly: {error.message}"
        except InputError as error:
            return Contender(name, "skipped", note=error.message)
        return Contender(name, "skipped", note=note or self._why_stopped(), stopped=True)

    def _why_stopped(self) -> str:
        return "stopped by Ctrl-C" if self.interrupted else f"stopped after {self._seconds:g} s"

    def _progress(self, state: Progress) -> None:
        if self._listener:
            self._listener(replace(state, stage=f"{self._name}: {state.stage}"))

    def _require_time(self, count: int, what: str, a_second: int) -> None:
        if count > a_second * max(self._seconds, 1):
            raise LimitError(f"{count_text(count)} {what} in {self._seconds:g} s")

    def _solve(self, auction: Auction) -> Solution:
        remaining = self._watch.remaining
        found = solve(auction, solver=self._solver, time_limit=remaining, progress=self._progress)
        self.interrupted |= found.interrupted
        return found

    def _optimal(self, auction: Auction) -> Mechanism:
        if (found := self._solve(auction)).status != "optimal":
            raise Stopped
        return found.mechanism

    def _conduct(self, mechanism: Mechanism, profiles: Profiles) -> Conduct:
        self._require_time(len(profiles), "profiles to audit", _AUDITED_A_SECOND)
        return mechanism_conduct(mechanism, profiles, self._watch)

    def _profiles_to_run(self, mechanism: Mechanism) -> Joint:
        """VCG's totals do not depend on the order of like bidders, so one order stands for all."""
        auction = self._auction
        anonymous = isinstance(mechanism, Vcg) and market_is_symmetric(auction)
        if anonymous and (prior := exchangeable(auction)):
            bids = len(prior.weights) * len(auction.bidders)
            self._require_time(bids, "bids in multisets to run", _PROFILES_A_SECOND)
            return Joint.from_rows(prior.rows())
        self._require_time(auction.joint.size, "profiles to run", _PROFILES_A_SECOND)
        return auction.joint

    def _by_running(self, mechanism: Mechanism) -> Totals:
        if isinstance(mechanism, PriceMechanism):
            return Totals.of(performance(mechanism))
        timed = _Timed(self._auction, mechanism, self._watch)
        return Totals.of(performance(timed, self._profiles_to_run(mechanism)))

    def _totals(self, mechanism: Mechanism) -> Totals:
        found = shortcut(mechanism)
        if found and None not in found:
            return found
        try:
            return self._by_running(mechanism)
        except (Stopped, LimitError):
            if found is None:
                raise
            return found

    def _objective(self, mechanism: Mechanism, totals: Totals) -> Fraction:
        """From the totals, if it treats all bidders alike."""
        auction = self._auction
        if "objective" not in auction.features:
            return totals.revenue
        each = set(stakes_of(auction) or ())
        if len(each) == 1 and totals.welfare is not None:
            (stakes,) = each
            gain = stakes.payment * totals.revenue + stakes.value * totals.welfare
            if not any(stakes.items):
                return objective_from(auction, gain)
            if sales := _item_sales(mechanism, totals):
                return objective_from(auction, gain + sum(map(mul, stakes.items, sales)))
        conduct = self._conduct(mechanism, Profiles.of_prior(auction))
        return conduct.expected(auction.objective.linear)

    def _broken_rule(self, mechanism: Mechanism) -> str | None:
        if _BREAKABLE.isdisjoint(self._auction.features):
            return None
        conduct = self._conduct(mechanism, Profiles.of_supports(self._auction))
        return next((found.rule for found in findings(conduct, None) if found.violation), None)

    def _given(self, mechanism: Mechanism, note: str = "") -> Contender:
        if rule := self._broken_rule(mechanism):
            return Contender(self._name, "unfit", note=f"breaks `{rule}`")
        revenue, welfare, sale = totals = self._totals(mechanism)
        row = Contender(self._name, "exact", revenue, welfare=welfare, sale=sale, note=note)
        try:
            return replace(row, objective=self._objective(mechanism, totals))
        except Stopped:
            why = f"no time left for the objective in {self._seconds:g} s"
        except LimitError as error:
            why = f"the objective is too costly: {error.message}"
        return replace(row, note="; ".join(filter(None, [note, why])), stopped=True)

    def _simple(self, name: str) -> Contender:
        found = simple_auction(self._auction, name, optimal=self._optimal, check=self._watch.check)
        return self._given(found.mechanism, _prices(name, found.prices))

    def _on_intervals(self, name: str) -> Contender:
        found = continuous.simple_auction(self._auction, name, check=self._watch.check)
        revenue = found.mechanism.revenue()
        note = "; ".join(filter(None, [_prices(name, found.prices), found.inexact]))
        return Contender(self._name, "exact", revenue, note=note, objective=revenue)

    def _undefined(self, feature: str) -> Contender:
        return Contender(self._name, "unfit", note=f"not defined with {feature}")

    def simple_auctions(self) -> Iterator[tuple[str, Work]]:
        """These are deterministic."""
        auction = self._auction
        names, work = simple_names(auction), self._simple
        if auction.continuous:
            names, work = continuous.simple_names(auction), self._on_intervals
        if not names:
            market = "valuation general" if auction.general else "intervals and these rules"
            yield "simple auctions", partial(self._undefined, market)
        for name in names:
            if name != "vcg" or "second_price" not in names:
                yield ROW_NAMES[name], partial(work, name)

    def lookaheads(self) -> Iterator[tuple[str, Work]]:
        """These follow the auction's concept."""
        if self._auction.valuation == "single-item" and not self._auction.continuous:
            for k in range(1, min(len(self._auction.bidders), 2) + 1):
                yield f"{k}-lookahead", partial(self._lookahead, k)

    def _lookahead(self, k: int) -> Contender:
        if feature := self._auction.unknown_feature(["procurement"]):
            return self._undefined(feature)
        mechanism = lookahead(
            self._auction, k, solver=self._solver, time_limit=self._seconds, progress=self._progress
        )
        # The revenue comes from a few large solves, and is far cheaper than running every profile.
        revenue = mechanism.revenue()
        try:
            return self._given(mechanism)
        except (Stopped, StoppedError, LimitError):
            note = f"no time left for the welfare in {self._seconds:g} s"
            return Contender(self._name, "exact", revenue, note=note, objective=revenue)

    def _require_time_to_solve(self, auction: Auction) -> None:
        if choose(auction).listed and not auction.by_prices:
            self._require_time(auction.joint.size, "profiles to solve for", _VARIABLES_A_SECOND)
            size = model_size(auction)
            self._require_time(size.variables, "variables to solve for", _VARIABLES_A_SECOND)

    def _welfare_and_sale(self, found: Solution) -> tuple[Fraction | None, Fraction | None]:
        """With general values, nothing can be said to be sold."""
        auction, mechanism = self._auction, found.mechanism
        if summed := shortcut(mechanism):
            return summed.welfare, None if auction.general else summed.sale
        if not found.is_listed:
            return None, None
        if auction.general:
            conduct = mechanism_conduct(mechanism, Profiles.of_prior(auction), Watch())
            return conduct.expected(Linear.of({Term("welfare"): 1})), None
        done = performance(mechanism)
        return done.welfare, done.sale

    def optimum(self, concept: str, found: Solution | None) -> Contender:
        if found is None:
            self._require_time_to_solve(auction := self._auction.under(concept))
            found = self._solve(auction)
        if found.status == "impossible":
            return Contender(self._name, "impossible", note="no mechanism meets the rules")
        short = found.status == "bounded" and (found.stopped or not self._auction.continuous)
        note = ""
        if short:
            timed_out = found.interrupted or not self._watch.remaining
            note = self._why_stopped() if timed_out else "the bound is not met"
        welfare, sale = self._welfare_and_sale(found)
        return Contender(
            self._name,
            found.status,
            found.revenue,
            found.upper_bound,
            welfare=welfare,
            sale=sale,
            note=note,
            objective=found.objective,
            bound=found.bound,
            stopped=short,
        )
