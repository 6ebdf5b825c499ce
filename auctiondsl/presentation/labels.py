"""Types, bids and exact numbers as labels that fit in a table's cell or beside an axis."""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction

from auctiondsl.certificates.proofs import Branch
from auctiondsl.presentation.mechanisms import lot_text
from auctiondsl.presentation.text import bidder_name, brief, decimal, plural, some
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.continuous import Continuous
from auctiondsl.problem.priors.finite import Supports
from auctiondsl.problem.types import Type

#: Characters beside an axis.
WIDEST_TICK = 13
_WIDEST_TYPE = 120
_WIDEST_PROFILE = 40
_ANSWERS = 4
_PLAIN_DENOMINATOR = 10**8


def clipped(text: str, most: int) -> str:
    """The text without its middle, if it is long. Large numbers often differ only at the end."""
    if len(text) <= most:
        return text
    tail = (most - 1) // 2
    return f"{text[: most - 1 - tail]}…{text[-tail:]}"


def number_label(value: Fraction) -> str:
    """Exact if that is short. 113/100 reads better as 1.13."""
    short = decimal(value)
    return short if "e" not in short and Fraction(short) == value else brief(value)


def type_label(auction: Auction, value: Type) -> str:
    if isinstance(value, Fraction):
        return number_label(auction.told(value))
    return clipped(auction.show(value), _WIDEST_TYPE)


def supports(auction: Auction) -> Supports:
    """Each bidder's types, or with continuous values her boxes."""
    prior = auction.prior
    return prior.boxes.supports if isinstance(prior, Continuous) else prior.supports


def goes_by_number(auction: Auction) -> bool:
    """Whether the types are too long for an axis, which then gives their places in the support."""
    types = (value for support in auction.joint.types[:3] for value in support)
    return any(not isinstance(t, Fraction) and len(auction.show(t)) > WIDEST_TICK for t in types)


def bids_label(auction: Auction, point: Sequence[int], blank: int | None = None) -> str:
    """The bids at some places in `Auction.axes`. One bidder's may be left blank, to name a line."""
    bids = [
        "_" if i == blank else type_label(auction, bid)
        for i, bid in enumerate(auction.bids_at(point))
    ]
    return bids[0] if len(bids) == 1 else f"({some(bids, _WIDEST_PROFILE)})"


def over(denominators: Iterable[int]) -> Callable[[Fraction], str]:
    """Write numbers over the first small denominator that suits, so that they add up by eye."""
    small = [d for d in denominators if 1 < d <= _PLAIN_DENOMINATOR]

    def write(value: Fraction) -> str:
        common = next((d for d in small if value % 1 and not d % value.denominator), None)
        text = f"{brief(value * common)}/{common}" if common else ""
        return text if text and "≈" not in text else brief(value)

    return write


def option_letter(position: int) -> str:
    """A, B, ..., Z, AA, AB, ..."""
    high, low = divmod(position, 26)
    return (option_letter(high - 1) if high else "") + chr(ord("A") + low)


def answers_label(auction: Auction, answers: Sequence[tuple[Branch, bool]]) -> str:
    """A case of a proof: who gets what, and who does not, at which bids."""
    facts = [
        f"{bidder_name(auction, branch.bidder)} {'gets' if yes else 'does not get'} "
        f"{lot_text(auction, branch.lot)} at {bids_label(auction, branch.point)}"
        for branch, yes in answers
    ]
    if len(facts) > _ANSWERS:
        facts[1 : 1 - _ANSWERS] = [plural(len(facts) - _ANSWERS, "further answer")]
    return "; ".join(facts) or "any mechanism"
