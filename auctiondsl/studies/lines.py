"""How often another prior leads a mechanism off its own, or to bids at which it offers nothing."""

from fractions import Fraction

import numpy as np

from auctiondsl.errors import LimitError
from auctiondsl.exact.numbers import Index
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.mechanisms.other_priors import Mask, chance_of, offered_at, on_lines, places_in
from auctiondsl.mechanisms.prices import Extended, PriceMechanism
from auctiondsl.mechanisms.tables import Point, TableMechanism, line_of
from auctiondsl.methods.myerson.certificate import MyersonAuction
from auctiondsl.methods.reduced_form.mechanism import ReducedFormMechanism
from auctiondsl.methods.symmetric.mechanism import SymmetricMechanism
from auctiondsl.problem.priors.finite import Joint

_ByRanks = MyersonAuction | ReducedFormMechanism
#: The mechanisms that were designed for a finite prior.
_Designed = PriceMechanism | TableMechanism | Extended | SymmetricMechanism | _ByRanks


def _has_offer(mechanism: SymmetricMechanism, point: Point) -> bool:
    one_of_each_type = {place: i for i, place in enumerate(point)}.values()
    options = (o for i in one_of_each_type for o in mechanism.options(line_of(i, point)))
    return any(chance and lot for option in options for chance, lot in option.lottery)


def _offered(mechanism: _Designed, prior: Joint, places: Index) -> Mask:
    """Whether, in each profile, some bidder has a bid that may get her something."""
    if isinstance(mechanism, _ByRanks):
        # Unless it never sells, the type that ranks first may win against any bids.
        return np.full(prior.size, bool(mechanism.totals().sale))
    if isinstance(mechanism, SymmetricMechanism):
        return np.array([_has_offer(mechanism, tuple(point)) for point in places.tolist()])
    if isinstance(mechanism, Extended):
        offered = _offered(mechanism.plain, prior, places)
        offered[~offered] = [mechanism.has_offer(prior.profile(p)) for p in prior.index[~offered]]
        return offered
    old, bidders = mechanism.auction, range(prior.bidders)
    return np.asarray(
        np.any([on_lines(old, places, i, offered_at(mechanism, i)) for i in bidders], axis=0)
    )


def unseen_and_no_offer(
    mechanism: Mechanism, prior: Joint
) -> tuple[Fraction | None, Fraction | None]:
    """The chance of an unseen line, and of no offer. They need the design prior's profiles."""
    old = mechanism.auction
    if not isinstance(mechanism, _Designed) or old.continuous:
        return None, None
    try:
        support = old.support
    except LimitError:
        return None, None
    places = places_in(old, prior)
    seen = np.all([on_lines(old, places, i, support) for i in range(prior.bidders)], axis=0)
    return chance_of(prior, ~seen), chance_of(prior, ~_offered(mechanism, prior, places))
