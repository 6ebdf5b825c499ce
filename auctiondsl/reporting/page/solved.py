"""The page about a solved auction."""

from collections.abc import Iterator, Sequence

from auctiondsl.certificates.proofs import SupplyProof
from auctiondsl.presentation.blocks import Block, cut_tables
from auctiondsl.presentation.demands import demands
from auctiondsl.presentation.labels import goes_by_number
from auctiondsl.presentation.text import facts, has_few_profiles
from auctiondsl.problem.auction import Auction
from auctiondsl.reporting import listings
from auctiondsl.reporting.listed.describing import in_full
from auctiondsl.reporting.listed.figures import mechanism_figures
from auctiondsl.reporting.listed.incentive_proof import IncentiveAccount
from auctiondsl.reporting.listed.prior_figure import prior_figure
from auctiondsl.reporting.listed.regions import fits_a_plane
from auctiondsl.reporting.listed.supply_proof import SupplyAccount
from auctiondsl.reporting.listed.survey import ListedMechanism, Survey
from auctiondsl.reporting.methods import describer
from auctiondsl.reporting.page.layout import Page, interleaved
from auctiondsl.reporting.results import (
    headline,
    objective_name,
    shadow_price_blocks,
    side_results,
    statement,
)
from auctiondsl.reporting.summary import mechanism_blocks
from auctiondsl.solution import Solution
from auctiondsl.studies.overfitting import overfitting_warning

#: The most rows of a table.
_ROWS = 120
_VERDICTS = {
    "optimal": "Proved optimal",
    "bounded": "Bounded: the proof leaves a gap",
    "impossible": "Proved impossible",
}


def account(solution: Solution) -> SupplyAccount | IncentiveAccount:
    proof = solution.certificate.proof
    if isinstance(proof, SupplyProof):
        return SupplyAccount(solution, proof, _ROWS)
    return IncentiveAccount(solution, proof, _ROWS)


def _prior(auction: Auction) -> Iterator[Block]:
    yield from auction.notes
    if not has_few_profiles(auction):
        yield listings.supports_table(auction, _ROWS)
        return
    # A single profile leaves nothing to draw, here or for the mechanism.
    if auction.joint.size > 1:
        yield prior_figure(auction)
    if auction.joint.size > 1 and goes_by_number(auction) and not fits_a_plane(auction):
        yield listings.numbered_types_table(auction, _ROWS)
    elif auction.joint.size > 8:
        yield listings.supports_table(auction, _ROWS)
    yield listings.prior_table(auction, _ROWS)


def _mechanism(solution: Solution) -> list[Block]:
    mechanism, auction = solution.mechanism, solution.auction
    figures: Sequence[Block] = []
    if isinstance(mechanism, ListedMechanism):
        survey = Survey(mechanism)
        words, figures = in_full(survey, _ROWS), mechanism_figures(survey)
    else:
        words = mechanism_blocks(mechanism, _ROWS)
        if draw := describer(mechanism, "figures"):
            figures = list(draw(solution.certificate))
    by_interim = auction.bayesian and len(auction.bidders) > 1
    shadow_prices = cut_tables(shadow_price_blocks(solution), _ROWS)
    return [*interleaved(words, figures, table_first=by_interim), *shadow_prices]


def _proof(solution: Solution) -> Iterator[Block]:
    yield statement(solution)
    yield "The checker, which uses no solver, has accepted this in exact arithmetic."
    yield from solution.notes
    if own := describer(solution.certificate.proof, "proof_blocks"):
        yield from cut_tables(own(solution.certificate), _ROWS)
    else:
        yield from account(solution).blocks()
    if draw := describer(solution.certificate.proof, "proof_figures"):
        yield from draw(solution.certificate)
    if solution.status == "impossible":
        return
    name = objective_name(solution.auction)
    side = "least" if solution.auction.objective.minimize else "most"
    (_, reached), *bound = headline(solution)
    if bound:
        yield (
            f"So {name} is at {side} {bound[0][1]}. The mechanism above reaches {reached}, and the "
            "optimum lies between the two."
        )
    else:
        yield (
            f"So {name} is at {side} {reached}. The mechanism above reaches exactly that, so it is "
            "optimal."
        )


def solution_page(solution: Solution, comparison: Block) -> Page:
    auction, said = solution.auction, _VERDICTS[solution.status]
    prior, proof = list(_prior(auction)), list(_proof(solution))
    if solution.status == "impossible":
        lines = ["These cannot all hold:", *solution.conflict]
        sections = {"The proof": proof, "The prior": prior}
    else:
        lines = [f"{name} {value}" for name, value in headline(solution)]
        sections = {
            "The mechanism": _mechanism(solution),
            "The comparison": [comparison],
            "The prior": prior,
            "The proof": proof,
        }
    return Page(
        title=auction.title or "An auction",
        facts=facts(auction),
        demands=demands(auction),
        status=solution.status,
        verdict=f"{said}, on an assumption" if solution.assumptions else said,
        headline=lines,
        remarks=[*side_results(solution), *solution.assumptions],
        warning=overfitting_warning(auction),
        sections=sections,
        commands=["auc solve FILE -o proof.json", "auc verify proof.json"],
    )
