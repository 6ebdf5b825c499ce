"""The search for a single item under ex-post truthfulness and participation."""

from auctiondsl.auction.auction import Auction
from auctiondsl.auction.numbers import Rationals
from auctiondsl.auction.proofs import SupplyProof
from auctiondsl.formulations.compact import Compact
from auctiondsl.formulations.program import Optimum
from auctiondsl.formulations.symmetry import Folded, is_symmetric
from auctiondsl.solving.backends import DEFAULT
from auctiondsl.solving.exact import solve_exactly
from auctiondsl.solving.findings import Findings
from auctiondsl.solving.floats import Backend
from auctiondsl.solving.watch import Progress, Stopped, Watch

#: Below this many variables the plain program is as quick, and its optimum splits fewer ties.
_SMALL = 4_000


def _randomised(compact: Compact, backend: Backend, watch: Watch) -> Optimum:
    auction = compact.auction
    watch.report(Progress("solving", columns=len(compact.keys)))
    if len(compact.keys) > _SMALL:
        if compact.bidders.max() <= 1 < len(auction.bidders) and backend.name == DEFAULT:
            from auctiondsl.solving.min_cut import solve_by_min_cut

            return solve_by_min_cut(compact, watch)
        if not auction.deterministic and is_symmetric(auction.joint):
            folded = Folded(compact)
            return folded.unfold(solve_exactly(folded.program, backend, watch))
    return solve_exactly(compact.program, backend, watch)


def search_prices(auction: Auction, backend: Backend, watch: Watch) -> Findings:
    compact, found = Compact(auction), Findings()
    cores = None
    try:
        root = _randomised(compact, backend, watch)
        if not auction.deterministic or root.primal.denominator == 1:
            proof = SupplyProof(compact.multipliers(root.dual))
            return Findings([compact.mechanism(root.primal)], [proof])
        from auctiondsl.solving.cores import Cores

        cores = Cores(compact, root, backend, watch)
        cores.run()
    except Stopped:
        found = Findings([compact.mechanism(compact.highest_bidder())], stopped=True)
        found.proofs += compact.quick_proofs()
    if cores:
        found.mechanisms.append(compact.mechanism(Rationals(cores.point)))
        found.proofs.append(cores.proof())
    return found
