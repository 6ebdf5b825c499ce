"""The page about a learnt auction."""

from auctiondsl.learning import describing
from auctiondsl.learning.learnt import Learnt
from auctiondsl.reporting.page.layout import Page, interleaved


def learnt_page(learnt: Learnt) -> Page:
    chosen, *remarks = describing.verdict(learnt).split("\n")
    *prices, gains = describing.figures(learnt)
    return Page(
        title=learnt.auction.title or "An auction",
        facts=describing.learnt_facts(learnt.auction),
        status="estimated",
        verdict="Proved truthful; its revenue is an estimate",
        headline=[chosen],
        remarks=remarks,
        warning=describing.NOT_VALUES,
        sections={
            "The mechanism": interleaved(describing.rule_blocks(learnt), prices, table_first=False),
            "The comparison": [gains, *describing.comparison_blocks(learnt)],
            "The check": describing.verified_text(learnt).split("\n"),
        },
        commands=["auc verify FILE.json"],
    )
