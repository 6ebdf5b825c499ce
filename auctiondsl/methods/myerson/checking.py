"""Check an auction by scores, and the bound that ironed virtual values give.

docs/manual/independent-bidders.md has the argument.
"""

import itertools
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from auctiondsl.certificates.kinds import Achieved, MechanismKind, ProofKind
from auctiondsl.certificates.require import ZERO, q, require
from auctiondsl.mechanisms.groups import Group, expected_highest, runs
from auctiondsl.mechanisms.stakes import Stakes, objective_from
from auctiondsl.methods.independence import checked_marginals, checked_stakes
from auctiondsl.methods.myerson import certificate
from auctiondsl.methods.myerson.certificate import IroningProof, MyersonAuction
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import Units

KNOWS = ("objective", "procurement")


def _require_one_item(auction: Auction) -> None:
    require("one-item", auction.market == Units(1), "virtual values are for one item only")


def _rising(numbers: Sequence[Fraction]) -> bool:
    return all(low < high for low, high in itertools.pairwise(numbers))


def checked_scores(mechanism: MyersonAuction) -> Achieved:
    """With ladders that rise, the winner pays her threshold, which meets every concept."""
    auction = mechanism.auction
    _require_one_item(auction)
    marginals, stakes = checked_marginals(auction), checked_stakes(auction)
    for ladder, _ in mechanism.runs:
        rising = _rising(ladder.prices) and _rising(ladder.scores)
        require("ladder-rises", rising, "the prices or the scores of a ladder do not rise")
        require("ladder-prices", min(ladder.prices, default=0) >= 0, "a price is negative")
    groups = runs(marginals, list(zip(mechanism.ladders, stakes, strict=True)))
    takings, denominator = mechanism.takings(groups)
    revenue = maximand = Fraction(0)
    for group, (served, paid, received) in zip(groups, takings, strict=True):
        own = stakes[group.members[0]]
        revenue += paid
        maximand += own.payment * paid + own.value * received + own.items[0] * served
    return Achieved(revenue / denominator, objective_from(auction, maximand / denominator))


def _covers(virtual: Sequence[Fraction], group: Group, stakes: Stakes) -> bool:
    """Whether the buyers at each price have virtual values that sum to what the price gains."""
    for_payment, for_value, for_sale = map(q, (stakes.payment, stakes.value, stakes.items[0]))
    buyers = worth = covered = ZERO
    for value, weight, own in reversed(list(zip(group.types, group.weights, virtual, strict=True))):
        price = q(value)
        buyers, worth, covered = buyers + weight, worth + weight * price, covered + weight * q(own)
        if covered < buyers * (for_payment * price + for_sale) + for_value * worth:
            return False
    return True


def ironing_bound(auction: Auction, proof: IroningProof) -> Fraction:
    """It holds for Bayesian mechanisms with interim participation and subsidies, and so for all."""
    _require_one_item(auction)
    marginals, stakes = checked_marginals(auction), checked_stakes(auction)
    groups = runs(marginals, stakes)
    complete = [len(own) for own in proof.virtual_values] == [len(g.types) for g in groups]
    require("virtual-values-listed", complete, "the virtual values are not one for each type")
    for group, virtual in zip(groups, proof.virtual_values, strict=True):
        own, name = stakes[group.members[0]], auction.bidders[group.members[0]]
        fault = f"bidder {name}'s payments count against the objective"
        require("payments-wanted", own.payment >= 0, fault)
        fault = f"bidder {name}'s virtual values fall short of what some price gains"
        require("ironing", _covers(virtual, group, own), fault)
    return objective_from(auction, expected_highest(groups, proof.virtual_values))


MECHANISMS: tuple[MechanismKind[Any], ...] = (
    MechanismKind(
        name="scores",
        holds=MyersonAuction,
        read=certificate.read_mechanism,
        write=certificate.written_mechanism,
        check=checked_scores,
        knows=KNOWS,
    ),
)
PROOFS: tuple[ProofKind[Any], ...] = (
    ProofKind(
        name="ironing",
        holds=IroningProof,
        method="myerson",
        read=certificate.read_proof,
        write=certificate.written_proof,
        check=ironing_bound,
        knows=KNOWS,
    ),
)
