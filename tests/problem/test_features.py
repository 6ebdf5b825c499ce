"""A rule that no code was written for is refused by all of it."""

from dataclasses import dataclass, field

import pytest

import auctiondsl as ad
from auctiondsl.methods.choosing import METHODS


@dataclass(frozen=True)
class WithEntryFee(ad.Auction):
    entry_fee: int = field(default=0, kw_only=True)


PLAIN = ad.parse("bidders 2\nprior iid(uniform(1..3), 2)")
WITH_FEE = WithEntryFee(PLAIN.bidders, PLAIN.prior, entry_fee=1)
USES = {
    "compare": ad.compare,
    "lookahead": lambda auction: ad.lookahead(auction, 2),
    "to_pyomo": ad.to_pyomo,
    "audit": lambda auction: ad.audit(auction, ad.solve(PLAIN).mechanism),
    "evaluate": lambda auction: ad.evaluate(ad.solve(PLAIN).mechanism, auction),
}


@pytest.mark.parametrize("method", ["auto", "listed", *METHODS])
def test_each_method_refuses_a_new_field(method):
    with pytest.raises(ad.InputError, match="does not cover entry_fee"):
        ad.solve(WITH_FEE, method=method)


@pytest.mark.parametrize("use", USES)
def test_each_function_refuses_a_new_field(use):
    with pytest.raises(ad.InputError, match="entry_fee"):
        USES[use](WITH_FEE)


def test_a_new_field_at_its_default_changes_nothing():
    without = WithEntryFee(PLAIN.bidders, PLAIN.prior)
    assert ad.solve(without).revenue == ad.solve(PLAIN).revenue
