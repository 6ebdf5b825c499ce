"""Reading back what a report or a notebook shows."""

import base64
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import auctiondsl as ad

CASES = Path(__file__).parents[1] / "cases"
TITLE = r"<script>alert(1)</script> \input{/no/such/file} $x^{$ 100% & #_~ {{ 7 * 7 }}"
NAMES = ["</text><script>alert(2)</script>", r"[$\input{x}$]佐藤"]
TRADE = """
bidders seller, buyer
valuation general
outcomes keep, trade
value seller: -type * (outcome == trade)
value buyer: type * (outcome == trade)
prior independent(uniform(0, 2, 4, 6), uniform(1, 3, 5, 7))
concept bayesian
participation interim
subsidies allowed
maximize welfare
require revenue >= 0
"""


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.images, self.tables, self.text, self._cell = set(), [], [], "", False
        self.feed(html)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        if tag == "img":
            self.images.append(dict(attrs))
        elif tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("td", "th"):
            self.tables[-1][-1].append("")
            self._cell = True

    def handle_endtag(self, tag):
        self._cell = self._cell and tag not in ("td", "th")

    def handle_data(self, data):
        self.text += data
        if self._cell:
            self.tables[-1][-1][-1] += data

    def table(self, column):
        """The rows, as dicts, of the first table that has this column."""
        header, *rows = next(table for table in self.tables if column in table[0])
        return [dict(zip(header, row, strict=True)) for row in rows]

    @property
    def drawings(self):
        sources = (image["src"].partition(",")[2] for image in self.images)
        return [ElementTree.fromstring(base64.b64decode(source)) for source in sources]


def case(name, concept=None):
    return ad.load(CASES / f"{name}.auc").under(concept)
