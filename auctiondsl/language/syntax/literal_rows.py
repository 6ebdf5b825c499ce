"""A fast path for long priors written out in numbers: runs of such rows skip the parser."""

import itertools
import re
from functools import lru_cache

from auctiondsl.errors import Place
from auctiondsl.exact.arithmetic import simplest
from auctiondsl.exact.columns import Column, encode
from auctiondsl.exact.numbers import parse_number
from auctiondsl.language.syntax.source import Source, Span
from auctiondsl.language.syntax.tree import LiteralRows
from auctiondsl.values.distributions import Block, over_common_denominator

#: Shorter runs are left to the parser.
SHORTEST_RUN = 16

# Nothing that these match can be an error, so errors are still all the parser's and evaluator's.
_POSITIVE = r"[1-9][0-9]{0,99}+"
_DECIMALS = r"(?:\.[0-9]{1,99}+)?+(?:[eE][+-]?[0-9]{1,2}+)?+"
_NUMBER = rf"(?:0|{_POSITIVE})(?: ?/ ?{_POSITIVE}|{_DECIMALS})"
_GAP = r"[ \t]*+"
_BETWEEN = rf"{_GAP}(?:,|(?=[#\n]))(?:[ \t\n]++|#[^\n]*+)*+"


@lru_cache(maxsize=16)
def _run(width: int | None) -> re.Pattern[str]:
    point = _NUMBER
    if width is not None:
        point = rf"[(\[]{_GAP}(?:{_NUMBER}{_GAP},{_GAP}){{{width - 1}}}{_NUMBER}{_GAP}[)\]]"
        # `(1]` is for the parser to refuse.
        point = rf"(?=\([^\[\]:]*+:|\[[^():]*+:){point}"
    row = rf"{point}{_GAP}:{_GAP}{_NUMBER}(?={_GAP}[,#\n}}])"
    return re.compile(rf"{row}(?:{_BETWEEN}{row}){{{SHORTEST_RUN - 1},}}+")


def literal_rows_at(text: str, start: int) -> LiteralRows | None:
    """The run of like rows that starts here, if there is a long one."""
    point = text[start : max(start, text.find(":", start))]
    # Counting colons spares a short file the cost of compiling a pattern.
    if text.count(":", start, start + 4 * SHORTEST_RUN * (len(point) + 50)) < SHORTEST_RUN:
        return None
    width = point.count(",") + 1 if text[start] in "([" else None
    match = _run(width).match(text, start) if width != 1 else None
    return LiteralRows(start, match.end(), width) if match else None


def literal_block(source: Source, rows: LiteralRows) -> Block:
    number = re.compile(rf"#[^\n]*|({_NUMBER})")
    cells = list(filter(None, number.findall(source.text, rows.start, rows.end)))
    stride = (rows.width or 1) + 1
    *columns, weights = (_read(cells[k::stride]) for k in range(stride))

    def blame(row: int, column: int | None) -> Place:
        found = (m for m in number.finditer(source.text, rows.start, rows.end) if m[1])
        point = list(itertools.islice(found, row * stride, (row + 1) * stride - 1))
        part = point if column is None else point[column : column + 1]
        return source.place(Span(part[0].start(), part[-1].end()))

    amounts = over_common_denominator(weights.values).take(weights.codes)
    return Block(tuple(columns), rows.width is None, amounts, blame)


def _read(cells: list[str]) -> Column:
    texts, codes = encode(cells)
    return Column([int(t) if t.isdigit() else simplest(parse_number(t)) for t in texts], codes)
