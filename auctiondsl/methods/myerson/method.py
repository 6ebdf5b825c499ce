"""Iron each bidder's revenue curve. There is nothing to search for, and no solver."""

from fractions import Fraction
from functools import cache

import numpy as np

from auctiondsl.exact.numbers import Rationals
from auctiondsl.mechanisms.formulas import independent_marginals
from auctiondsl.mechanisms.groups import require_few_digits, runs
from auctiondsl.mechanisms.ironing import from_the_top, ironed
from auctiondsl.mechanisms.scores import Ladder
from auctiondsl.mechanisms.stakes import Stakes, stakes_of
from auctiondsl.methods.method import Findings, Method, Request
from auctiondsl.methods.myerson.certificate import IroningProof, MyersonAuction
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import Units
from auctiondsl.problem.priors.finite import Joint

#: Up to this many profiles a listed method takes a second or so: by prices, and otherwise.
_FEW_BY_PRICES, _FEW = 20_000, 1_000


def _needs(auction: Auction) -> str | None:
    if auction.market != Units(1):
        return "a single item"
    if not independent_marginals(auction):
        return "independent bidders"
    stakes = stakes_of(auction)
    if stakes is None:
        return "an objective whose coefficients do not depend on the types"
    if any(own.payment < 0 for own in stakes):
        return "an objective that no payment counts against"
    return None


def _pays(auction: Auction) -> bool:
    few = _FEW_BY_PRICES if auction.by_prices else _FEW
    return auction.prior.size > min(few, auction.max_profiles)


def _gains(marginal: Joint, stakes: Stakes) -> Rationals:
    """What each value, as a price, adds to the maximand, times the sum of the weights."""
    values, weights = Rationals.of(marginal.types[0]), marginal.weights.astype(object)
    factors = Rationals.of([stakes.payment, stakes.value, stakes.items[0] * values.denominator])
    for_payment, for_value, for_sale = factors.numerators.tolist()
    prices = values.numerators.astype(object)
    buyers, worth = (
        np.array(from_the_top(x.tolist()), object) for x in (weights, weights * prices)
    )
    gains = buyers * (for_payment * prices + for_sale) + for_value * worth
    return Rationals(gains, values.denominator * factors.denominator)


def _ironed(marginal: Joint, stakes: Stakes) -> tuple[tuple[Fraction, ...], Ladder]:
    virtual = tuple(ironed(_gains(marginal, stakes), marginal.weights.tolist()))
    return virtual, Ladder.of(marginal.types[0], virtual)


def _search(auction: Auction, _: Request) -> Findings:
    marginals, stakes = independent_marginals(auction), stakes_of(auction)
    assert marginals and stakes
    groups = runs(marginals, stakes)
    require_few_digits(groups)
    iron = cache(_ironed)
    virtual, ladders = zip(*(iron(g.marginal, stakes[g.members[0]]) for g in groups), strict=True)
    mechanism = MyersonAuction(auction, tuple(zip(ladders, map(len, groups), strict=True)))
    return Findings([mechanism], [IroningProof(virtual)])


METHODS: tuple[Method, ...] = (
    Method(
        name="myerson",
        search=_search,
        knows=("objective", "procurement"),
        needs=_needs,
        pays=_pays,
    ),
)
