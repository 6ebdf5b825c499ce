"""A page of blocks as one HTML file."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from auctiondsl import __version__
from auctiondsl.errors import printable
from auctiondsl.extras import optional
from auctiondsl.presentation.blocks import Block, Table

#: A longer table is folded away, unless it is the first on the page.
_UNFOLDED = 16


@dataclass(frozen=True, kw_only=True)
class Page:
    title: str
    #: A line about the problem, and its statements.
    facts: str
    demands: Sequence[str] = ()
    #: `optimal`, `bounded`, `impossible` or `estimated`, and the same in words.
    status: str
    verdict: str
    #: The result in large letters, and what should be known beside it.
    headline: Sequence[str]
    remarks: Sequence[str] = ()
    warning: str | None = None
    sections: Mapping[str, Sequence[Block]]
    #: The commands that check the result again.
    commands: Sequence[str]


def interleaved(words: Sequence[Block], figures: Sequence[Block], table_first: bool) -> list[Block]:
    """The opening sentences, the first figure beside the first table, and then the rest."""
    k = next((k for k, block in enumerate(words) if not isinstance(block, str)), len(words))
    table = words[k : k + 1] if k < len(words) and isinstance(words[k], Table) else []
    pair = [*table, *figures[:1]] if table_first else [*figures[:1], *table]
    return [*words[:k], *pair, *figures[1:], *words[k + len(table) :]]


def as_html(page: Page) -> str:
    jinja2 = optional("jinja2", "report")
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("auctiondsl.reporting.page"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        finalize=lambda value: printable(value.replace("\n", " ")) if type(value) is str else value,
    )
    tables = [b for blocks in page.sections.values() for b in blocks if isinstance(b, Table)]
    environment.filters |= {
        "kind": lambda block: type(block).__name__,
        "base64": lambda text: base64.b64encode(text.encode()).decode(),
    }
    environment.tests["folded"] = lambda t: len(t.rows) > _UNFOLDED and t is not tables[0]
    html: str = environment.get_template("report.html").render(page=page, version=__version__)
    return html
