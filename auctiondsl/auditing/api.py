"""`audit`: every rule of an auction, tried on one mechanism."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from auctiondsl.auditing.conduct import Conduct
from auctiondsl.auditing.findings import Finding, Violation, findings, require_no_hidden_coins
from auctiondsl.auditing.functions import frame_conduct, function_conduct, mechanism_conduct
from auctiondsl.auditing.lies import best_lie
from auctiondsl.auditing.measuring import recipe_conduct
from auctiondsl.auditing.profiles import Profiles, product_size
from auctiondsl.display import Displayed
from auctiondsl.errors import InputError, LimitError, StoppedError
from auctiondsl.exact.numbers import number_text
from auctiondsl.language.claims.evaluating import recipe_at
from auctiondsl.language.script import script_of
from auctiondsl.language.syntax.parser import parse_formula
from auctiondsl.language.syntax.source import Source
from auctiondsl.lp.backends.choosing import backend
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.methods.choosing import choose
from auctiondsl.problem.auction import DESIGN_FEATURES, Auction, require_auction
from auctiondsl.problem.rules import REVENUE, Linear, Term
from auctiondsl.solution import solve
from auctiondsl.watch import Progress, Watch, require_seconds

#: Seconds for the optimum, unless the user says otherwise. The audit itself has no time limit.
_SECONDS = 5.0
#: With more profiles, even a stopped search takes long to check, unless its method is one of these.
_FEW_PROFILES = 20_000
_QUICK_METHODS = ("prices", "myerson", "reduced-form")
#: About as many profiles as a function or a stored mechanism is run on in ten seconds.
_ONE_BY_ONE = 200_000


@dataclass(frozen=True, repr=False)
class Audit(Displayed):
    auction: Auction
    #: One for each rule of the auction.
    findings: tuple[Finding, ...]
    #: How many profiles were looked at, and whether they are the whole product of the supports.
    profiles: int
    complete: bool
    #: These three are on average over the prior, if all tell the truth.
    revenue: Fraction
    welfare: Fraction
    objective: Fraction
    #: The most that any type gains by a lie, under the auction's concept.
    regret: Fraction
    #: A lower and an upper bound on the optimum, both proved. They are equal if it is known.
    optimum: tuple[Fraction, Fraction] | None = None
    #: Why there are no such bounds, if there are none.
    note: str = ""

    @property
    def violations(self) -> tuple[Violation, ...]:
        return tuple(finding.violation for finding in self.findings if finding.violation)

    @property
    def status(self) -> str:
        return "broken" if self.violations else "sound"

    @property
    def share(self) -> Fraction | None:
        """The objective over the optimum, if that is known, maximised and above 0."""
        if self.optimum is None or self.auction.objective.minimize:
            return None
        low, high = self.optimum
        return self.objective / high if 0 < low == high else None

    def records(self) -> list[dict[str, object]]:
        return [
            {
                "rule": f.rule,
                "holds": not f.violation,
                "amount": f.violation and f.violation.amount,
                "case": f.violation.text if f.violation else "",
            }
            for f in self.findings
        ]

    def __repr__(self) -> str:
        numbers = f"revenue={number_text(self.revenue)}, regret={number_text(self.regret)}"
        broken = [f"breaks {violation.rule}" for violation in self.violations]
        return f"Audit({', '.join([self.status, numbers, *broken])})"


def audit(
    auction: Auction,
    mechanism: object,
    *,
    solver: str | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Audit:
    """Try each rule of the auction at every profile of the product of its supports, exactly.

    Where those are past the limit, it tries the prior's profiles and each lie told at one of them.
    The mechanism is one of these:

    - Text as in a claim, such as "second_price(3)" or a name that the file defines.
    - Any `Mechanism`, or a result that has one as `.mechanism`.
    - A function from a tuple of bids to `(shares, payments)`, or to a list of `Outcome`s.
    - A data frame with the columns `bid_NAME`, `share_NAME` and `payment_NAME` for each bidder.

    The time limit is for the optimum that it is compared with, and is a few seconds by default.
    """
    require_auction(auction).require_known("an audit", *DESIGN_FEATURES)
    watch = Watch(None, progress)
    require_seconds(time_limit)
    if solver:
        backend(solver)
    options: dict[str, Any] = {"solver": solver, "progress": progress}
    watch.tell(Progress("running the mechanism"))
    profiles = _profiles(auction, one_by_one=not isinstance(mechanism, str))
    conduct = _conduct(mechanism, profiles, watch, options)
    watch.tell(Progress("looking for lies"))
    lie = best_lie(conduct)
    found = tuple(findings(conduct, lie))
    if not any(finding.violation for finding in found):
        require_no_hidden_coins(conduct)
    linears = REVENUE.linear, Linear.of({Term("welfare"): 1}), auction.objective.linear
    revenue, welfare, objective = map(conduct.expected, linears)
    regret = lie.gain if lie else Fraction(0)
    optimum = _optimum(auction, time_limit, options)
    return Audit(
        auction,
        found,
        len(profiles),
        profiles.complete,
        revenue,
        welfare,
        objective,
        regret,
        *optimum,
    )


def _profiles(auction: Auction, one_by_one: bool) -> Profiles:
    """The product of the supports, unless it is past the limit, or is slow and mostly unlikely."""
    product = product_size(auction)
    sparse = product > max(_ONE_BY_ONE, 100 * auction.prior.size)
    if product > auction.max_profiles or (one_by_one and sparse):
        return Profiles.near_prior(auction)
    return Profiles.of_supports(auction)


def _conduct(given: Any, profiles: Profiles, watch: Watch, options: dict[str, Any]) -> Conduct:
    def optimal(auction: Auction) -> Mechanism:
        if (solution := solve(auction, **options)).interrupted:
            raise KeyboardInterrupt
        return solution.mechanism

    if isinstance(given, str):
        source = Source(given, "--mechanism")
        with source.blaming(node := parse_formula(source)):
            recipe = recipe_at(script_of(profiles.auction).evaluator(source), node)
        return recipe_conduct(recipe, profiles, optimal, watch)
    if hasattr(given, "columns"):
        return frame_conduct(given, profiles, watch)
    if isinstance(mechanism := getattr(given, "mechanism", None), Mechanism) and not isinstance(
        given, Mechanism
    ):
        given = mechanism
    if isinstance(given, Mechanism):
        return mechanism_conduct(given, profiles, watch)
    if callable(given):
        return function_conduct(given, profiles, watch)
    hint = 'Give text such as "second_price", a Mechanism, a function of the bids, or a data frame.'
    raise InputError(f"cannot audit {repr(given)[:40]}", hint)


def _optimum(
    auction: Auction, seconds: float | None, options: dict[str, Any]
) -> tuple[tuple[Fraction, Fraction] | None, str]:
    if seconds is None and auction.prior.size <= _FEW_PROFILES:
        seconds = _SECONDS
    elif seconds is None and choose(auction).name in _QUICK_METHODS:
        seconds = _SECONDS / 2
    if seconds is None:
        return None, "the optimum of so large an auction is sought only if you give a time limit"
    if not seconds:
        return None, "the optimum was not sought"
    try:
        solution = solve(auction, time_limit=seconds, **options)
    except (InputError, LimitError, StoppedError) as error:
        return None, f"the optimum is not known: {error.message}"
    if solution.status == "impossible":
        return None, "no mechanism meets all the rules"
    return (solution.lower_bound, solution.upper_bound), ""
