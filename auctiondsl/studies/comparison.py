"""The optimum beside the usual simple auctions and the other concepts."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from auctiondsl.display import Displayed
from auctiondsl.errors import CertificateError, InputError
from auctiondsl.lp.backends.choosing import backend
from auctiondsl.problem.auction import DESIGN_FEATURES, Auction, require_auction
from auctiondsl.solution import Solution
from auctiondsl.studies.contenders import Bench, Contender
from auctiondsl.watch import Progress, require_seconds

#: Each concept allows all that those before it do.
_OPTIMA = {
    "deterministic": "deterministic optimum",
    "truthful-in-expectation": "randomised optimum",
    "bayesian": "Bayesian optimum",
}
#: Seconds for a row when no time limit is given. The shares all hang on the auction's own optimum.
_SECONDS, _SECONDS_FOR_OWN = 10.0, 60.0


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


def informed(
    row: Contender, allowed: Sequence[Contender], looser: Sequence[Contender], sign: int
) -> Contender:
    """A bounded optimum, given the rows that its concept allows and the looser concepts' optima."""
    if row.status != "bounded":
        return row
    reached = [(r.objective, r) for r in (row, *allowed) if r.objective is not None]
    objective, best = max(reached, key=lambda pair: sign * pair[0])
    bound = sign * min(sign * r.bound for r in (row, *looser) if r.bound is not None)
    row = replace(
        best,
        name=row.name,
        status=row.status,
        upper_bound=max(objective, bound),
        bound=bound,
        note=row.note if best is row else "; ".join(filter(None, [f"by {best.name}", row.note])),
        stopped=row.stopped,
    )
    # Of the rows' mechanisms, the checker has seen only those of optima, which have a bound.
    if objective == bound and best.bound is not None:
        return replace(row, status="optimal", note="by the other optima", stopped=False)
    return row


def _require_same_auction(solution: Solution, auction: Auction) -> None:
    from auctiondsl.certificates.subject import check_subject

    try:
        check_subject(solution.auction, auction)
    except CertificateError:
        raise InputError("the solution is of another auction") from None


def _with_shares(rows: list[Contender], best: Contender, auction: Auction) -> list[Contender]:
    whole = best.objective
    if best.status != "optimal" or auction.objective.minimize or whole is None or whole <= 0:
        return rows
    return [r if r.objective is None else replace(r, share=r.objective / whole) for r in rows]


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
    require_auction(auction).require_known("compare", *DESIGN_FEATURES, "interval")
    require_seconds(time_limit)
    backend(solver)
    if solution:
        _require_same_auction(solution, auction)
    bench, own = Bench(auction, solver, progress), _concept(auction)
    seconds, longer = (_SECONDS, _SECONDS_FOR_OWN) if time_limit is None else (time_limit,) * 2
    best = bench.row(_OPTIMA[own], partial(bench.optimum, own, solution), longer)
    simple = [bench.row(name, work, seconds) for name, work in bench.simple_auctions()]
    lookaheads = [bench.row(name, work, seconds) for name, work in bench.lookaheads()]
    found = [
        best if concept == own else bench.row(name, partial(bench.optimum, concept, None), seconds)
        for concept, name in _OPTIMA.items()
    ]
    place, optima = list(_OPTIMA).index(own), []
    for k, row in enumerate(found):
        allowed = [*found[:k], *simple, *(lookaheads if k >= place else [])]
        optima.append(informed(row, allowed, found[k + 1 :], auction.objective.sign))
    rows = _with_shares([*simple, *lookaheads, *optima], optima[place], auction)
    return Comparison(auction, tuple(rows), bench.interrupted)
