"""One document about a solved auction: a page with pictures, or tables for a paper."""

import base64
import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from auctiondsl import __version__
from auctiondsl.certificates.proofs import SupplyProof
from auctiondsl.errors import InputError, printable
from auctiondsl.extras import optional
from auctiondsl.files import PathLike, require_writable, write_atomically
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.presentation import latex
from auctiondsl.presentation.blocks import Block, Heading, Table
from auctiondsl.presentation.labels import clipped, goes_by_number
from auctiondsl.presentation.text import amount, decimal, heading, percent
from auctiondsl.problem.auction import Auction
from auctiondsl.reporting.page import listings
from auctiondsl.reporting.page.figures import mechanism_figures, prior_figure
from auctiondsl.reporting.page.incentive_proof import IncentiveAccount
from auctiondsl.reporting.page.supply_proof import SupplyAccount
from auctiondsl.reporting.results import statement, verdict
from auctiondsl.solution import Solution, solve
from auctiondsl.studies.comparison import Comparison, compare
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


def _facts(auction: Auction) -> str:
    return heading(auction).rpartition("\n")[2]


def _fitted(tables: Callable[[int], list[Table]]) -> list[Table]:
    """The tables that have rows, with few enough that each fits on a page, however they wrap."""
    most = _PAPER_ROWS
    while max(map(latex.height, made := tables(most))) > latex.PAGE_LINES and most > 1:
        most = most * 3 // 4
    return [table for table in made if table.rows]


def _paper(solution: Solution) -> Iterator[Block]:
    auction = solution.auction
    yield Heading(clipped(auction.title, _LONGEST_LINE) or "An auction")
    yield f"{_facts(auction)}."
    for line in verdict(solution).split("\n"):
        yield " ".join(clipped(word, _LONGEST_WORD) for word in line.rstrip(".").split()) + "."
    yield from _fitted(
        lambda most: [listings.rule_table(solution.listed("a report").mechanism, most)]
    )
    yield from _fitted(_account(solution).multiplier_tables)


def _prior(auction: Auction) -> Iterator[Block]:
    yield from auction.notes
    # A single profile leaves nothing to draw, here or for the mechanism.
    if auction.joint.size > 1:
        yield prior_figure(auction)
    if auction.joint.size > 1 and goes_by_number(auction):
        yield listings.numbered_types_table(auction, _PAGE_ROWS)
    elif auction.joint.size > 8:
        yield listings.supports_table(auction, _PAGE_ROWS)
    yield listings.prior_table(auction, _PAGE_ROWS)


def _mechanism(solution: Solution) -> Iterator[Block]:
    mechanism, auction = solution.mechanism, solution.auction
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
    yield from _account(solution).blocks()
    bound, revenue = (
        clipped(amount(value, solution.auction), _LONGEST_LINE)
        for value in (solution.upper_bound, solution.revenue)
    )
    yield f"So revenue is at most {bound}. " + (
        "The mechanism above earns exactly that, so it is optimal."
        if solution.status == "optimal"
        else f"The mechanism above earns {revenue}, and the optimum lies between the two."
    )


def _page(solution: Solution, comparison: Comparison | None) -> str:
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
        "amount": lambda value: clipped(amount(value, auction), _LONGEST_LINE),
        "decimal": decimal,
        "percent": percent,
    }
    page: str = environment.get_template("report.html").render(
        title=auction.title or "An auction",
        facts=_facts(auction),
        solution=solution,
        warning=overfitting_warning(auction),
        statement=[clipped(line, _LONGEST_LINE) for line in statement(solution).split("\n")],
        sections={
            "The prior": _prior(auction),
            "The mechanism": _mechanism(solution),
            "The comparison": [
                listings.comparison_table(comparison) if comparison else _NOT_COMPARED
            ],
            "The proof": _proof(solution),
        },
        version=__version__,
    )
    return page


def report(
    subject: Auction | Solution,
    path: PathLike,
    *,
    solver: str | None = None,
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
        subject = solve(subject, solver=solver, time_limit=time_limit, progress=progress)
    if form == "tex":
        write_atomically(path, latex.document(_paper(subject)))
        return subject
    comparison = None
    if not subject.interrupted:
        comparison = compare(
            subject.auction,
            solver=solver,
            time_limit=time_limit,
            progress=progress,
            solution=subject,
        )
    if progress:
        progress(Progress("drawing the report"))
    write_atomically(path, _page(subject, comparison))
    return replace(subject, interrupted=True) if comparison and comparison.interrupted else subject
