"""The kinds that the checker takes from this folder."""

from typing import Any

from auctiondsl.certificates.kinds import MechanismKind, ProofKind

MECHANISMS: tuple[MechanismKind[Any], ...] = ()
PROOFS: tuple[ProofKind[Any], ...] = ()
