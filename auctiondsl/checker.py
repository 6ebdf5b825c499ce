"""The checker's entry points."""

from fractions import Fraction

from auctiondsl.certificates import price_mechanism, table_mechanism
from auctiondsl.certificates.incentive_bound import incentive_bound
from auctiondsl.certificates.proofs import Certificate, IncentiveProof, SupplyProof
from auctiondsl.certificates.require import fraction, q, require, shown
from auctiondsl.certificates.supply_bound import supply_bound
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import TableMechanism
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.oracle import OracleFunction, WelfareOracle


def checked_revenue(mechanism: PriceMechanism | TableMechanism) -> Fraction:
    """The revenue of a mechanism, once it is shown to obey its auction's rules at all bids."""
    if isinstance(mechanism, TableMechanism):
        return fraction(table_mechanism.checked_revenue(mechanism))
    single = mechanism.auction.valuation == "single-item"
    require("prices-setting", single, "a mechanism of prices sells a single item only")
    return fraction(price_mechanism.checked_revenue(mechanism))


def checked_bound(auction: Auction, proof: SupplyProof | IncentiveProof) -> Fraction:
    """What the proof shows that no mechanism for the auction earns more than."""
    if isinstance(proof, SupplyProof):
        return fraction(supply_bound(auction, proof))
    return fraction(incentive_bound(auction, proof))


def check(certificate: Certificate) -> None:
    """Raise a `CertificateError` unless both numbers that the certificate states are true."""
    if isinstance(market := certificate.auction.market, WelfareOracle):
        for weights in certificate.witnesses:
            market.best_outcome(weights)
    revenue, stated = q(checked_revenue(certificate.mechanism)), q(certificate.revenue)
    fault = f"the mechanism earns {shown(revenue)}, not {shown(stated)}"
    require("revenue", revenue == stated, fault)
    bound = q(checked_bound(certificate.auction, certificate.proof))
    stated = q(certificate.upper_bound)
    fault = f"the proof bounds revenue by {shown(bound)}, which is more than {shown(stated)}"
    require("bound", bound <= stated, fault)


def check_oracle(certified: Auction, given: OracleFunction | WelfareOracle) -> None:
    """The certificate must be about an oracle, and may not promise more of it than its owner."""
    used, fault = certified.market, "the certificate is for another auction: "
    require("subject", isinstance(used, WelfareOracle), fault + "it has no oracle")
    for promise in ("closed", "binary") if isinstance(given, WelfareOracle) else ():
        kept = getattr(given, promise) or not getattr(used, promise)
        require("subject", kept, f"{fault}it takes the oracle to be {promise}")


def check_subject(certified: Auction, wanted: Auction) -> None:
    """Raise a `CertificateError` unless the two are the same problem. Titles may differ."""
    for what in ("bidders", "items", "valuation", "feasible", "participation", "subsidies"):
        same = getattr(certified, what) == getattr(wanted, what)
        require("subject", same, f"the certificate is for another auction: `{what}` differs")
    require(
        "subject",
        (certified.deterministic, certified.bayesian) == (wanted.deterministic, wanted.bayesian),
        f"the certificate is for another auction: its concept is {certified.concept}, "
        f"not {wanted.concept}",
    )
    same = certified.joint.types == wanted.prior.supports and certified.joint == wanted.joint
    require("subject", same, "the certificate is for another auction: the prior differs")
