"""Comparisons and evaluations, as text and as JSON."""

from collections.abc import Collection
from fractions import Fraction

from auctiondsl.exact.numbers import number_text
from auctiondsl.presentation.blocks import Table
from auctiondsl.presentation.text import blocks_text, brief, decimal, heading, outward, table
from auctiondsl.studies.comparison import Comparison
from auctiondsl.studies.contenders import Contender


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


def _figure(value: Fraction | None) -> str:
    return "" if value is None else decimal(value)


def _chance(value: Fraction | None) -> str:
    return "" if value is None else percentage(value)


def _share(value: Fraction | None) -> str:
    """With many bidders all rows come close to the optimum, and only the shortfalls differ."""
    if value is not None and 0 < (short := 100 - 100 * value) < Fraction(1, 10**5):
        return f"100% − {decimal(short, 2)}%"
    return _chance(value)


def _buyer_pays(row: Contender, worth: Fraction) -> str:
    """For one item."""
    if row.revenue is None or row.sale is None:
        return ""
    return decimal(worth * row.sale - row.revenue)


def _objective_and_note(row: Contender, minimize: bool) -> tuple[str, str]:
    """A bounded optimum shows what is reached, and has its bound in the note."""
    if row.objective is None:
        return "-", row.note
    if row.status != "bounded" or row.bound is None:
        return decimal(row.objective), row.note
    low, high = outward(*sorted([row.objective, row.bound]))
    ends = f"at least {low}", f"at most {high}"
    reached, bound = ends[::-1] if minimize else ends
    return reached, "; ".join(filter(None, [bound, row.note]))


def _columns(comparison: Comparison) -> dict[str, list[str]]:
    auction, rows = comparison.auction, comparison.rows
    worth, for_revenue = auction.procurement, "objective" not in auction.features
    revenue = "revenue" if worth is None else "buyer's gain"
    minimize = auction.objective.minimize
    figures, notes = zip(*(_objective_and_note(row, minimize) for row in rows), strict=True)
    columns = {
        "auction": [row.name for row in rows],
        revenue if for_revenue else "objective": list(figures),
        "exactly": [
            "" if row.objective is None or row.status == "bounded" else exactly(row.objective)
            for row in rows
        ],
        "share": [_share(row.share) for row in rows],
    }
    if not for_revenue and auction.payments == "allowed":
        columns[revenue] = [_figure(row.revenue) for row in rows]
    if worth is not None and auction.valuation == "single-item":
        columns["buyer pays"] = [_buyer_pays(row, worth) for row in rows]
    columns["welfare"] = [_figure(row.welfare) for row in rows]
    columns["sale" if worth is None else "purchase"] = [_chance(row.sale) for row in rows]
    return {name: cells for name, cells in (columns | {"note": list(notes)}).items() if any(cells)}


def _why_no_shares(comparison: Comparison) -> str:
    optimum = comparison.optimum
    if optimum.status == "impossible":
        return "no mechanism of the file's concept meets the rules"
    if comparison.auction.objective.minimize:
        return "the objective is minimised"
    if optimum.status != "optimal":
        return f"the {optimum.name} is not proved"
    return f"the {optimum.name} is {'negative' if optimum.objective else '0'}"


def _legend(comparison: Comparison, columns: Collection[str]) -> str:
    sentences = [f"Shares are of the {comparison.optimum.name}."]
    if not comparison.optimum.share:
        sentences = [f"There are no shares, as {_why_no_shares(comparison)}."]
    if "sale" in columns:
        sentences.append("A sale means that somebody gets something.")
    if "purchase" in columns:
        sentences.append("A purchase means that somebody supplies something.")
    if comparison.auction.procurement is not None:
        sentences.append("Reserves and prices are costs, and welfare is worth less cost.")
    if "objective" in columns and any(row.status == "exact" for row in comparison.rows):
        sentences.append("The simple auctions are tuned for revenue, not for this objective.")
    return " ".join(sentences)


def comparison_table(comparison: Comparison) -> Table:
    columns = _columns(comparison)
    lengths = [max(row.objective or 0, 0) for row in comparison.rows]
    return Table(
        f"Other auctions on the same prior. {_legend(comparison, columns)}",
        list(columns),
        list(zip(*columns.values(), strict=True)),
        [k for k, name in enumerate(columns) if name not in ("auction", "note")],
        bars=[float(length / (max(lengths) or 1)) for length in lengths],
    )


def _wants_time(row: Contender) -> bool:
    """Every note about the clock ends in a number of seconds."""
    return row.note.endswith(" s")


def comparison_text(comparison: Comparison) -> list[str]:
    auction, columns = comparison.auction, _columns(comparison)
    header = ["" if name == "note" else name for name in columns]
    legend = [_legend(comparison, columns)]
    if any(map(_wants_time, comparison.rows)) and not comparison.interrupted:
        legend.append("--time-limit S gives each row S seconds.")
    return [
        "\n".join([heading(auction), *auction.notes]),
        table(header, zip(*columns.values(), strict=True)),
        blocks_text(["\n".join(legend)]),
    ]


def comparison_json(comparison: Comparison) -> dict[str, object]:
    auction, optimum = comparison.auction, comparison.optimum
    figures = ("revenue", "upper_bound", "objective", "bound")
    return {
        "status": optimum.status,
        **_plain({name: getattr(optimum, name) for name in figures}),
        "title": auction.title,
        "concept": auction.concept,
        "rows": list(map(_plain, comparison.records())),
        "notes": auction.notes,
    }
