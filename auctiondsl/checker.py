"""The checker's entry points, and the list of all that it can check."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from typing import Any, TypeVar

from auctiondsl.certificates import listed
from auctiondsl.certificates.format.document import read_document, write_document
from auctiondsl.certificates.kinds import Achieved, Kind, MechanismKind, ProofKind
from auctiondsl.certificates.proofs import Certificate
from auctiondsl.certificates.require import q, require, shown
from auctiondsl.files import PathLike
from auctiondsl.limits import MAX_PROFILES
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.mechanisms.tables import require_few_bidders
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.oracle import OracleFunction, WelfareOracle

K = TypeVar("K", bound=Kind[Any])


def _homes() -> Iterator[Any]:
    """The modules that hold kinds. Most auctions need only the first, so the rest load late."""
    yield listed
    from auctiondsl.methods.continuous import checking as continuous
    from auctiondsl.methods.myerson import checking as myerson
    from auctiondsl.methods.reduced_form import checking as reduced_form
    from auctiondsl.methods.symmetric import checking as symmetric

    yield from (symmetric, reduced_form, myerson, continuous)


def mechanism_kinds() -> Iterator[MechanismKind[Any]]:
    return (kind for home in _homes() for kind in home.MECHANISMS)


def proof_kinds() -> Iterator[ProofKind[Any]]:
    return (kind for home in _homes() for kind in home.PROOFS)


def kind_of(value: object, kinds: Iterable[K]) -> K:
    return next(kind for kind in kinds if type(value) is kind.holds)


def _applicable(value: object, kinds: Iterable[K], auction: Auction) -> K:
    kind = kind_of(value, kinds)
    unknown = auction.unknown_feature(kind.knows)
    require("known-setting", not unknown, f'the kind "{kind.name}" does not cover {unknown}')
    if kind.listed:
        require_few_bidders(auction)
    return kind


def checked_mechanism(mechanism: Mechanism) -> Achieved:
    """What a mechanism achieves, once it is shown to obey its auction's rules at all bids."""
    return _applicable(mechanism, mechanism_kinds(), mechanism.auction).check(mechanism)


def checked_revenue(mechanism: Mechanism) -> Fraction:
    return checked_mechanism(mechanism).revenue


def checked_bound(auction: Auction, proof: object) -> Fraction:
    """What the proof shows that no mechanism for the auction does better than."""
    return _applicable(proof, proof_kinds(), auction).check(auction, proof)


def check(certificate: Certificate[Any, Any]) -> None:
    """Raise a `CertificateError` unless all that the certificate states is true."""
    auction = certificate.auction
    if isinstance(market := auction.market, WelfareOracle):
        for weights in certificate.witnesses:
            market.best_outcome(weights)
    if certificate.impossible:
        bound = checked_bound(auction.without_objective(), certificate.proof)
        require("impossible", bound < 0, "the proof does not show that the rules conflict")
        return
    revenue, objective = map(q, checked_mechanism(certificate.mechanism))
    stated = q(certificate.revenue)
    require(
        "revenue", revenue == stated, f"the mechanism earns {shown(revenue)}, not {shown(stated)}"
    )
    stated = q(certificate.objective)
    fault = f"the mechanism's objective is {shown(objective)}, not {shown(stated)}"
    require("objective", objective == stated, fault)
    proved, stated = q(checked_bound(auction, certificate.proof)), q(certificate.bound)
    side = "less" if auction.objective.minimize else "more"
    fault = f"the proof bounds {auction.objective.text} by {shown(proved)}, which is {side} than "
    require("bound", auction.objective.sign * (stated - proved) >= 0, fault + shown(stated))


def certificate_text(certificate: Certificate[Any, Any]) -> Iterator[str]:
    mechanism = (
        None if certificate.impossible else kind_of(certificate.mechanism, mechanism_kinds())
    )
    return write_document(certificate, mechanism, kind_of(certificate.proof, proof_kinds()))


def read_certificate(
    path: PathLike,
    oracle: OracleFunction | None = None,
    max_profiles: int = MAX_PROFILES,
    against: Auction | None = None,
) -> Certificate[Any, Any]:
    """This settles form alone. `check` decides what is true."""
    return read_document(path, mechanism_kinds(), proof_kinds(), oracle, max_profiles, against)
