"""Numbers, tables and auctions as plain text."""

from collections.abc import Iterable, Sequence
from decimal import Context, Decimal
from fractions import Fraction

from auctiondsl.errors import LimitError, display_width, printable
from auctiondsl.exact.numbers import count_text, number_text
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Profile, Type, type_text

#: A fraction longer than this is shown in tables by its decimal alone.
_CELL = 24


def decimal(value: Fraction, digits: int = 6) -> str:
    rounded = Context(prec=digits).divide(Decimal(value.numerator), Decimal(value.denominator))
    return f"{rounded:f}" if -7 < rounded.adjusted() < digits else f"{rounded:e}"


def amount(value: Fraction, auction: Auction | None = None) -> str:
    """`316/21 = 1896/126 ≈ 15.0476`: lowest terms, over the prior's denominator, and rounded."""
    text = number_text(value)
    if value.denominator == 1:
        return text
    if (
        auction
        and max(value.denominator, 24) < (own := auction.joint.total) <= 10**4
        and not own % value.denominator
    ):
        text += f" = {number_text(value * own)}/{own}"
    shown = decimal(value)
    return f"{text} {'=' if Fraction(shown) == value else '≈'} {shown}"


def brief(value: Fraction) -> str:
    """Exact if that is short enough for a table."""
    text = number_text(value)
    return text if len(text) <= _CELL else f"≈{decimal(value)}"


def percent(value: Fraction) -> str:
    """Only exactly none is 0.0%, and only exactly all is 100.0%."""
    text = f"{float(value):.1%}"
    return {"0.0%": "<0.1%", "100.0%": ">99.9%"}.get(text, text) if 0 < value < 1 else text


def money(value: Fraction) -> str:
    """A bid or a price: as a decimal if a short one is exact, as people give them."""
    text = decimal(value, 12)
    short = 10**4 % value.denominator == 0 and "e" not in text and Fraction(text) == value
    return text if short else brief(value)


def bids_text(auction: Auction, bids: Type | Profile) -> str:
    return type_text(bids, auction.items, money)


def plural(count: int, noun: str) -> str:
    return f"{count_text(count)} {noun}{'s' * (count != 1)}"


def some(texts: Sequence[str], most: int = 8) -> str:
    """A list with commas, and its middle left out if it is long."""
    return ", ".join(texts if len(texts) <= most else [*texts[: most - 2], "...", texts[-1]])


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [[printable(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(display_width, column)) for column in zip(*lines, strict=True)]

    def padded(row: Sequence[str]) -> str:
        cells = (c + " " * (w - display_width(c)) for c, w in zip(row, widths, strict=True))
        return ("  " + "   ".join(cells)).rstrip()

    return "\n".join(map(padded, lines))


def bidder_name(auction: Auction, bidder: int) -> str:
    name = printable(auction.bidders[bidder])
    return f"bidder {name}" if name.isdigit() else name


def rules(auction: Auction) -> str:
    """The notion of truthfulness, with any setting that is not the default."""
    parts = [auction.concept]
    parts += ["interim participation"] * (not auction.ex_post)
    parts += ["subsidies allowed"] * (auction.subsidies == "allowed")
    return ", ".join(parts)


def profile_count(auction: Auction) -> int:
    """Exact if the profiles can be listed, else an upper bound."""
    try:
        return auction.joint.size
    except LimitError:
        return auction.prior.size


def heading(auction: Auction) -> str:
    """The title, and a line that says which problem this is."""
    if auction.valuation == "single-item":
        goods = "one item"
    elif auction.feasible:
        goods = str(auction.feasible) if len(str(auction.feasible)) < 60 else auction.feasible.name
    else:
        goods = f"{plural(len(auction.items), 'item')} ({auction.valuation})"
    size = profile_count(auction)
    facts = f"{plural(len(auction.bidders), 'bidder')}, {goods}, {plural(size, 'profile')}"
    return "\n".join(map(printable, filter(None, [auction.title, f"{facts}; {rules(auction)}"])))
