"""A whole certificate to and from JSON. It is version 1 whenever version 1 can say it."""

from collections.abc import Iterable, Iterator
from fractions import Fraction
from operator import attrgetter
from typing import Any, TypeVar

from auctiondsl.certificates.format.shapes import (
    brief,
    document,
    fields,
    inside,
    listed,
    number,
)
from auctiondsl.certificates.format.subject import read_subject, written_subject
from auctiondsl.certificates.format.writing import JsonRows, json_line, pretty
from auctiondsl.certificates.kinds import Kind
from auctiondsl.certificates.proofs import Certificate
from auctiondsl.errors import InputError
from auctiondsl.files import PathLike
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.oracle import OracleFunction, WelfareOracle

FORMAT = "auctiondsl-certificate"
VERSIONS = (1, 2)
#: The fields of an auction that carry a text which the checker does not read.
_WORDED = ("objective", "requirements")

T = TypeVar("T")


def write_document(
    certificate: Certificate[Any, Any], mechanism: Kind[Any] | None, proof: Kind[Any]
) -> Iterator[str]:
    auction = certificate.auction
    by_profiles = proof.listed and (mechanism is None or mechanism.listed)
    written: dict[str, object] = {"format": FORMAT, "version": 2}
    if mechanism is None:
        written["impossible"] = True
    elif by_profiles and not auction.features:
        written |= {"version": 1, "revenue": certificate.revenue, "upper_bound": certificate.bound}
    else:
        written |= {key: getattr(certificate, key) for key in ("revenue", "objective", "bound")}
    if isinstance(auction.market, WelfareOracle):
        written["note"] = auction.market.assumption
    written["auction"] = written_subject(auction, by_profiles)
    if mechanism:
        parts = mechanism.write(auction, certificate.mechanism)
        written["mechanism"] = {"kind": mechanism.name, **parts}
    written["proof"] = {"kind": proof.name, **proof.write(auction, certificate.proof)}
    if certificate.witnesses:
        written["witnesses"] = JsonRows(map(json_line, certificate.witnesses))
    yield from pretty(written)
    yield "\n"


def require_format(value: object, name: str, *versions: int) -> int:
    """The document's version."""
    if not isinstance(value, dict) or value.get("format") != name:
        found = brief(value.get("format")) if isinstance(value, dict) else "missing"
        hint = "This takes a certificate, from `auc solve -o`. Other stored files can be verified."
        raise InputError(f'"format" is {found}, not "{name}"', hint)
    known = list(map(str, versions))
    if value.get("version") not in known:
        raise InputError(
            f"unknown format version {brief(value.get('version'))}; "
            f"this release reads {' and '.join(known)}",
            "A newer release of auctiondsl may read it.",
        )
    return int(value["version"])


def _part(read: dict[str, Any], key: str, kinds: Iterable[Kind[T]], auction: Auction) -> T:
    value, names = read[key], []
    with inside(key):
        for kind in kinds:
            if isinstance(value, dict) and value.get("kind") == kind.name:
                return kind.read(auction, value)
            names.append(brief(kind.name))
        raise InputError(f'expected an object whose "kind" is {" or ".join(names)}')


def _stated(read: dict[str, Any], key: str) -> Fraction:
    with inside(key):
        return number(read[key])


def read_document(
    path: PathLike,
    mechanisms: Iterable[Kind[Any]],
    proofs: Iterable[Kind[Any]],
    oracle: OracleFunction | None,
    max_profiles: int,
    against: Auction | None,
) -> Certificate[Any, Any]:
    """With `against`, rules that are equal to that auction's take its words."""
    with document(path) as value:
        version = require_format(value, FORMAT, *VERSIONS)
        impossible = version > 1 and value.get("impossible") is True
        numbers = ("revenue", "objective", "bound")
        if version == 1:
            numbers = ("revenue", "revenue", "upper_bound")
            mechanisms, proofs = (filter(attrgetter("listed"), k) for k in (mechanisms, proofs))
        keys = ("impossible",) if impossible else (*numbers, "mechanism")
        read = fields(value, "format", "version", *keys, "auction", "proof", optional=["witnesses"])
        with inside("auction"):
            auction = read_subject(read["auction"], oracle, max_profiles, version)
        if against and all(getattr(auction, k) == getattr(against, k) for k in _WORDED):
            auction = auction.changed(**{k: getattr(against, k) for k in (*_WORDED, "places")})
        if impossible:
            proof = _part(read, "proof", proofs, auction.without_objective())
            return Certificate.of_impossibility(auction, proof)
        mechanism = _part(read, "mechanism", mechanisms, auction)
        proof = _part(read, "proof", proofs, auction)
        with inside("witnesses"):
            rows = listed(read.get("witnesses", []))
            witnesses = tuple(tuple(map(number, listed(row, len(auction.bidders)))) for row in rows)
        revenue, objective, bound = (_stated(read, key) for key in numbers)
        return Certificate(mechanism, proof, revenue, objective, bound, witnesses)
