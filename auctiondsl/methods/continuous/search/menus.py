"""A short menu for one buyer: smooth her choice, climb, drop what adds nothing, and round."""

import itertools
from fractions import Fraction

import numpy as np
from scipy.optimize import minimize

from auctiondsl.limits import MAX_MENU_CUTS
from auctiondsl.lp.floats import Floats
from auctiondsl.methods.continuous.mechanisms.menus import BuyerMenu
from auctiondsl.methods.continuous.mechanisms.running import Deal, dot
from auctiondsl.methods.continuous.search.climbing import Numbers, climb, last_place
from auctiondsl.methods.continuous.setting import setting_of
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Watch

_POINTS = 2**14
#: She picks by a logit rule, ever more sharply. These are its temperatures, in units of the spread.
_TEMPERATURES = (0.04, 0.012, 0.004)
#: Lotteries are tried at each of these discounts, in units of the spread.
_DISCOUNTS = (0.0, 0.05)
#: Options are taken to be one unless some chance differs by more.
_DISTINCT = 0.06
#: An option goes if it adds less than this part of the revenue.
WORTHWHILE = Fraction(1, 100_000)
#: Numbers this close, in units of the spread, are taken to be meant as equal.
_ALIKE = 0.003


class _Buyer:
    """Points that stand for her prior. Values are measured from its lowest corner, by its spread.

    A menu is an array with a row for each option: its chances, and then its price less what the
    chances are worth at that corner.
    """

    def __init__(self, auction: Auction, watch: Watch) -> None:
        setting = setting_of(auction)
        histogram, self.unit_demand, self.watch = setting.marginals[0], setting.unit_demand, watch
        sides = list(zip(*(box for box, _ in histogram), strict=True))
        self.corner = tuple(min(side.low for side in axis) for axis in sides)
        tops = (max(side.high for side in axis) for axis in sides)
        self.spread = max(map(Fraction.__sub__, tops, self.corner)) or setting.top or Fraction(1)
        self.floor = np.array([float(low / self.spread) for low in self.corner])
        points, chances = [], []
        for box, chance in histogram:
            count = int(_POINTS * (chance + Fraction(1, len(histogram))) / 2) + 1
            ends = [[float(end / self.spread) for end in (s.low, s.high)] for s in box]
            low, high = np.transpose(ends)
            points.append(low - self.floor + (high - low) * _scattered(count, setting.items))
            chances.append(np.full(count, float(chance) / count))
        self.points = np.vstack([np.concatenate(points).T, np.full(sum(map(len, chances)), -1.0)])
        self.chances = np.concatenate(chances)

    def prices(self, menu: Floats) -> Floats:
        prices: Floats = menu[:, :-1] @ self.floor + menu[:, -1]
        return prices

    def feasible(self, menu: Floats) -> tuple[Floats, Floats]:
        """A unit-demand buyer's chances scaled to a sum of 1 at most, and by how much."""
        excess = menu[:, :-1].sum(axis=1, keepdims=True).clip(1, None if self.unit_demand else 1)
        return np.hstack([menu[:, :-1] / excess, menu[:, -1:]]), excess

    def revenue(self, menu: Floats) -> float:
        utilities = np.vstack([np.zeros(len(self.chances)), menu @ self.points])
        return float(np.r_[0, self.prices(menu)][utilities.argmax(axis=0)] @ self.chances)

    def loss(self, flat: Floats, temperature: float) -> tuple[float, Floats]:
        """Less the smoothed revenue, and the gradient of that."""
        self.watch.check()
        menu, excess = self.feasible(flat.reshape(-1, len(self.points)))
        logits = menu @ self.points / temperature
        highest = logits.max(axis=0).clip(0)
        odds = np.exp((logits - highest).clip(-40))
        picks = odds / (odds.sum(axis=0) + np.exp(-highest))
        prices = self.prices(menu)
        paid = prices @ picks
        picks *= self.chances
        gradient = (picks * (prices[:, None] - paid)) @ self.points.T / temperature
        gradient += np.outer(picks.sum(axis=1), np.r_[self.floor, 1])
        along = (gradient[:, :-1] * menu[:, :-1]).sum(axis=1, keepdims=True)
        gradient[:, :-1] = (gradient[:, :-1] - np.where(excess > 1, along, 0)) / excess
        return -float(paid @ self.chances), -gradient.ravel()

    def improved(self, menu: Floats, temperature: float, chances_too: bool) -> Floats:
        low, high = menu.copy(), menu.copy()
        low[:, -1], high[:, -1] = -np.inf, np.inf
        if chances_too:
            low[:, :-1], high[:, :-1] = 0, 1
        bounds = np.c_[low.ravel(), high.ravel()]
        found = minimize(
            self.loss,
            menu.ravel(),
            (temperature,),
            "L-BFGS-B",
            True,
            bounds=bounds,
            options={"maxiter": 80},
        )
        return self.feasible(found.x.reshape(menu.shape))[0]

    def pruned(self, menu: Floats) -> Floats:
        """Without options that are hardly taken, and then those that nearly repeat another."""
        picks = np.vstack([np.zeros(len(self.chances)), menu @ self.points]).argmax(axis=0)
        shares = np.bincount(picks, self.chances, len(menu) + 1)[1:]
        kept: list[Floats] = []
        for k in np.argsort(-shares * self.prices(menu)):
            new = all(abs(menu[k, :-1] - option[:-1]).max() > _DISTINCT for option in kept)
            if not kept or (new and shares[k] > 0):
                kept.append(menu[k])
        return np.array(kept)

    def start(self, lotteries: Floats) -> Floats:
        """The best on the points of some ways to price these lotteries: each by its mean worth."""
        mean = self.points[:-1] @ self.chances + self.floor
        worth, at_corner = lotteries @ mean, lotteries @ self.floor
        menus = (
            np.c_[lotteries, level * worth * (worth.max() / worth.clip(1e-9)) ** bulk - at_corner]
            for level in np.geomspace(0.3, 3, 24)
            for bulk in (0, 0.2, 0.4)
        )
        best: Floats = max(menus, key=self.revenue)
        return best

    def widened(self, menu: Floats, lotteries: Floats, discount: float) -> Floats:
        """The menu with more lotteries, each that much below where she would begin to take it."""
        utility = (menu @ self.points).max(axis=0).clip(0)
        limits = (lotteries @ self.points[:-1] - utility).max(axis=1)
        return np.vstack([menu, np.c_[lotteries, limits - discount]])

    def settled(self, menu: Floats) -> Floats:
        menu = self.improved(menu, _TEMPERATURES[1], False)
        for temperature in _TEMPERATURES[1:]:
            menu = self.improved(menu, temperature, True)
        return self.improved(self.pruned(menu), _TEMPERATURES[-1], True)


