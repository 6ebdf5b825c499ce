"""Who gets what at one profile, from chances or from a lottery, and whether that is feasible."""

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from auctiondsl.auditing.hull import is_lottery_of
from auctiondsl.errors import InputError
from auctiondsl.exact.arithmetic import Number, simplest
from auctiondsl.presentation.text import bidder_name, brief
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.bundled import Bundled
from auctiondsl.problem.markets.feasible import FeasibleSet, Slots, Units
from auctiondsl.problem.types import Allocation, Lot
from auctiondsl.values.value import Value, is_number, shown
from auctiondsl.wording import counted

#: One bidder's lots, each with its chance. With the chance that is left, she gets nothing.
Holding = tuple[tuple[Number, Lot], ...]


class Allotment(NamedTuple):
    holdings: tuple[Holding, ...]
    #: Whether it takes a coin.
    tossed: bool
    #: Why it is not feasible, if it is not, and by how much where that can be measured.
    fault: str = ""
    excess: Number = 0


def of_lottery(auction: Auction, lottery: Iterable[tuple[Number, Allocation]]) -> Allotment:
    listed = [(chance, allocation) for chance, allocation in lottery if chance]
    holdings = []
    for i in range(len(auction.bidders)):
        chances: dict[Lot, Number] = defaultdict(int)
        for chance, allocation in listed:
            if allocation[i] or auction.general:
                chances[allocation[i]] += chance
        holdings.append(tuple((chance, lot) for lot, chance in chances.items()))
    found = Allotment(tuple(holdings), len({allocation for _, allocation in listed}) > 1)
    if (least := min((chance for chance, _ in listed), default=0)) < 0:
        return found._replace(fault=f"an outcome has the chance {_text(least)}", excess=-least)
    if (total := sum(chance for chance, _ in listed)) != 1:
        return found._replace(
            fault=f"the chances sum to {_text(total)}", excess=max(total - 1, 1 - total)
        )
    for chance, allocation in listed:
        if not auction.market.allows(allocation):
            return found._replace(fault=_infeasible(auction, allocation), excess=chance)
    return found


def _infeasible(auction: Auction, allocation: Allocation) -> str:
    if auction.general:
        return "the bidders are given different outcomes"
    if isinstance(auction.market, FeasibleSet):
        if auction.valuation == "single-item" and set(allocation) <= {0, 1}:
            return "the item is sold more than once"
        return f"the shares {shown(tuple(allocation))} are not feasible"
    sold = sorted(item for lot in allocation for item in lot)
    twice = next((a for a, b in itertools.pairwise(sold) if a == b), None)
    if twice is not None:
        return f"item {auction.items[twice]} is sold more than once"
    return f"{counted(len(sold), 'item')} are sold, which {auction.feasible} does not allow"


def _text(number: Number) -> str:
    return brief(Fraction(number))


def read_share(auction: Auction, share: Value) -> Value:
    """One bidder's share as `of_chances` takes it: a number, or with items, one for each."""
    if isinstance(auction.market, FeasibleSet):
        share = share[0] if isinstance(share, tuple) and len(share) == 1 else share
        if not is_number(share):
            raise InputError(f"a share here is one number, not {shown(share)}")
        return share
    chances = share if isinstance(share, tuple) else (share,)
    if share == 0:
        return (0,) * len(auction.items)
    if len(chances) != len(auction.items) or not all(map(is_number, chances)):
        items = counted(len(auction.items), "item")
        raise InputError(f"a share here is a chance for each of {items}, not {shown(share)}")
    return chances


def of_chances(auction: Auction, shares: Sequence[Value]) -> Allotment:
    """From each bidder's expected share, or her chance of each item."""
    if isinstance(market := auction.market, FeasibleSet):
        return _of_shares(auction, market, shares)
    holdings = tuple(_bundles(auction, chances) for chances in shares)
    found = Allotment(holdings, any(0 < c < 1 for chances in shares for c in chances))
    for i, chances in enumerate(shares):
        if (least := min(chances)) < 0:
            fault = f"{bidder_name(auction, i)} has the chance {_text(least)} of an item"
            return found._replace(fault=fault, excess=-least)
    sold = list(map(sum, zip(*shares, strict=True)))
    if (most := max(sold)) > 1:
        fault = f"the chances of item {auction.items[sold.index(most)]} sum to {_text(most)}"
        return found._replace(fault=fault, excess=most - 1)
    if isinstance(market, Bundled) and sum(sold) > market.most:
        fault = f"{_text(sum(sold))} items are sold on average, and {market.most} may be"
        return found._replace(fault=fault, excess=sum(sold) - market.most)
    return found


def _bundles(auction: Auction, chances: Sequence[Number]) -> Holding:
    """A lottery with these chances.

    A unit-demand bidder gets one item at a time if she can. Otherwise one coin decides all her
    items, so that she has the likelier ones whenever she has the others.
    """
    alone = [(chance, frozenset([item])) for item, chance in enumerate(chances) if chance]
    if (auction.valuation == "unit-demand" and sum(chances) <= 1) or min(chances) < 0:
        return tuple(alone)
    shared = len(auction.bidders) > 1 or auction.feasible
    if auction.valuation != "additive" and shared and sum(0 < c < 1 for c in chances) > 1:
        raise InputError(
            f"the chances {shown(tuple(chances))} do not say which items are won together",
            "Give the whole lottery, as a Python function that returns outcomes.",
        )
    levels = [0, *sorted({chance for chance, _ in alone})]
    return tuple(
        (level - below, frozenset(item for item, chance in enumerate(chances) if chance >= level))
        for below, level in itertools.pairwise(levels)
    )


def _of_shares(auction: Auction, market: FeasibleSet, shares: Sequence[Number]) -> Allotment:
    lots = [0, *map(simplest, market.lots(()))]
    if all(share in lots for share in shares) and market.allows(tuple(map(Fraction, shares))):
        return Allotment(tuple(((1, share),) if share else () for share in shares), False)
    largest = max(lots)
    chances = shares if largest == 1 else [Fraction(share) / largest for share in shares]
    holdings = tuple(((chance, largest),) if chance else () for chance in chances)
    found = Allotment(holdings, any(chance.denominator > 1 for chance in chances))
    noun = "chance" if isinstance(market, Units) else "share"
    for i, share in enumerate(shares):
        if not 0 <= share <= largest:
            fault = f"{bidder_name(auction, i)} has the {noun} {_text(share)}"
            return found._replace(fault=fault, excess=max(-share, share - largest))
    if isinstance(market, Units):
        if (excess := sum(shares) - market.count) > 0:
            fault = f"the chances of winning sum to {_text(sum(shares))}"
            return found._replace(
                fault=f"{fault}, which is more than {market.count}", excess=excess
            )
    elif not (
        _fit_slots(market, shares)
        if isinstance(market, Slots)
        else is_lottery_of(market, list(map(Fraction, shares)))
    ):
        return found._replace(fault=f"no lottery of feasible shares gives {shown(tuple(shares))}")
    return found


def _fit_slots(market: Slots, shares: Sequence[Number]) -> bool:
    """Whether no k bidders get more than the k best slots give."""
    rates = itertools.chain(market.rates, itertools.repeat(Fraction(0)))
    taken = itertools.accumulate(sorted(shares, reverse=True))
    return all(a <= b for a, b in zip(taken, itertools.accumulate(rates), strict=False))
