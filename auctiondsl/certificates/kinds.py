"""What the checker must know of a kind of mechanism, or of proof. `checker` lists the kinds."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, NamedTuple, TypeVar

from auctiondsl.problem.auction import Auction

T = TypeVar("T")


class Achieved(NamedTuple):
    """What a mechanism that obeys the rules makes of revenue, and of its auction's objective."""

    revenue: Fraction
    objective: Fraction


@dataclass(frozen=True, kw_only=True)
class Kind(Generic[T]):
    #: The "kind" in a certificate, and the class that stands for it.
    name: str
    holds: type[T]
    #: From the JSON object, whose numbers are still text, and back to one without its "kind".
    read: Callable[[Auction, Any], T]
    write: Callable[[Auction, T], dict[str, object]]
    #: The `Auction.features` that its rules were written for. Any other is rejected.
    knows: tuple[str, ...] = ()
    #: Whether it speaks of listed profiles. If not, the prior is stored by its formula.
    listed: bool = False


@dataclass(frozen=True, kw_only=True)
class MechanismKind(Kind[T]):
    #: Raises a `CertificateError` unless the mechanism obeys every rule of its auction.
    check: Callable[[T], Achieved]


@dataclass(frozen=True, kw_only=True)
class ProofKind(Kind[T]):
    #: The method that makes such proofs.
    method: str
    #: The most that the objective can be, or the least if it is minimised.
    check: Callable[[Auction, T], Fraction]
    #: For a `tree` of multipliers on incentives and requirements, which explains the rules: each
    #: bidder with the multiple of a payment of hers that they leave uncancelled.
    payments_left: Callable[[Auction, T], Iterable[tuple[int, Any]]] | None = None
