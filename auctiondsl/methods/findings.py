"""What a search hands to the checker."""

from dataclasses import dataclass, field

from auctiondsl.certificates.proofs import IncentiveProof, SupplyProof
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.mechanisms.tables import TableMechanism


@dataclass
class Findings:
    """A finished search has one of each. One that stopped early offers several."""

    mechanisms: list[PriceMechanism | TableMechanism] = field(default_factory=list)
    proofs: list[SupplyProof | IncentiveProof] = field(default_factory=list)
    stopped: bool = False
    #: How it was found, in words.
    notes: list[str] = field(default_factory=list)
