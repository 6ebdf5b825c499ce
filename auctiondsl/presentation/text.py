"""Numbers, tables and auctions as plain text."""

import math
import textwrap
from collections.abc import Callable, Iterable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

from auctiondsl.errors import display_width, printable
from auctiondsl.exact.numbers import count_text, number_text
from auctiondsl.presentation.blocks import Block, Heading, Table
from auctiondsl.presentation.demands import demands
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Mixture
from auctiondsl.problem.types import Profile, Type, type_text
from auctiondsl.wording import counted

#: A fraction longer than this is shown by its decimal alone: in a table, and in a sentence.
_CELL, LONGEST_EXACT = 24, 64
#: The longest fraction that a column of fractions may have.
_COLUMN = 15
#: Characters across the terminal.
_WIDTH = 100
#: The most bids (profiles times bidders) that are listed only to show or count them.
_FEW_BIDS = 200_000
DOWN, NEAREST, UP = ROUND_FLOOR, ROUND_HALF_EVEN, ROUND_CEILING
#: A way to write numbers.
Format = Callable[[Fraction], str]


def decimal(value: Fraction | int, digits: int = 6, rounding: str = NEAREST) -> str:
    context = Context(prec=digits, rounding=rounding)
    rounded = context.divide(Decimal(value.numerator), Decimal(value.denominator))
    return f"{rounded:f}" if -7 < rounded.adjusted() < digits else f"{rounded:e}"


def amount(value: Fraction, auction: Auction | None = None) -> str:
    """`316/21 = 1896/126 ≈ 15.0476`: lowest terms, over the prior's denominator, and rounded."""
    text = number_text(value)
    if len(text) > LONGEST_EXACT:
        digits = max(map(len, text.lstrip("-").split("/")))
        return f"≈{decimal(value, 12)} (the exact number has {digits:,} digits)"
    if value.denominator == 1:
        return text
    own = auction.joint.total if auction and has_few_profiles(auction) else 0
    if max(value.denominator, 24) < own <= 10**4 and not own % value.denominator:
        text += f" = {number_text(value * own)}/{own}"
    shown = decimal(value)
    if shown.endswith(".00000"):  # That would pass for a whole number.
        shown = decimal(value, 12)
    return f"{text} {'=' if Fraction(shown) == value else '≈'} {shown}"


def outward(low: Fraction, high: Fraction) -> tuple[str, str]:
    """Two bounds as decimals, the lower rounded down and the upper up, and far enough to differ."""
    digits = next((d for d in range(6, 30) if decimal(low, d - 1) != decimal(high, d - 1)), 6)
    return decimal(low, digits, DOWN), decimal(high, digits, UP)


def brief(value: Fraction | int) -> str:
    """Exact if that is short enough for a table."""
    text = number_text(value)
    return text if len(text) <= _CELL else f"≈{decimal(value)}"


def percent(value: Fraction) -> str:
    """Only exactly none is 0.0%, and only exactly all is 100.0%."""
    text = f"{float(value):.1%}"
    return {"0.0%": "<0.1%", "100.0%": ">99.9%"}.get(text, text) if 0 < value < 1 else text


def _is_short_decimal(value: Fraction) -> bool:
    text = decimal(value, 12)
    short = 10**5 % value.denominator == 0 or len(text) < len(number_text(value))
    return short and "e" not in text and Fraction(text) == value


def money(value: Fraction) -> str:
    """A bid or a price: as a decimal if a short one is exact, as people give them."""
    return decimal(value, 12) if _is_short_decimal(value) else brief(value)


def approximately(value: Fraction) -> str:
    text = decimal(value)
    return text if Fraction(text) == value else f"≈{text}"


def chance_format(values: Iterable[Fraction]) -> Format:
    """One way to write all of these: as fractions, or as rounded decimals if any is long."""
    long = (v.denominator > 1 and len(number_text(v)) > _COLUMN for v in values)
    return approximately if any(long) else brief


def money_format(values: Iterable[Fraction]) -> Format:
    """One way to write all of these: as decimals if short ones are exact, else as chances are."""
    distinct = set(values)
    return money if all(map(_is_short_decimal, distinct)) else chance_format(distinct)


