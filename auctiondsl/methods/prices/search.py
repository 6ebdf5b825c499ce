"""The search for a single item under ex-post truthfulness and participation."""

from auctiondsl.certificates.proofs import SupplyProof
from auctiondsl.exact.numbers import Rationals
from auctiondsl.lp.backends.choosing import DEFAULT
from auctiondsl.lp.program import Optimum
from auctiondsl.lp.recovery.exact import solve_exactly
from auctiondsl.methods.method import Findings, Request
from auctiondsl.methods.prices.compact import Compact
from auctiondsl.methods.prices.symmetry import FoldedPrices, averaged_with_swap, is_symmetric
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Progress, Stopped

#: Below this many variables a solver is as quick as the minimum cut.
_SMALL = 4_000


def _randomised(compact: Compact, request: Request) -> Optimum:
    auction, backend, watch = compact.auction, request.backend, request.watch
    watch.report(Progress("solving", columns=len(compact.keys)))
    foldable = len(compact.keys) > (0 if request.like_prices else _SMALL)
    symmetric = foldable and not auction.deterministic and is_symmetric(auction.joint)
    large = len(compact.keys) > _SMALL and backend.name == DEFAULT
    if large and compact.bidders.max() <= 1 < len(auction.bidders):
        from auctiondsl.methods.prices.min_cut import solve_by_min_cut

        optimum = solve_by_min_cut(compact, watch)
        return averaged_with_swap(optimum) if symmetric and request.like_prices else optimum
    if symmetric:
        folded = FoldedPrices(compact)
        return folded.unfold(solve_exactly(folded.program, backend, watch))
    return solve_exactly(compact.program, backend, watch)


def search_prices(auction: Auction, request: Request) -> Findings:
    compact, found = Compact(auction), Findings()
    cores = None
    try:
        root = _randomised(compact, request)
        if not auction.deterministic or root.primal.denominator == 1:
            proof = SupplyProof(compact.multipliers(root.dual))
            return Findings([compact.mechanism(root.primal)], [proof])
        from auctiondsl.methods.prices.cores import Cores

        cores = Cores(compact, root, request.backend, request.watch)
        cores.run()
    except Stopped:
        found = Findings(compact.quick_mechanisms(), stopped=True)
        found.proofs += compact.quick_proofs()
    if cores:
        found.mechanisms.append(compact.mechanism(Rationals(cores.point)))
        found.proofs.append(cores.proof())
    return found
