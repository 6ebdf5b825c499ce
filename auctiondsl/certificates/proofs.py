"""Bounds on the objective, as data. docs/reference/certificates.md says why each one is a proof."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar, cast

from auctiondsl.mechanisms.mechanism import Mechanism, NoMechanism
from auctiondsl.mechanisms.prices import BidTable, PriceMechanism
from auctiondsl.mechanisms.tables import Point, TableMechanism
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Lot

M = TypeVar("M")
P = TypeVar("P")


@dataclass(frozen=True)
class Branch:
    """The question whether a bidder gets a lot at a bid vector."""

    bidder: int
    point: Point
    lot: Lot


@dataclass(frozen=True)
class Leaf(Generic[M]):
    """Multipliers for one case. Each answer on the way to it is enforced by `penalty`."""

    multipliers: M
    penalty: Fraction = Fraction(0)
    #: Multipliers on requirements: its position, a profile or None for the average, and the number.
    requirements: tuple[tuple[int, Point | None, Fraction], ...] = ()


#: A case analysis in preorder: a branch, then its subtree for "no", then that for "yes".
Tree = tuple[Branch | Leaf[M], ...]
#: A multiplier on "at most one bidder wins", at each of a few bid vectors.
SupplyMultipliers = tuple[tuple[Point, Fraction], ...]


@dataclass(frozen=True)
class RoundedCut:
    """A Chvátal–Gomory cut: add these multiples of supply rows, and round everything down."""

    multiplier: Fraction
    rows: BidTable


@dataclass(frozen=True)
class BranchedCut:
    """The sum of coefficient × [bidder wins at point] is at most `at_most`, proved by cases."""

    multiplier: Fraction
    terms: tuple[tuple[int, Point, int], ...]
    at_most: int
    tree: Tree[SupplyMultipliers]


@dataclass(frozen=True)
class SupplyProof:
    """For a single item: the multipliers z of Appendix D.2, and cuts if there are no coins."""

    multipliers: BidTable
    cuts: tuple[RoundedCut | BranchedCut, ...] = ()


@dataclass(frozen=True)
class Incentive:
    """The constraint that a bidder of type `truth` gains nothing by bidding `lie`.

    Types are places on her axis. If `lie` is None, she gains nothing by staying away. `others`
    holds the places of the others' bids, or is None for the average over them.
    """

    bidder: int
    truth: int
    lie: int | None
    others: Point | None


Incentives = tuple[tuple[Incentive, Fraction], ...]


@dataclass(frozen=True)
class IncentiveProof:
    """For any market: multipliers on incentives, for each case. With coins there is one case."""

    tree: Tree[Incentives]


@dataclass(frozen=True)
class Certificate(Generic[M, P]):
    """A mechanism and a proof, with what they are said to show. `checker.check` decides."""

    mechanism: M
    proof: P
    revenue: Fraction
    #: The mechanism's value of the objective, and the best that any mechanism can make it.
    objective: Fraction
    bound: Fraction
    #: With a user's oracle: weights for which it returns the outcomes that the mechanism uses.
    witnesses: tuple[tuple[Fraction, ...], ...] = ()

    @staticmethod
    def of_impossibility(auction: Auction, proof: P) -> "Certificate[NoMechanism, P]":
        """The proof bounds the objective 0 by less than 0. The numbers mean nothing."""
        return Certificate(NoMechanism(auction), proof, Fraction(0), Fraction(0), Fraction(0))

    @property
    def impossible(self) -> bool:
        return isinstance(self.mechanism, NoMechanism)

    @property
    def auction(self) -> Auction:
        return cast(Mechanism, self.mechanism).auction


ListedCertificate = Certificate[PriceMechanism | TableMechanism, SupplyProof | IncentiveProof]