def column(
    values: Iterable[Fraction], choose: Callable[[list[Fraction]], Format] = money_format
) -> list[str]:
    """The cells of a column, all in one format."""
    listed = list(values)
    return list(map(choose(listed), listed))


def bids_text(auction: Auction, bids: Type | Profile, write: Format = money) -> str:
    """A type or a profile as the user speaks of it: in a procurement, as costs."""
    return type_text(auction.told(bids), auction.items, write)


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


def _block_text(block: Block) -> str:
    if isinstance(block, Table):
        return f"{_block_text(block.full_caption)}\n{table(block.header, block.rows)}".lstrip("\n")
    if isinstance(block, Heading):
        return printable(block.text)
    if isinstance(block, str):
        lines = map(printable, block.split("\n"))
        return "\n".join(
            line if line.startswith(" ") else textwrap.fill(line, _WIDTH, break_on_hyphens=False)
            for line in lines
        )
    return ""


def blocks_text(blocks: Iterable[Block]) -> str:
    """Blocks for the terminal, which leaves out figures."""
    return "\n\n".join(filter(None, map(_block_text, blocks)))


def bidder_name(auction: Auction, bidder: int) -> str:
    name = printable(auction.bidders[bidder])
    return f"bidder {name}" if name.isdigit() else name


def item_name(auction: Auction, item: int) -> str:
    name = printable(auction.items[item])
    return f"item {name}" if name.isdigit() else name


def type_noun(auction: Auction) -> str:
    return "type" if auction.procurement is None else "cost"


def rules(auction: Auction) -> str:
    """The notion of truthfulness, with any setting that is not the default."""
    parts = [auction.concept]
    if auction.participation == "interim":
        parts.append("interim participation")
    elif auction.participation == "none":
        parts.append("nobody can stay away")
    if auction.payments == "forbidden":
        parts.append("no payments")
    elif auction.subsidies == "allowed":
        parts.append("subsidies allowed")
    if auction.lies is not None:
        parts.append("only some lies are possible")
    return ", ".join(parts)


def has_few_profiles(auction: Auction) -> bool:
    """Whether listing the profiles costs next to nothing, or is done already."""
    if "joint" in vars(auction):
        return True
    if auction.continuous:
        return False
    size = auction.prior.size
    return size <= auction.max_profiles and size * len(auction.bidders) <= _FEW_BIDS


def profile_count(auction: Auction) -> tuple[int, bool]:
    """How many profiles a finite prior has, and whether that is exact or only an upper bound."""
    prior = auction.prior
    if not isinstance(prior, Mixture):
        return prior.size, True
    if has_few_profiles(auction):
        return auction.joint.size, True
    # A mixture's parts may overlap, but one of them may well hold every profile.
    possible = math.prod(map(len, prior.supports))
    whole = (part.size == possible for part, _ in prior.parts if not isinstance(part, Mixture))
    return min(prior.size, possible), any(whole)


def _goods(auction: Auction) -> str:
    feasible = auction.feasible
    if auction.general:
        return counted(len(auction.general.outcomes), "outcome")
    if auction.valuation == "single-item":
        return "one item"
    if feasible and auction.valuation == "single-parameter":
        return str(feasible) if len(str(feasible)) < 60 else feasible.name
    kind = f"{auction.valuation}, {feasible}" if feasible else auction.valuation
    return f"{counted(len(auction.items), 'item')} ({kind})"


def facts(auction: Auction) -> str:
    """A line that says which problem this is."""
    parts = [counted(len(auction.bidders), "bidder"), _goods(auction)]
    if auction.procurement is not None:
        each = "" if auction.valuation == "single-item" else " a unit"
        parts[-1] += f" to procure, worth {money(auction.procurement)}{each}"
    if auction.continuous:
        parts.append("continuous values")
    else:
        count, exact = profile_count(auction)
        profiles = "1 profile" if count == 1 else f"{count_text(count)} profiles"
        parts.append(profiles if exact else f"up to {profiles}")
    return f"{', '.join(parts)}; {rules(auction)}"


def heading(auction: Auction) -> str:
    """The title, the facts, and what is wanted."""
    lines = [auction.title, facts(auction), *demands(auction)]
    return "\n".join(map(printable, filter(None, lines)))
