"""What the types on one line could gain by taking one another's options."""

from collections.abc import Callable, Sequence

import numpy as np

from auctiondsl.certificates.require import ZERO, Q, q
from auctiondsl.exact.envelope import Numbers, favourites
from auctiondsl.mechanisms.tables import Option
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Lot


def gains_by_lying(
    auction: Auction,
    chosen: Sequence[Option],
    value: Callable[[int, Lot], Q],
    may_lie: Callable[[int, int], bool],
) -> Numbers:
    """Each type's greatest gain. The k-th type has `chosen[k]`, and values a lot by `value`."""
    menu = {option: k for k, option in enumerate(dict.fromkeys(chosen))}
    lots = {lot: j for j, lot in enumerate({lot for option in menu for _, lot in option.lottery})}
    types, own = range(len(chosen)), [menu[option] for option in chosen]
    values = np.array([[value(k, lot) for lot in lots] for k in types], object)
    prices = np.array([q(option.price) for option in menu], object)
    chances = np.full((len(menu), len(lots)), ZERO, object)
    for option, k in menu.items():
        for chance, lot in option.lottery:
            chances[k, lots[lot]] += q(chance)

    honest: Numbers = (values * chances[own]).sum(axis=1) - prices[own]
    if auction.lies is None:
        best = favourites(values, chances, prices)[1]
    else:
        auction.require_room(len(chosen) ** 2, "possible lies")
        possible = [[may_lie(truth, lie) for lie in types] for truth in types]
        utilities = (values @ chances.T - prices)[:, own]
        best = np.where(possible, utilities, honest[:, None]).max(axis=1)
    gains: Numbers = best - honest
    return gains