def _scattered(count: int, dimension: int) -> Floats:
    """Points that fill the unit cube evenly: multiples of the powers of an irrational number."""
    root = max(np.roots([1, *[0] * (dimension - 1), -1, -1]).real)
    points: Floats = (0.5 + np.outer(np.arange(count), root ** -np.arange(1.0, dimension + 1))) % 1
    return points


def lotteries(items: int, unit_demand: bool, parts: int) -> Floats:
    """Those whose chances are multiples of 1 / `parts`, and could not all be scaled up."""
    lattice = np.array(list(itertools.product(range(parts + 1), repeat=items)))
    full = lattice.sum(axis=1) if unit_demand else lattice.max(axis=1)
    chances: Floats = lattice[full == parts] / parts
    return chances


def find_menu(auction: Auction, parts: int, watch: Watch) -> BuyerMenu:
    """With one part the menu is of bundles. With more, lotteries join them and then move freely."""
    buyer, items = _Buyer(auction, watch), setting_of(auction).items
    menu = buyer.start(lotteries(items, buyer.unit_demand, 1))
    for temperature in _TEMPERATURES:
        menu = buyer.improved(menu, temperature, False)
    if parts > 1:
        more = lotteries(items, buyer.unit_demand, parts)
        starts = (buyer.widened(menu, more[(more % 1).any(axis=1)], cut) for cut in _DISCOUNTS)
        menu = max(map(buyer.settled, starts), key=buyer.revenue)
    chances = [_simple_chances(row, buyer.unit_demand) for row in _alike(menu[:, :-1])]
    menu[:, :-1] = np.array(chances, float)
    menu = buyer.improved(menu, _TEMPERATURES[-1], False)
    place = last_place(buyer.spread)
    margins = (Fraction(margin) * buyer.spread for margin in _alike(menu[:, -1]))
    prices = (dot(own, buyer.corner) + margin for own, margin in zip(chances, margins, strict=True))
    rounded = tuple(max(round(price / place), 0) * place for price in prices)
    return _polished(auction, chances, rounded, place, watch)


def _alike(numbers: Floats) -> Floats:
    """Each run of nearly equal numbers replaced by its mean, which restores a symmetry."""
    flat = numbers.ravel()
    order = np.argsort(flat)
    runs = np.empty(len(flat), int)
    runs[order] = np.r_[0, np.cumsum(np.diff(flat[order]) > _ALIKE)]
    means: Floats = np.bincount(runs, flat) / np.bincount(runs)
    return means[runs].reshape(numbers.shape)


def _simple_chances(row: Floats, unit_demand: bool) -> Numbers:
    chances = [Fraction(chance).limit_denominator(12) for chance in row]
    whole = max(sum(chances), 1) if unit_demand else 1
    return tuple(chance / whole for chance in chances)


def _polished(
    auction: Auction, chances: list[Numbers], prices: Numbers, place: Fraction, watch: Watch
) -> BuyerMenu:
    def menu(prices: Numbers) -> BuyerMenu:
        return BuyerMenu(auction, tuple(map(Deal, chances, prices)))

    moves = [[k for k, p in enumerate(prices) if p == price] for price in sorted(set(prices))]
    setting = setting_of(auction)
    cuts = len(prices) ** 2 * len(setting.marginals[0]) * 4 ** (setting.items - 2)
    trials = min(200, MAX_MENU_CUTS // 4 // cuts)
    moves.append(list(range(len(prices))))
    best = menu(
        climb(prices, moves, lambda p: menu(p).revenue(), place, trials, watch.check, (4, 1))
    )
    options = sorted(best.options, key=lambda o: (o.price, [-chance for chance in o.chances]))
    return _shortened(BuyerMenu(auction, tuple(options)), trials, watch)


def _shortened(menu: BuyerMenu, trials: int, watch: Watch) -> BuyerMenu:
    enough = menu.revenue() * (1 - WORTHWHILE)
    rarest_first = sorted(zip(menu.shares, menu.options, strict=True))
    for _, option in rarest_first[:trials]:
        watch.check()
        shorter = BuyerMenu(menu.auction, tuple(other for other in menu.options if other != option))
        if shorter.revenue() >= enough:
            menu = shorter
    return menu
