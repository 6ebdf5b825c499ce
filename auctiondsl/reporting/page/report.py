"""One document about a solved auction: a page with pictures, or tables for a paper."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import overload

from auctiondsl.errors import InputError, LimitError
from auctiondsl.extras import optional
from auctiondsl.files import PathLike, require_writable, write_atomically
from auctiondsl.learning.learnt import Learnt
from auctiondsl.presentation import latex
from auctiondsl.presentation.blocks import Block
from auctiondsl.problem.auction import Auction
from auctiondsl.reporting.page.layout import as_html
from auctiondsl.reporting.page.learnt import learnt_page
from auctiondsl.reporting.page.paper import learnt_paper, solution_paper
from auctiondsl.reporting.page.solved import solution_page
from auctiondsl.reporting.studies import comparison_table
from auctiondsl.solution import Solution, solve
from auctiondsl.studies.comparison import compare
from auctiondsl.watch import Progress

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


@overload
def report(subject: Learnt, path: PathLike) -> Learnt: ...


@overload
def report(
    subject: Auction | Solution,
    path: PathLike,
    *,
    solver: str | None = None,
    method: str = "auto",
    gap: object = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Solution: ...


def report(
    subject: Auction | Solution | Learnt,
    path: PathLike,
    *,
    solver: str | None = None,
    method: str = "auto",
    gap: object = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Solution | Learnt:
    """Write a report as `.html` or `.tex`, and return the result that it is about.

    An auction is solved first. The time limit, in seconds, is for that and for each row of the
    comparison.
    """
    if not isinstance(subject, Auction | Solution | Learnt):
        raise InputError(
            f"expected an auction, a solution or a learnt auction, not {type(subject).__name__}",
            "Read an .auc file with load, or a certificate with verify.",
        )
    form = require_format(path)
    if isinstance(subject, Learnt):
        if form == "tex":
            write_atomically(path, latex.document(learnt_paper(subject)))
        else:
            write_atomically(path, as_html(learnt_page(subject)))
        return subject
    if isinstance(subject, Auction):
        subject = solve(
            subject, solver=solver, method=method, gap=gap, time_limit=time_limit, progress=progress
        )
    if form == "tex":
        write_atomically(path, latex.document(solution_paper(subject)))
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
            comparison = comparison_table(rows)
            subject = replace(subject, interrupted=rows.interrupted)
    if progress:
        progress(Progress("drawing the report"))
    write_atomically(path, as_html(solution_page(subject, comparison)))
    return subject
