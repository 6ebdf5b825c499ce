"""One buyer takes what she likes best from a menu."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from auctiondsl.certificates.require import require
from auctiondsl.errors import LimitError
from auctiondsl.limits import MAX_MENU_CUTS, MAX_MENU_ITEMS
from auctiondsl.mechanisms.mechanism import Outcome
from auctiondsl.methods.continuous.laws import flint
from auctiondsl.methods.continuous.mechanisms.regions import volume
from auctiondsl.methods.continuous.mechanisms.running import (
    ContinuousMechanism,
    Deal,
    Values,
    best_option,
    dot,
)
from auctiondsl.methods.continuous.setting import Box
from auctiondsl.problem.auction import Auction


@dataclass(frozen=True, eq=False)
class BuyerMenu(ContinuousMechanism):
    auction: Auction
    options: tuple[Deal, ...]

    def sell(self, bids: Sequence[Values]) -> Iterable[Outcome]:
        return self.deliver([best_option(self.options, bids[0])], bids)

    @cached_property
    def shares(self) -> list[Fraction]:
        """The chance that she takes each option."""
        histogram, items = self.setting.marginals[0], self.setting.items
        if items > MAX_MENU_ITEMS or len(self.options) ** 2 * len(histogram) > MAX_MENU_CUTS:
            raise LimitError(
                f"a menu may have {MAX_MENU_ITEMS} items, and its options squared times the "
                f"prior's boxes may be {MAX_MENU_CUTS:,}"
            )
        shares = [Fraction(0)] * len(self.options)
        for box, chance in histogram:
            for k, share in _shares_of_box([Deal.nothing(items), *self.options], box).items():
                shares[k - 1] += chance * share
        return shares

    def expected_payments(self) -> Fraction:
        return dot(self.shares, (option.price for option in self.options))


def _shares_of_box(options: Sequence[Deal], box: Box) -> dict[int, Fraction]:
    """The part of the box in which each option but the first is taken."""
    corner = tuple(side.low for side in box)
    widths = {j: side.high - side.low for j, side in enumerate(box) if side.high > side.low}
    # Of options whose utilities differ by a constant all over the box, only one is ever taken.
    best: dict[tuple[Fraction, ...], tuple[Fraction, Fraction, int]] = {}
    for k, option in enumerate(options):
        slopes = tuple(option.chances[j] * width for j, width in widths.items())
        rank = option.utility(corner), option.price, -k
        best[slopes] = max(best.get(slopes, rank), rank)
    planes = {-k: (list(map(flint, s)), flint(utility)) for s, (utility, _, k) in best.items()}
    shares = {}
    for k, (own, utility) in planes.items():
        beats = (
            ([a - b for a, b in zip(own, other, strict=True)], utility - rival)
            for n, (other, rival) in planes.items()
            if n != k
        )
        if k:
            shares[k] = volume(len(widths), beats)
    return shares


def check_menu(mechanism: BuyerMenu) -> None:
    setting = mechanism.setting
    require("menu-one-buyer", setting.bidders == 1, "a menu is for one buyer")
    for chances, price in mechanism.options:
        most = sum(chances) if setting.unit_demand else max(chances)
        possible = min(chances) >= 0 and most <= setting.units
        require("menu-chances", possible, "an option's chances are not those of a lottery")
        require("menu-price", price >= 0, "an option's price is negative")
