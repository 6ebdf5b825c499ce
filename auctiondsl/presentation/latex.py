"""Text and tables as LaTeX: plain ASCII that pdflatex sets with no package but booktabs."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

from auctiondsl.presentation.blocks import Block, Heading, Table

_LETTERS = zip("ßæÆœŒøØłŁı", ("ss", "ae", "AE", "oe", "OE", "o", "O", "l", "L", "i"), strict=True)
_SIGNS = {
    **{c: f"\\{c}" for c in "#%&_{}"},
    # \$ would call for a font that a small installation has only as a bitmap.
    "$": r"{\char36}",
    # A row that begins with [ or * would be read as an option of the \\ before it.
    **{c: f"{{{c}}}" for c in "[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "{''}",
    "`": "{`}",
    "“": "``",
    "”": "''",
    "‘": "{`}",
    "’": "'",
    "–": "--",
    "—": "---",
    "…": r"\dots{}",
    "≈": r"$\approx$",
    "≥": r"$\ge$",
    "≤": r"$\le$",
    "×": r"$\times$",
    "£": r"\pounds{}",
    "€": "EUR",
    **{letter: f"\\{name}{{}}" for letter, name in _LETTERS},
}
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327",
        "`'^~=u.\"rHvdc",
        strict=True,
    )
)
_ARITHMETIC = re.compile(r"-?[\d./]+( \+ [\d./]+)*")
#: Characters that fit across a page, and the widest column that is never wrapped.
_LINE, _NARROW = 84, 26
#: Lines of a table that fit on a page, beside its caption.
PAGE_LINES = 42

_OPENING = r"""% Compile this file, \input it, or copy a table: they need only booktabs.
% A character that pdflatex lacks is written as its code point, as in [U+4F50].
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\aucbegin{}\def\aucend{}
\else
  \def\aucbegin{\documentclass{article}\usepackage{booktabs}\usepackage[margin=1in]{geometry}%
    \begin{document}\sloppy}\def\aucend{\end{document}}
\fi
\aucbegin
\providecommand\toprule{\hline}\providecommand\midrule{\hline}\providecommand\bottomrule{\hline}"""


def _character(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if character.isspace():
        return " "
    base, *marks = list(unicodedata.normalize("NFD", character))
    if not (" " < base <= "~" and (base.isalpha() or not marks) and set(marks) <= set(_ACCENTS)):
        return f"{{[}}U+{ord(character):04X}{{]}}\\allowbreak{{}}"
    base = _SIGNS.get(base, base)
    for mark in marks:
        base = f"\\{_ACCENTS[mark]}{{{base}}}"
    return base


def escape(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", text)))


def _cell(text: str, numeric: bool) -> str:
    return f"${text}$" if numeric and _ARITHMETIC.fullmatch(text) else escape(text)


def sentence(text: str) -> str:
    """Running text, with its fractions set as mathematics."""
    return re.sub(r"(?<![\w./])(\d{1,30})/(\d{1,30})(?![\w/])", r"$\\frac{\1}{\2}$", escape(text))


def _wrapped(table: Table) -> dict[int, float]:
    """The width, in characters, of each column of long text. They share what the others leave."""
    widths = [max(map(len, column)) for column in zip(table.header, *table.rows, strict=True)]
    spare = _LINE - sum(widths) - 3 * len(widths)
    long = {k: width for k, width in enumerate(widths) if width > _NARROW and spare < 0}
    room = max(spare + sum(long.values()), 14 * len(long))
    shares = {k: min(width, _LINE) for k, width in long.items()}
    return {k: room * share / sum(shares.values()) for k, share in shares.items()}


def height(table: Table) -> int:
    """About how many lines the rows take."""
    wrapped = _wrapped(table).items()
    return sum(max([1, *(math.ceil(len(row[k]) / w) for k, w in wrapped)]) for row in table.rows)


def tabular(table: Table) -> str:
    wrapped = _wrapped(table)
    columns = ["r" if k in table.numeric else "l" for k in range(len(table.header))]
    for k, width in wrapped.items():
        columns[k] = f"p{{{width / _LINE:.2f}\\linewidth}}"
    # \raggedright gives \\ another meaning.
    end = r"\tabularnewline" if wrapped else r"\\"

    def line(row: Sequence[str]) -> str:
        cells = (
            (r"\raggedright " if k in wrapped else "") + _cell(text, k in table.numeric)
            for k, text in enumerate(row)
        )
        return f"  {' & '.join(cells)} {end}"

    return "\n".join(
        [
            f"\\begin{{tabular}}{{{''.join(columns)}}}",
            r"  \toprule",
            line(table.header),
            r"  \midrule",
            *map(line, table.rows),
            r"  \bottomrule",
            r"\end{tabular}",
        ]
    )


def _float(table: Table) -> str:
    return "\n".join(
        [
            r"\begin{table}[htbp]",
            r"\centering\small",
            f"\\caption{{{escape(table.full_caption)}}}",
            r"\smallskip",
            tabular(table),
            r"\end{table}",
        ]
    )


def document(blocks: Iterable[Block]) -> str:
    """A file that compiles alone, and also when another one reads it with \\input."""
    parts = [_OPENING]
    for block in blocks:
        if isinstance(block, Table):
            parts.append(_float(block))
        elif isinstance(block, Heading):
            parts.append(f"\\subsection*{{\\raggedright {escape(block.text)}}}")
        elif isinstance(block, str):
            parts.append(sentence(block))
    return "\n\n".join([*parts, "\\aucend\n"])
