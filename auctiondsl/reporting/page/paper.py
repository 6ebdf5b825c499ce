"""Tables for a paper, each cut to fit a sheet."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

from auctiondsl.learning.describing import learnt_blocks, learnt_facts
from auctiondsl.learning.learnt import Learnt
from auctiondsl.presentation import latex
from auctiondsl.presentation.blocks import Block, Heading, Table, cut_tables
from auctiondsl.presentation.demands import demands
from auctiondsl.presentation.labels import clipped
from auctiondsl.presentation.text import (
    facts,
)
from auctiondsl.reporting.listed.describing import in_full
from auctiondsl.reporting.listed.survey import Survey
from auctiondsl.reporting.methods import describer
from auctiondsl.reporting.page.solved import account
from auctiondsl.reporting.results import (
    shadow_price_blocks,
    verdict,
)
from auctiondsl.solution import Solution

_ROWS = 40
_LONGEST_LINE, _LONGEST_WORD = 300, 60


def _fitted(tables: Callable[[int], Sequence[Block]]) -> list[Block]:
    """The blocks, with few enough rows that each table fits on a sheet, however they wrap."""

    def too_tall(block: Block) -> bool:
        return isinstance(block, Table) and latex.height(block) > latex.PAGE_LINES

    most = _ROWS
    while any(map(too_tall, made := tables(most))) and most > 1:
        most = most * 3 // 4
    return [block for block in made if not isinstance(block, Table) or block.rows]


def _on_paper(blocks: Sequence[Block]) -> list[Block]:
    return [fit for block in blocks for fit in _fitted(partial(cut_tables, [block]))]


def solution_paper(solution: Solution) -> Iterator[Block]:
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
        yield from _fitted(account(solution).multiplier_tables)


def learnt_paper(learnt: Learnt) -> list[Block]:
    title = Heading(clipped(learnt.auction.title, _LONGEST_LINE) or "An auction")
    return [title, f"{learnt_facts(learnt.auction)}.", *_on_paper(learnt_blocks(learnt))]
