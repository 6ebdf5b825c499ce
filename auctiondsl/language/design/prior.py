"""The prior as an `Auction` holds it: of values, never costs, and `Continuous` if need be."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from auctiondsl.errors import InputError
from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.language.seating import Seating, Support
from auctiondsl.language.tables.observed import table_in
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.continuous import FINITE_GRID, Continuous
from auctiondsl.problem.priors.finite import Independent, Joint, Mixture, Prior, Symmetric
from auctiondsl.problem.types import Type
from auctiondsl.values.distributions import Distribution
from auctiondsl.values.types import two_forms, value_behind


def with_prior(
    auction: Auction, scope: Scope, distribution: Distribution, supports: Mapping[int, Support]
) -> Auction:
    if distribution.continuous:
        _require_room_for_intervals(auction, distribution, bool(supports))
    seating = Seating(scope, auction.market, supports, distribution.continuous)
    prior = _general(seating, distribution) if auction.general else seating.prior(distribution)
    if scope.procurement is not None:
        prior = _retyped(prior, partial(value_behind, worth=scope.procurement), {})
    distinct = {support.types for support in supports.values()}
    ordered = {types: tuple(sorted(map(auction.told, types))) for types in distinct}
    return replace(
        auction,
        prior=Continuous(prior) if distribution.continuous else prior,
        table=table_in(distribution),
        declared_supports={seat: ordered[s.types] for seat, s in sorted(supports.items())},
    )


def _general(seating: Seating, distribution: Distribution) -> Prior:
    """Only here can a bidder's types be of two forms, which then cannot be put in order."""
    try:
        prior = seating.prior(distribution)
        _ = prior.supports
    except TypeError:
        raise two_forms(distribution.place) from None
    return prior


def _require_room_for_intervals(auction: Auction, source: Distribution, supported: bool) -> None:
    if supported:
        message = "a support lists finitely many types, but the prior has intervals"
        raise InputError(message, "Remove the support.", auction.places.get("support"))
    if auction.valuation in ("oxs", "xor", "general"):
        message = f"valuation {auction.valuation} cannot have intervals"
        raise InputError(message, FINITE_GRID, source.place)


def _retyped(prior: Prior, change: Callable[[Type], Type], done: dict[int, Prior]) -> Prior:
    """The prior with each type changed. Parts that were one object still are, by way of `done`."""

    def listed(joint: Joint) -> Joint:
        if not isinstance(found := done.get(id(joint)), Joint):
            types = [list(map(change, support)) for support in joint.types]
            found = done[id(joint)] = Joint.from_arrays(types, joint.index, joint.weights)
        return found

    if isinstance(prior, Joint):
        return listed(prior)
    if isinstance(prior, Independent):
        return Independent(tuple(map(listed, prior.factors)))
    if isinstance(prior, Symmetric):
        return Symmetric(listed(prior.base))
    assert isinstance(prior, Mixture)
    if id(prior) not in done:
        done[id(prior)] = Mixture(tuple((_retyped(p, change, done), c) for p, c in prior.parts))
    return done[id(prior)]
