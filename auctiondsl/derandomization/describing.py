"""A lottery over deterministic mechanisms, or the inequality that forbids one."""

from fractions import Fraction

from auctiondsl.certificates.format.writing import plain
from auctiondsl.certificates.proofs import Leaf
from auctiondsl.derandomization.api import Inequality
from auctiondsl.derandomization.menus import (
    Derandomization,
    Menu,
    MenuMechanism,
    is_bayesian,
    point_on,
)
from auctiondsl.exact.numbers import number_text
from auctiondsl.mechanisms.tables import Line
from auctiondsl.presentation.text import amount, brief, some, table
from auctiondsl.problem.auction import Auction
from auctiondsl.wording import counted

#: The most parts and table rows that are shown.
_PARTS, _ROWS = 6, 30
_LEGEND = {
    "none": "none: she cannot win.",
    "over": "over: a bid that only equals the price loses.",
}


def _bids(auction: Auction, line: Line) -> str:
    bids = list(map(brief, auction.bids_at(point_on(line, 0))))
    bids[line[0]] = "_"
    return f"({some(bids)})"


def _price(part: MenuMechanism, line: Line) -> str:
    menu = part.menus.get(line, Menu())
    prices = [f"over {brief(o.price)}" if o.strict else brief(o.price) for o in menu.offers]
    text = ", ".join(prices) or "none"
    return f"{text}, fee {brief(menu.fee)}" if menu.fee else text


def _more(count: int, shown: int, noun: str) -> str:
    return f"\n  and {counted(count - shown, f'more {noun}')}" if count > shown else ""


def _lottery(result: Derandomization) -> str:
    auction, parts = result.mechanism.auction, result.parts
    same = (
        "Each type of each bidder keeps her chance and her expected payment."
        if is_bayesian(result.mechanism)
        else "At all bids, each bidder keeps her chance and her expected payment."
    )
    if len(parts) == 1:
        return f"One deterministic truthful mechanism implements it, with no coin.\n{same}"
    lines = sorted({line for _, part in parts for line in part.menus})
    varying = [line for line in lines if len({part.menus.get(line) for _, part in parts}) > 1]
    shown = parts[:_PARTS]
    rows = [
        (auction.bidders[line[0]], _bids(auction, line), *(_price(m, line) for _, m in shown))
        for line in varying[:_ROWS]
    ]
    cells = " ".join(cell for row in rows for cell in row[2:])
    legend = [text for word, text in _LEGEND.items() if word in cells]
    if any(menu.fee for _, part in parts for menu in part.menus.values()):
        legend.append("On some lines a bidder also pays a fee, or gets a subsidy, win or lose.")
    header = ("bidder", "others bid", *(f"chance {brief(p)}" for p, _ in shown))
    return (
        f"A lottery over {len(parts):,} deterministic truthful mechanisms implements it.\n"
        f"{same}\n\nThe prices, where they differ:\n{table(header, rows)}"
        f"{_more(len(varying), _ROWS, 'row')}{_more(len(parts), _PARTS, 'mechanism')}"
        + "".join(f"\n{text}" for text in legend)
    )


def answer_text(result: Derandomization) -> str:
    if (cut := result.inequality) is None:
        return _lottery(result)
    auction, broken = result.mechanism.auction, Inequality.of(result.mechanism, cut)

    def row(i: int, bids: tuple[object, ...], coefficient: int) -> tuple[str, ...]:
        chance = sum(o.probability * o.allocation[i] for o in result.mechanism.outcomes(bids))
        shown = f"({some(list(map(auction.show, bids)))})"
        return brief(Fraction(coefficient)), auction.bidders[i], shown, brief(Fraction(chance))

    rows = table(("count", "bidder", "wins at", "chance"), (row(*t) for t in broken.terms[:_ROWS]))
    cases = sum(isinstance(node, Leaf) for node in cut.tree)
    return (
        "No lottery over deterministic truthful mechanisms implements it. Count these wins:\n"
        f"{rows}{_more(len(broken.terms), _ROWS, 'row')}\n"
        f"Every deterministic truthful mechanism scores at most {brief(Fraction(broken.at_most))} "
        f"(proved in {counted(cases, 'case')}).\n"
        f"This mechanism scores {amount(broken.reached)} on average."
    )


def answer_json(result: Derandomization) -> dict[str, object]:
    auction = result.mechanism.auction
    if result.inequality is None:
        return {
            "status": "implemented",
            "matches": "interim" if is_bayesian(result.mechanism) else "everywhere",
            "probabilities": [number_text(probability) for probability, _ in result.parts],
        }
    broken = Inequality.of(result.mechanism, result.inequality)
    terms = [
        {"bidder": auction.bidders[i], "bids": plain(bids), "coefficient": number_text(a)}
        for i, bids, a in broken.terms
    ]
    numbers = {"at_most": number_text(broken.at_most), "reached": number_text(broken.reached)}
    return {"status": "impossible", "inequality": {"terms": terms, **numbers}}
