"""An evaluation, as text and as JSON."""

from fractions import Fraction

from auctiondsl.exact.numbers import number_text
from auctiondsl.presentation.blocks import Block, Table
from auctiondsl.presentation.text import amount, blocks_text, decimal, heading
from auctiondsl.reporting.studies import exactly, percentage
from auctiondsl.studies.evaluation import Evaluation


def _table(found: Evaluation) -> Table:
    rows = [
        [name, decimal(revenue), exactly(revenue), decimal(welfare), percentage(sale)]
        for name, revenue, welfare, sale in found.side_by_side()
    ]
    if found.payment is None or found.baseline_payment is None:
        return Table("", ("auction", "revenue", "exactly", "welfare", "sale"), rows, range(1, 5))
    for row, payment in zip(rows, (found.payment, found.baseline_payment), strict=True):
        row.append(decimal(payment))
    header = "auction", "buyer's gain", "exactly", "welfare", "purchase", "buyer pays"
    return Table("", header, rows, range(1, 6))


def evaluation_blocks(found: Evaluation) -> list[Block]:
    earned = "Revenue" if found.auction.procurement is None else "Buyer's gain"
    amounts = [f"{earned} on this prior: {amount(found.revenue)}"]
    if found.design_revenue is not None:
        amounts.append(f"On the prior that it was designed for: {amount(found.design_revenue)}")
    chances = {
        "some bidder's line is new to the mechanism": found.unseen,
        "it makes no offer to anybody": found.no_offer,
    }
    return [
        "\n".join(amounts),
        _table(found),
        "\n".join(f"Chance that {k}: {percentage(p)}" for k, p in chances.items() if p is not None),
    ]


def evaluation_text(found: Evaluation) -> list[str]:
    auction = found.auction
    return ["\n".join([heading(auction), *auction.notes]), blocks_text(evaluation_blocks(found))]


def evaluation_json(found: Evaluation) -> dict[str, object]:
    figures = {
        name: number_text(value) if isinstance(value, Fraction) else value
        for name, value in vars(found).items()
        if name != "auction"
    }
    auction = found.auction
    return {"status": "exact", **figures, "title": auction.title, "notes": auction.notes}
