"""Comparisons and evaluations, as text and as JSON."""

from fractions import Fraction

from auctiondsl.exact.numbers import number_text
from auctiondsl.presentation.text import amount, brief, decimal, heading, table
from auctiondsl.studies.comparison import Comparison, Contender
from auctiondsl.studies.evaluation import Evaluation


def _plain(record: dict[str, object]) -> dict[str, object]:
    return {k: number_text(v) if isinstance(v, Fraction) else v for k, v in record.items()}


def percentage(value: Fraction) -> str:
    """Never rounded to 0% or 100%, which would hide the very gap that the table is for."""
    if value in (0, 1):
        return f"{value * 100}%"
    if value >= 10**4:
        return f"{decimal(value * 100)}%"
    for places in range(2, 6):
        if float((text := f"{float(value):.{places}%}")[:-1]) not in (0, 100):
            return text
    return ">100%" if value > 1 else "<100%" if 2 * value > 1 else ">0%"


def exactly(value: Fraction) -> str:
    """For the column beside the decimal, which says all there is to say of a long fraction."""
    text = brief(value)
    return "" if text.startswith("≈") else text


def comparison_cells(row: Contender) -> list[str]:
    if row.revenue is None:
        return [row.name, "-", "", "", "", "", row.note]
    note, least = row.note, "at least " * (row.status == "bounded")
    if least and row.upper_bound is not None:
        note = f"at most {decimal(row.upper_bound)}; {note}"
    return [
        row.name,
        least + decimal(row.revenue),
        "" if least else exactly(row.revenue),
        "" if row.share is None else percentage(row.share),
        "" if row.welfare is None else decimal(row.welfare),
        "" if row.sale is None else percentage(row.sale),
        note,
    ]


def comparison_text(comparison: Comparison) -> list[str]:
    auction, optimum = comparison.auction, comparison.optimum
    header = ("auction", "revenue", "exactly", "share", "welfare", "sale", "")
    if optimum.share:
        legend = [f"Shares are of the {optimum.name}. `sale` is the chance that anything is sold."]
    else:
        why = "is 0" if optimum.status == "optimal" else "is not proved"
        legend = [f"There are no shares, as the {optimum.name} {why}."]
    if any(row.welfare is None or row.status == "bounded" for row in comparison.rows):
        legend += ["--time-limit S gives each row S seconds."] * (not comparison.interrupted)
    return [
        "\n".join([heading(auction), *auction.notes]),
        table(header, map(comparison_cells, comparison.rows)),
        "\n".join(legend),
    ]


def comparison_json(comparison: Comparison) -> dict[str, object]:
    auction, optimum = comparison.auction, comparison.optimum
    return {
        "status": optimum.status,
        **_plain({"revenue": optimum.revenue, "upper_bound": optimum.upper_bound}),
        "title": auction.title,
        "concept": auction.concept,
        "rows": list(map(_plain, comparison.records())),
        "notes": auction.notes,
    }


def evaluation_text(found: Evaluation) -> list[str]:
    rows = found.side_by_side()
    cells = [(n, decimal(r), exactly(r), decimal(w), percentage(s)) for n, r, w, s in rows]
    return [
        "\n".join([heading(found.auction), *found.auction.notes]),
        f"Revenue on this prior: {amount(found.revenue)}\n"
        f"On the prior that it was designed for: {amount(found.design_revenue)}",
        table(("auction", "revenue", "exactly", "welfare", "sale"), cells),
        f"Chance that some bidder's line is new to the mechanism: {percentage(found.unseen)}\n"
        f"Chance that it makes no offer to anybody: {percentage(found.no_offer)}",
    ]


def evaluation_json(found: Evaluation) -> dict[str, object]:
    figures = {name: value for name, value in vars(found).items() if name != "auction"}
    auction = found.auction
    return {"status": "exact", **_plain(figures), "title": auction.title, "notes": auction.notes}
