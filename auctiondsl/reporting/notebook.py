"""Results as a notebook shows them. It needs no extra, and no work that could take long."""

from collections.abc import Iterator
from fractions import Fraction
from functools import singledispatch
from xml.etree.ElementTree import Element, SubElement, tostring

from auctiondsl.auditing.api import Audit
from auctiondsl.auditing.describing import audit_blocks
from auctiondsl.claims import Verdict, Verdicts
from auctiondsl.errors import AuctionError, printable
from auctiondsl.learning.describing import learnt_blocks, learnt_facts
from auctiondsl.learning.learnt import Learnt
from auctiondsl.mechanisms.mechanism import Lottery, Mechanism
from auctiondsl.presentation import latex
from auctiondsl.presentation.blocks import Block, Heading, Table, cut_tables
from auctiondsl.presentation.demands import demands
from auctiondsl.presentation.labels import clipped
from auctiondsl.presentation.mechanisms import lottery_rows
from auctiondsl.presentation.text import (
    amount,
    brief,
    facts,
    has_few_profiles,
    money,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.reporting import listings
from auctiondsl.reporting.evaluations import evaluation_blocks
from auctiondsl.reporting.results import verdict
from auctiondsl.reporting.studies import comparison_table
from auctiondsl.reporting.summary import ROWS, mechanism_blocks, solution_blocks
from auctiondsl.solution import Solution
from auctiondsl.studies.comparison import Comparison
from auctiondsl.studies.evaluation import Evaluation
from auctiondsl.studies.sweeps import Sweep

_LONGEST_LINE = 800
#: Without these classes, Jupyter would set the text between two dollar signs as mathematics.
_NOT_MATHS = "tex2jax_ignore mathjax_ignore"


@singledispatch
def _blocks(result: object) -> Iterator[Block]:
    raise NotImplementedError(type(result))


def _heading(auction: Auction) -> list[Block]:
    return [Heading(auction.title), facts(auction), *demands(auction)]


@_blocks.register
def _auction(auction: Auction) -> Iterator[Block]:
    yield from _heading(auction)
    yield from auction.notes
    listed = has_few_profiles(auction)
    if not listed or auction.joint.size > ROWS:
        yield listings.supports_table(auction, ROWS)
    if listed:
        yield listings.prior_table(auction, ROWS if auction.joint.size <= ROWS else ROWS // 3)


@_blocks.register
def _solution(solution: Solution) -> Iterator[Block]:
    yield from _heading(solution.auction)
    yield verdict(solution)
    yield from solution_blocks(solution)


@_blocks.register
def _mechanism(mechanism: Mechanism) -> Iterator[Block]:
    yield from mechanism_blocks(mechanism)


@_blocks.register
def _lottery(lottery: Lottery) -> Iterator[Block]:
    rows = lottery_rows(lottery.auction, lottery[:ROWS])
    yield Table("The lottery at these bids.", ("chance", "outcome"), rows, {0}, len(lottery))


@_blocks.register
def _verdict(one: Verdict) -> Iterator[Block]:
    return _verdicts(Verdicts([one]))


@_blocks.register
def _verdicts(verdicts: Verdicts) -> Iterator[Block]:
    def found(v: Verdict) -> str:
        values = [f"{name} = {amount(value)}" for name, value in v.values.items()]
        spans = [f"{name} is from {brief(a)} to {brief(b)}" for name, (a, b) in v.bounds.items()]
        return "; ".join([*values, *spans, *v.reasons])

    rows = [(v.claim, v.status, found(v)) for v in verdicts[:ROWS]]
    table = Table("Claims.", ("claim", "verdict", "since"), rows, (), len(verdicts))
    yield table if rows else "The auction has no claim."


@_blocks.register
def _audit(audit: Audit) -> Iterator[Block]:
    yield from cut_tables(audit_blocks(audit), ROWS)


@_blocks.register
def _learnt(learnt: Learnt) -> Iterator[Block]:
    yield from (Heading(learnt.auction.title), learnt_facts(learnt.auction))
    yield from cut_tables(learnt_blocks(learnt), ROWS)


@_blocks.register
def _comparison(comparison: Comparison) -> Iterator[Block]:
    yield comparison_table(comparison)


@_blocks.register
def _sweep(sweep: Sweep) -> Iterator[Block]:
    def cell(value: object) -> str:
        if isinstance(value, tuple):
            return f"({', '.join(map(cell, value))})"
        return money(value) if isinstance(value, Fraction) else str(value or "")

    records = sweep.records()
    header = [name for name in records[0] if any(record[name] != "" for record in records)]
    rows = [[cell(record[name]) for name in header] for record in records[:ROWS]]
    numeric = range(len(sweep.params) + len(sweep.measures))
    yield Table("A row for each point of the sweep.", header, rows, numeric, len(records))


@_blocks.register
def _evaluation(found: Evaluation) -> Iterator[Block]:
    yield from evaluation_blocks(found)
    yield from found.warnings


def _shown(result: object) -> list[Block]:
    """Nothing if the result cannot be tabulated: the notebook then falls back on its repr."""
    try:
        blocks = list(_blocks(result))
    except AuctionError:
        return []
    shown: list[Block] = []
    for block in blocks:
        if isinstance(block, str):
            shown += [clipped(line, _LONGEST_LINE) for line in block.split("\n")]
        elif block != Heading(""):
            shown.append(block)
    return shown


def _add(parent: Element, tag: str, text: str, style: str = "") -> None:
    SubElement(parent, tag, {"style": style} if style else {}).text = printable(text)


def as_html(result: object) -> str | None:
    root = Element("div", {"class": _NOT_MATHS})
    for block in _shown(result):
        if isinstance(block, Heading):
            _add(SubElement(root, "p"), "strong", block.text)
        elif isinstance(block, str):
            _add(root, "p", block)
        elif isinstance(block, Table):
            _add(SubElement(root, "p"), "em", block.full_caption.replace("\n", " "))
            table = SubElement(root, "table")
            for part, tag, rows in (("thead", "th", [block.header]), ("tbody", "td", block.rows)):
                section = SubElement(table, part)
                for row in rows:
                    line = SubElement(section, "tr")
                    for k, text in enumerate(row):
                        side = "right" if k in block.numeric else "left"
                        _add(line, tag, clipped(text, _LONGEST_LINE), f"text-align: {side}")
    return tostring(root, encoding="unicode", method="html") if len(root) else None


def as_latex(result: object) -> str | None:
    parts = []
    for block in _shown(result):
        if isinstance(block, Heading):
            parts.append(f"\\textbf{{{latex.escape(block.text)}}}")
        elif isinstance(block, str):
            parts.append(latex.sentence(block))
        elif isinstance(block, Table):
            parts += [latex.escape(block.full_caption), latex.tabular(block)]
    return "\n\n".join(parts) or None
