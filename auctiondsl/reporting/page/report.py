"""One document about a solved auction: a page with pictures, or tables for a paper."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from auctiondsl.certificates.proofs import SupplyProof
from auctiondsl.errors import InputError, LimitError
from auctiondsl.extras import optional
from auctiondsl.files import PathLike, require_writable, write_atomically
from auctiondsl.presentation import latex
from auctiondsl.presentation.blocks import Block, Heading, Table, cut_tables
from auctiondsl.presentation.demands import demands
from auctiondsl.presentation.labels import clipped, goes_by_number
from auctiondsl.presentation.text import (
    facts,
    has_few_profiles,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.reporting import listings
from auctiondsl.reporting.listed.describing import in_full
from auctiondsl.reporting.listed.figures import mechanism_figures
from auctiondsl.reporting.listed.incentive_proof import IncentiveAccount
from auctiondsl.reporting.listed.prior_figure import prior_figure
from auctiondsl.reporting.listed.supply_proof import SupplyAccount
from auctiondsl.reporting.listed.survey import ListedMechanism, Survey
from auctiondsl.reporting.methods import describer
from auctiondsl.reporting.page.layout import Page, as_html, interleaved
from auctiondsl.reporting.results import (
    headline,
    objective_name,
    shadow_price_blocks,
    side_results,
    statement,
    verdict,
)
from auctiondsl.reporting.summary import mechanism_blocks
from auctiondsl.solution import Solution, solve
from auctiondsl.studies.comparison import compare
from auctiondsl.studies.overfitting import overfitting_warning
from auctiondsl.watch import Progress

#: The most rows of a table on the page, and of one that must fit on a sheet of paper.
_PAGE_ROWS, _PAPER_ROWS = 120, 40
_LONGEST_LINE, _LONGEST_WORD = 300, 60
_VERDICTS = {
    "optimal": "Proved optimal",
    "bounded": "Bounded: the proof leaves a gap",
    "impossible": "Proved impossible",
}
_NOT_COMPARED = "Nothing was compared, as Ctrl-C stopped the search."


def require_format(path: PathLike) -> str:
    """`html` or `tex`, from the file's name. Fail now if the report could not be written."""
    suffix = Path(path).suffix.lower()
    if suffix not in (".html", ".htm", ".tex"):
        raise InputError(
            f"cannot tell the report's format from the name {os.fspath(path)}",
            "End it in .html for a page with pictures, or in .tex for tables.",
        )
    require_writable(path)
    if suffix == ".tex":
        return "tex"
    optional("jinja2", "report")
    optional("matplotlib", "report")
    return "html"


def _account(solution: Solution) -> SupplyAccount | IncentiveAccount:
    proof = solution.certificate.proof
    if isinstance(proof, SupplyProof):
        return SupplyAccount(solution, proof, _PAGE_ROWS)
    return IncentiveAccount(solution, proof, _PAGE_ROWS)


def _fitted(tables: Callable[[int], Sequence[Block]]) -> list[Block]:
    """The blocks, with few enough rows that each table fits on a sheet, however they wrap."""

    def too_tall(block: Block) -> bool:
        return isinstance(block, Table) and latex.height(block) > latex.PAGE_LINES

    most = _PAPER_ROWS
    while any(map(too_tall, made := tables(most))) and most > 1:
        most = most * 3 // 4
    return [block for block in made if not isinstance(block, Table) or block.rows]


def _on_paper(blocks: Sequence[Block]) -> list[Block]:
    return [fit for block in blocks for fit in _fitted(partial(cut_tables, [block]))]


def _paper(solution: Solution) -> Iterator[Block]:
    auction, certificate = solution.auction, solution.certificate
    yield Heading(clipped(auction.title, _LONGEST_LINE) or "An auction")
    for line in [facts(auction), *demands(auction), *verdict(solution).split("\n")]:
        words = " ".join(clipped(word, _LONGEST_WORD) for word in line.split())
        yield words if words.endswith((".", ":")) else f"{words}."
    if own := describer(certificate.mechanism, "mechanism_blocks"):
        yield from _on_paper(own(certificate.mechanism))
    elif not certificate.impossible:
        yield from _fitted(partial(in_full, Survey(certificate.mechanism)))
    yield from _on_paper(shadow_price_blocks(solution))
    if own := describer(certificate.proof, "proof_blocks"):
        yield from _on_paper(own(certificate))
    else:
        yield from _fitted(_account(solution).multiplier_tables)


def _prior(auction: Auction) -> Iterator[Block]:
    yield from auction.notes
    if not has_few_profiles(auction):
        yield listings.supports_table(auction, _PAGE_ROWS)
        return
    # A single profile leaves nothing to draw, here or for the mechanism.
    if auction.joint.size > 1:
        yield prior_figure(auction)
    if auction.joint.size > 1 and goes_by_number(auction):
        yield listings.numbered_types_table(auction, _PAGE_ROWS)
    elif auction.joint.size > 8:
        yield listings.supports_table(auction, _PAGE_ROWS)
    yield listings.prior_table(auction, _PAGE_ROWS)


def _mechanism(solution: Solution) -> list[Block]:
    mechanism, auction = solution.mechanism, solution.auction
    figures: Sequence[Block] = []
    if isinstance(mechanism, ListedMechanism):
        survey = Survey(mechanism)
        words, figures = in_full(survey, _PAGE_ROWS), mechanism_figures(survey)
    else:
        words = mechanism_blocks(mechanism, _PAGE_ROWS)
        if draw := describer(mechanism, "figures"):
            figures = list(draw(solution.certificate))
    by_interim = auction.bayesian and len(auction.bidders) > 1
    shadow_prices = cut_tables(shadow_price_blocks(solution), _PAGE_ROWS)
    return [*interleaved(words, figures, table_first=by_interim), *shadow_prices]


def _proof(solution: Solution) -> Iterator[Block]:
    yield statement(solution)
    yield "The checker, which uses no solver, has accepted this in exact arithmetic."
    yield from solution.notes
    if own := describer(solution.certificate.proof, "proof_blocks"):
        yield from cut_tables(own(solution.certificate), _PAGE_ROWS)
    else:
        yield from _account(solution).blocks()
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


def _page(solution: Solution, comparison: Block) -> Page:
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


def report(
    subject: Auction | Solution,
    path: PathLike,
    *,
    solver: str | None = None,
    method: str = "auto",
    gap: object = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Solution:
    """Write a report as `.html` or `.tex`, and return the solution that it is about.

    An auction is solved first. The time limit, in seconds, is for that and for each row of the
    comparison.
    """
    if not isinstance(subject, Auction | Solution):
        raise InputError(
            f"a report is about an auction or a solution, not {type(subject).__name__}",
            "Read an .auc file with load, or a certificate with verify.",
        )
    form = require_format(path)
    if isinstance(subject, Auction):
        subject = solve(
            subject, solver=solver, method=method, gap=gap, time_limit=time_limit, progress=progress
        )
    if form == "tex":
        write_atomically(path, latex.document(_paper(subject)))
        return subject
    comparison: Block = _NOT_COMPARED
    if not subject.interrupted and subject.status != "impossible":
        try:
            rows = compare(
                subject.auction,
                solver=solver,
                time_limit=time_limit,
                progress=progress,
                solution=subject,
            )
        except (InputError, LimitError) as error:
            comparison = f"Nothing was compared: {error.message}."
        else:
            comparison = listings.comparison_table(rows)
            subject = replace(subject, interrupted=rows.interrupted)
    if progress:
        progress(Progress("drawing the report"))
    write_atomically(path, as_html(_page(subject, comparison)))
    return subject
