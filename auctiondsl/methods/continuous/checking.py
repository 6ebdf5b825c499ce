"""The kinds that the checker takes from this folder."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeVar

from auctiondsl.certificates.kinds import Achieved, MechanismKind, ProofKind
from auctiondsl.certificates.require import require
from auctiondsl.errors import InputError
from auctiondsl.methods.continuous.bounds import proofs
from auctiondsl.methods.continuous.bounds import storing as stored_proofs
from auctiondsl.methods.continuous.mechanisms import dominant, menus, posted, scores, tiers
from auctiondsl.methods.continuous.mechanisms import storing as stored
from auctiondsl.methods.continuous.mechanisms.running import ContinuousMechanism
from auctiondsl.methods.continuous.setting import uncovered
from auctiondsl.problem.auction import Auction

M = TypeVar("M", bound=ContinuousMechanism)
T = TypeVar("T")
Read = Callable[[Auction, Any], T]
Write = Callable[[Auction, T], dict[str, object]]


def _with_intervals(auction: Auction) -> Auction:
    if not auction.continuous:
        raise InputError("this kind is for a prior with intervals")
    return auction


def _covered(auction: Auction) -> Auction:
    lacking = uncovered(_with_intervals(auction))
    require("continuous-setting", not lacking, f"the rules for intervals do not cover {lacking}")
    return auction


def _mechanism(
    name: str, holds: type[M], read: Read[M], write: Write[M], rules: Callable[[M], None]
) -> MechanismKind[M]:
    def check(mechanism: M) -> Achieved:
        _covered(mechanism.auction)
        rules(mechanism)
        revenue = mechanism.expected_payments()
        return Achieved(revenue, revenue)

    return MechanismKind(
        name=name,
        holds=holds,
        read=lambda auction, value: read(_with_intervals(auction), value),
        write=write,
        check=check,
        knows=("interval",),
    )


def _proof(
    name: str,
    holds: type[T],
    read: Read[T],
    write: Write[T],
    bound: Callable[[Auction, T], Fraction],
) -> ProofKind[T]:
    return ProofKind(
        name=name,
        holds=holds,
        method="continuous",
        read=lambda auction, value: read(_with_intervals(auction), value),
        write=write,
        check=lambda auction, proof: bound(_covered(auction), proof),
        knows=("interval",),
    )


MECHANISMS: tuple[MechanismKind[Any], ...] = (
    _mechanism(
        "continuous scores",
        scores.LinearScoreAuction,
        stored.read_scores,
        stored.written_scores,
        scores.check_scores,
    ),
    _mechanism(
        "continuous menu", menus.BuyerMenu, stored.read_menu, stored.written_menu, menus.check_menu
    ),
    _mechanism(
        "posted prices",
        posted.PostedPrices,
        stored.read_posted,
        stored.written_posted,
        posted.check_posted,
    ),
    _mechanism(
        "meshes",
        dominant.MeshAuction,
        stored.read_mesh_auction,
        stored.written_mesh_auction,
        dominant.check_mesh_auction,
    ),
    _mechanism(
        "interim meshes",
        tiers.TierAuction,
        stored.read_tiers,
        stored.written_tiers,
        tiers.check_tiers,
    ),
)

PROOFS: tuple[ProofKind[Any], ...] = (
    _proof(
        "joint flow",
        proofs.JointProof,
        stored_proofs.read_joint,
        stored_proofs.written_joint,
        proofs.joint_bound,
    ),
    _proof(
        "interim flows",
        proofs.InterimFlows,
        stored_proofs.read_interim,
        stored_proofs.written_interim,
        proofs.interim_bound,
    ),
)
