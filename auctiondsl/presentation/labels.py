"""Types, bids and exact numbers as labels that fit in a table's cell or beside an axis."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import is_dataclass
from fractions import Fraction

from auctiondsl.certificates.proofs import Branch
from auctiondsl.presentation.mechanisms import lot_text
from auctiondsl.presentation.text import (
    Format,
    bidder_name,
    bids_text,
    brief,
    money,
    money_format,
    some,
)
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.continuous import Continuous
from auctiondsl.problem.priors.finite import Supports
from auctiondsl.problem.types import Type
from auctiondsl.wording import counted

#: Characters beside an axis.
WIDEST_TICK = 13
_WIDEST_TYPE = 120
_WIDEST_PROFILE = 40
_ANSWERS = 4
_SAMPLED, _SAMPLED_BIDDERS = 200, 8
_PLAIN_DENOMINATOR = 10**8


def clipped(text: str, most: int) -> str:
    """The text without its middle, if it is long. Large numbers often differ only at the end."""
    if len(text) <= most:
        return text
    tail = (most - 1) // 2
    return f"{text[: most - 1 - tail]}…{text[-tail:]}"


def type_label(auction: Auction, value: Type, write: Format = money) -> str:
    return clipped(bids_text(auction, value, write), _WIDEST_TYPE)


def supports(auction: Auction) -> Supports:
    """Each bidder's types, or with continuous values her boxes."""
    prior = auction.prior
    return prior.boxes.supports if isinstance(prior, Continuous) else prior.supports


def goes_by_number(auction: Auction) -> bool:
    """Whether the types are too long for an axis, which then gives their places in the support."""
    types = (value for support in auction.joint.types[:3] for value in support)
    return any(not isinstance(t, Fraction) and len(auction.show(t)) > WIDEST_TICK for t in types)


def _numbers_in(value: Type) -> Iterator[Fraction]:
    if isinstance(value, Fraction):
        yield value
    elif isinstance(value, tuple):
        for part in value:
            yield from _numbers_in(part)
    elif is_dataclass(value):
        yield from _numbers_in(tuple(vars(value).values()))


def type_format(auction: Auction) -> Format:
    """One way to write the numbers in all the types. A sample of them decides it."""
    sample = tuple(support[:_SAMPLED] for support in supports(auction)[:_SAMPLED_BIDDERS])
    return money_format(_numbers_in(auction.told(sample)))


class BidLabels:
    """Labels for places in `Auction.axes`, all in one number format."""

    def __init__(self, auction: Auction) -> None:
        self._auction, self._write = auction, type_format(auction)

    def bid(self, bidder: int, place: int) -> str:
        return type_label(self._auction, self._auction.axes[bidder][place], self._write)

    def bids(self, point: Sequence[int], blank: int | None = None) -> str:
        """One bidder's bid may be left blank, to name a line."""
        bids = ["_" if i == blank else self.bid(i, place) for i, place in enumerate(point)]
        return bids[0] if len(bids) == 1 else f"({some(bids, _WIDEST_PROFILE)})"

    def answers(self, answers: Sequence[tuple[Branch, bool]]) -> str:
        """A case of a proof: who gets what, and who does not, at which bids."""
        facts = [f"{self._answer(*answer)} at {self.bids(answer[0].point)}" for answer in answers]
        if len(facts) > _ANSWERS:
            facts[1 : 1 - _ANSWERS] = [counted(len(facts) - _ANSWERS, "further answer")]
        return "; ".join(facts) or "any mechanism"

    def _answer(self, branch: Branch, yes: bool) -> str:
        auction = self._auction
        lot = lot_text(auction, branch.lot)
        if auction.general:
            return lot if yes else f"not {lot}"
        return f"{bidder_name(auction, branch.bidder)} {'gets' if yes else 'does not get'} {lot}"


def over(denominators: Iterable[int]) -> Format:
    """Write numbers over the first small denominator that suits, so that they add up by eye."""
    small = [d for d in denominators if 1 < d <= _PLAIN_DENOMINATOR]

    def write(value: Fraction) -> str:
        common = next((d for d in small if value and not d % value.denominator), None)
        text = f"{brief(value * common)}/{common}" if common else ""
        return text if text and "≈" not in text else brief(value)

    return write


def option_letter(position: int) -> str:
    """A, B, ..., Z, AA, AB, ..."""
    high, low = divmod(position, 26)
    return (option_letter(high - 1) if high else "") + chr(ord("A") + low)
