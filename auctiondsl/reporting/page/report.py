"""One document about a solved auction: a page with pictures, or tables for a paper."""

import base64
import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from auctiondsl import __version__
from auctiondsl.certificates.proofs import SupplyProof
from auctiondsl.errors import InputError, LimitError, printable
from auctiondsl.extras import optional
from auctiondsl.files import PathLike, require_writable, write_atomically
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.presentation import latex
from auctiondsl.presentation.blocks import Block, Heading, Table, cut_tables
from auctiondsl.presentation.labels import clipped, goes_by_number
from auctiondsl.presentation.text import (
    demands,
    facts,
    has_few_profiles,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.reporting import listings
from auctiondsl.reporting.listed.figures import mechanism_figures, prior_figure
from auctiondsl.reporting.listed.incentive_proof import IncentiveAccount
from auctiondsl.reporting.listed.supply_proof import SupplyAccount
from auctiondsl.reporting.methods import describer
from auctiondsl.reporting.results import (
    headline,
    objective_name,
    shadow_price_blocks,
    statement,
    verdict,
)
from auctiondsl.solution import Solution, solve
from auctiondsl.studies.comparison import compare
from auctiondsl.studies.overfitting import overfitting_warning
from auctiondsl.watch import Progress

#: The most rows of a table on the page, and of one that must fit on a sheet of paper.
_PAGE_ROWS, _PAPER_ROWS = 120, 40
#: Up to this many profiles, a table of prices is followed by the outcome at each.
_FEW_PROFILES = 60
_LONGEST_LINE, _LONGEST_WORD = 300, 60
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


def _fitted(tables: Callable[[int], list[Table]]) -> list[Table]:
    """The tables that have rows, with few enough that each fits on a page, however they wrap."""
    most = _PAPER_ROWS
    while max(map(latex.height, made := tables(most))) > latex.PAGE_LINES and most > 1:
        most = most * 3 // 4
    return [table for table in made if table.rows]


def _on_paper(blocks: list[Block]) -> list[Block]:
    """Each table with few enough rows to fit on a page."""
    fitted: list[Block] = []
    for block in blocks:
        fitted += _fitted(partial(_cut, block)) if isinstance(block, Table) else [block]
    return fitted


def _cut(table: Table, most: int) -> list[Table]:
    return [table.cut(most)]


def _paper(solution: Solution) -> Iterator[Block]:
    auction, certificate = solution.auction, solution.certificate
    yield Heading(clipped(auction.title, _LONGEST_LINE) or "An auction")
    for line in [facts(auction), *demands(auction), *verdict(solution).split("\n")]:
        words = " ".join(clipped(word, _LONGEST_WORD) for word in line.split())
        yield words if words.endswith((".", ":")) else f"{words}."
    if own := describer(certificate.mechanism, "mechanism_blocks"):
        yield from _on_paper(own(certificate.mechanism))
    elif not certificate.impossible:
        yield from _fitted(lambda most: [listings.rule_table(certificate.mechanism, most)])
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


def _mechanism(solution: Solution) -> Iterator[Block]:
    mechanism, auction = solution.certificate.mechanism, solution.auction
    if draw := describer(mechanism, "figures"):
        yield from draw(solution.certificate)
    if own := describer(mechanism, "mechanism_blocks"):
        yield from cut_tables(own(mechanism), _PAGE_ROWS)
        return
    rule = listings.rule_table(mechanism, _PAGE_ROWS)
    if auction.joint.size > 1:
        yield from mechanism_figures(mechanism)
    yield rule if rule.rows else "Nothing is ever sold."
    several = len(auction.bidders) > 1
    if isinstance(mechanism, PriceMechanism) and several and auction.joint.size <= _FEW_PROFILES:
        yield listings.outcomes_table(mechanism, _PAGE_ROWS)
    yield listings.averages_table(mechanism, _PAGE_ROWS)


def _proof(solution: Solution) -> Iterator[Block]:
    yield "The checker, which uses no solver, has accepted this bound in exact arithmetic."
    yield from solution.assumptions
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


def _sections(solution: Solution, comparison: Block) -> dict[str, Iterable[Block]]:
    prior, proof = _prior(solution.auction), _proof(solution)
    if solution.status == "impossible":
        return {"The proof": proof, "The prior": prior}
    shadow_prices = cut_tables(shadow_price_blocks(solution), _PAGE_ROWS)
    return {
        "The mechanism": [*_mechanism(solution), *shadow_prices],
        "The comparison": [comparison],
        "The prior": prior,
        "The proof": proof,
    }


def _page(solution: Solution, comparison: Block) -> str:
    jinja2, auction = optional("jinja2", "report"), solution.auction
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("auctiondsl.reporting.page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value) if type(value) is str else value,
    )
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "base64": lambda text: base64.b64encode(text.encode()).decode(),
    }
    page: str = environment.get_template("report.html").render(
        title=auction.title or "An auction",
        facts=facts(auction),
        demands=demands(auction),
        headline=[] if solution.status == "impossible" else headline(solution),
        solution=solution,
        warning=overfitting_warning(auction),
        statement=[clipped(line, _LONGEST_LINE) for line in statement(solution).split("\n")],
        sections=_sections(solution, comparison),
        version=__version__,
    )
    return page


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
    write_atomically(path, _page(subject, comparison))
    return subject
