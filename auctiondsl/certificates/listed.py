"""The kinds of mechanism and of proof that speak of listed profiles."""

from typing import Any

from auctiondsl.certificates import price_mechanism, table_mechanism
from auctiondsl.certificates.format.reading import Reader
from auctiondsl.certificates.format.writing import Writer
from auctiondsl.certificates.incentive_bound import incentive_bound, payments_left
from auctiondsl.certificates.kinds import Achieved, MechanismKind, ProofKind
from auctiondsl.certificates.proofs import IncentiveProof, SupplyProof
from auctiondsl.certificates.require import fraction, require
from auctiondsl.certificates.supply_bound import supply_bound
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import TableMechanism
from auctiondsl.problem.auction import TABLE_FEATURES


def _checked_prices(mechanism: PriceMechanism) -> Achieved:
    single = mechanism.auction.valuation == "single-item"
    require("prices-setting", single, "a mechanism of prices sells a single item only")
    revenue = fraction(price_mechanism.checked_revenue(mechanism))
    return Achieved(revenue, revenue)


MECHANISMS: tuple[MechanismKind[Any], ...] = (
    MechanismKind(
        name="prices",
        holds=PriceMechanism,
        read=lambda auction, value: Reader(auction).mechanism(value),
        write=lambda auction, mechanism: Writer(auction).mechanism(mechanism),
        check=_checked_prices,
        knows=("procurement",),
        listed=True,
    ),
    MechanismKind(
        name="table",
        holds=TableMechanism,
        read=lambda auction, value: Reader(auction).mechanism(value),
        write=lambda auction, mechanism: Writer(auction).mechanism(mechanism),
        check=table_mechanism.checked_table,
        knows=TABLE_FEATURES,
        listed=True,
    ),
)

PROOFS: tuple[ProofKind[Any], ...] = (
    ProofKind(
        name="supply",
        holds=SupplyProof,
        method="prices",
        read=lambda auction, value: Reader(auction).proof(value),
        write=lambda auction, proof: Writer(auction).proof(proof),
        check=lambda auction, proof: fraction(supply_bound(auction, proof)),
        knows=("procurement",),
        listed=True,
    ),
    ProofKind(
        name="incentives",
        holds=IncentiveProof,
        method="master",
        read=lambda auction, value: Reader(auction).proof(value),
        write=lambda auction, proof: Writer(auction).proof(proof),
        check=lambda auction, proof: fraction(incentive_bound(auction, proof)),
        payments_left=payments_left,
        knows=TABLE_FEATURES,
        listed=True,
    ),
)
