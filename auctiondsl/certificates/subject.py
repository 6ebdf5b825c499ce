"""Whether a certificate is about the auction that its reader has in mind."""

from dataclasses import fields

from auctiondsl.certificates.require import require
from auctiondsl.problem.auction import Auction, statement_of
from auctiondsl.problem.markets.oracle import OracleFunction, WelfareOracle
from auctiondsl.problem.priors.continuous import Continuous

_ANOTHER = "the certificate is for another auction: "


def check_oracle(certified: Auction, given: OracleFunction | WelfareOracle) -> None:
    """The certificate must be about an oracle, and may not promise more of it than its owner."""
    used = certified.market
    require("subject", isinstance(used, WelfareOracle), _ANOTHER + "it has no oracle")
    for promise in ("closed", "binary") if isinstance(given, WelfareOracle) else ():
        kept = getattr(given, promise) or not getattr(used, promise)
        require("subject", kept, f"{_ANOTHER}it takes the oracle to be {promise}")


def check_subject(certified: Auction, wanted: Auction) -> None:
    """Raise a `CertificateError` unless the two are the same problem. Titles may differ."""
    for field in fields(Auction):
        if field.compare and field.name not in ("title", "concept", "prior"):
            same = getattr(certified, field.name) == getattr(wanted, field.name)
            require("subject", same, f"{_ANOTHER}`{statement_of(field)}` differs")
    require(
        "subject",
        (certified.deterministic, certified.bayesian) == (wanted.deterministic, wanted.bayesian),
        f"{_ANOTHER}its concept is {certified.concept}, not {wanted.concept}",
    )
    require("subject", same_prior(certified, wanted), _ANOTHER + "the prior differs")


def same_prior(one: Auction, other: Auction) -> bool:
    """Equal formulas need no list of profiles."""
    if one.prior == other.prior:
        return True
    if isinstance(one.prior, Continuous) and isinstance(other.prior, Continuous):
        one.require_room(one.prior.boxes.size + other.prior.boxes.size, "boxes to compare")
        return one.prior.boxes.expand() == other.prior.boxes.expand()
    if one.continuous or other.continuous:
        return False
    return one.prior.supports == other.prior.supports and one.joint == other.joint
