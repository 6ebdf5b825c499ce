"""Who gets what and who pays what, as maps over the first two bidders' bids."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from auctiondsl.exact.grid import Grid
from auctiondsl.exact.numbers import Index
from auctiondsl.mechanisms.prices import PriceMechanism
from auctiondsl.presentation.blocks import Figure, Picture
from auctiondsl.presentation.drawing import (
    BLANK,
    COLOURS,
    NUMBERED,
    OUTLINED,
    Floats,
    Scale,
    Unit,
    floats,
    heat_map,
    winner_map,
)
from auctiondsl.presentation.mechanisms import gets_verb, nothing_happens, pays_verb
from auctiondsl.presentation.text import bidder_name, some
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Lot
from auctiondsl.reporting.listed.amounts import amounts_at
from auctiondsl.reporting.listed.prior_figure import (
    BY_RANK,
    SIDE,
    axis_labels,
)
from auctiondsl.reporting.listed.survey import ListedMechanism

#: The most cells along a side of a map: of prices, of a table with an entry for each cell, and of
#: one whose cells are worked out from menus.
_PRICE_SIDE, _LISTED_SIDE, _MENU_SIDE = 500, 60, 24
#: The most slices, and the most items, that get a map each.
_SLICES = _ITEMS = 4


def _side(mechanism: ListedMechanism) -> int:
    auction = mechanism.auction
    pair = len(auction.bidders) == 2
    if isinstance(mechanism, PriceMechanism):
        return _PRICE_SIDE if pair else SIDE
    return _LISTED_SIDE if pair and (auction.on_supports or auction.bayesian) else _MENU_SIDE


def _spread(auction: Auction, bidder: int, most: int) -> Index:
    """Up to `most` places on her axis, evenly spaced, from her lowest bid or cost up."""
    count = len(auction.axes[bidder])
    places: Index = np.linspace(0, count - 1, min(count, most)).round().astype(np.int64)
    return places if auction.procurement is None else places[::-1]


def _bids(auction: Auction, bidder: int, places: Index) -> Scale:
    labels = axis_labels(auction, auction.axes[bidder], places.tolist())
    return Scale(f"bid of {bidder_name(auction, bidder)}", labels)


def _slices(auction: Auction) -> tuple[list[tuple[int, ...]], int]:
    """Bids of the third and later bidders that span the prior, and how many there are in all."""
    rest = auction.support[:, 2:]
    if not rest.shape[1]:
        return [()], 1
    keys = Grid([len(axis) for axis in auction.axes[2:]]).keys(rest)
    _, first, which = np.unique(keys, return_index=True, return_inverse=True)
    chosen = np.arange(len(first))
    if len(first) > _SLICES:
        mass = np.cumsum(np.bincount(which, floats(auction.joint.weights, auction.joint.total)))
        chosen = np.unique(np.searchsorted(mass, (np.arange(_SLICES) + 0.5) / _SLICES))
    if auction.procurement is not None:
        chosen = chosen[::-1]
    return [tuple(rest[first[k]].tolist()) for k in chosen], len(first)


class Maps:
    """The first two bidders' bids across and up, with any others' held fixed."""

    def __init__(self, mechanism: ListedMechanism) -> None:
        self.auction, side = mechanism.auction, _side(mechanism)
        auction = self.auction
        self.names = [bidder_name(auction, i) for i in range(len(auction.bidders))]
        self.pair = len(self.names) == 2
        across, up = _spread(auction, 0, side), _spread(auction, 1, side)
        self.x, self.y = _bids(auction, 0, across), _bids(auction, 1, up)
        slices, count = _slices(auction)
        self.titles = list(map(self._title, slices))
        points = [(a, b, *rest) for rest in slices for b in up.tolist() for a in across.tolist()]
        amounts = amounts_at(mechanism, np.array(points))
        shape = len(self.names), len(slices), len(up), len(across)
        self.goods, self.unit = amounts.goods, amounts.unit
        #: As [good, bidder, slice, row, column], and the same without the good.
        self.gets, self.pays = amounts.gets.reshape(-1, *shape), amounts.pays.reshape(shape)
        self.side = max(len(up), len(across))
        self.remarks = [BY_RANK]
        if max(map(len, auction.axes[:2])) > side:
            self.remarks.append(f"At most {side} of each bidder's types are drawn.")
        if count > len(slices):
            self.remarks.append(
                f"These are {len(slices)} of {count:,} slices, at quantiles of the prior."
            )

    def _title(self, rest: tuple[int, ...]) -> str:
        auction = self.auction
        bids = [axis_labels(auction, auction.axes[i], [k])[0] for i, k in enumerate(rest, 2)]
        who = f"{self.names[2]} bids" if len(rest) == 1 else "The others bid"
        return f"{who} {some(bids)}" if rest else ""

    def _heat(self, caption: str, titles: Sequence[str], layers: Floats) -> Figure:
        span = min(layers.min(), 0), layers.max()
        pairs = zip(titles, layers, strict=True)
        pictures = [heat_map(title, self.x, self.y, layer, span) for title, layer in pairs]
        return Figure(" ".join([caption, "Grey is 0.", *self.remarks]), pictures)

    def _coloured(
        self, title: str, chances: Floats, names: Sequence[str], prices: Floats | None = None
    ) -> Picture:
        areas = (f"{name} {layer.mean():.0%}" for name, layer in zip(names, chances, strict=True))
        alt = f"Map. {title}. Of the bids drawn: {', '.join(areas)}."
        return winner_map(title, self.x, self.y, chances, alt, prices)

    def _with_legend(
        self, caption: str, pictures: list[Picture], chances: Floats, names: list[str], blank: str
    ) -> Figure:
        sentences, legend = [caption], list(zip(COLOURS, names, strict=False))
        if ((chances > 0) & (chances < 1)).any():
            split = self.side <= OUTLINED
            sentences.append("A cell is split by the chances." if split else "Lotteries blend.")
        if blank:
            legend.append((BLANK, blank))
        return Figure(" ".join([*sentences, *self.remarks]), pictures, legend)

    def _winners(self, priced: bool) -> Figure:
        auction, chances, totals = self.auction, self.gets[0], self.pays.sum(axis=0)
        pictures = [
            self._coloured(
                title or "Who wins", chances[:, k], self.names, totals[k] if priced else None
            )
            for k, title in enumerate(self.titles)
        ]
        caption = "Who wins."
        if priced:
            who = "the bidders pay" if auction.procurement is None else "the buyer pays"
            caption += f" {self.unit.label(f'The number is what {who} on average')}."
        return self._with_legend(caption, pictures, chances, self.names, nothing_happens(auction))

    def _items(self) -> Iterator[Figure]:
        """Two bidders get a map for each item, and more get a figure for each."""
        verb = gets_verb(self.auction)
        shown = [(f"Who {verb} {good}", self.gets[j]) for j, good in enumerate(self.goods[:_ITEMS])]
        if self.pair:
            caption = f"Who {verb} each item."
            if len(self.goods) > _ITEMS:
                caption = f"Who {verb} each of the first {_ITEMS} items."
            pictures = [self._coloured(what, chances[:, 0], self.names) for what, chances in shown]
            yield self._with_legend(caption, pictures, self.gets, self.names, "nobody")
            return
        for what, chances in shown:
            pictures = [
                self._coloured(title, chances[:, k], self.names)
                for k, title in enumerate(self.titles)
            ]
            yield self._with_legend(f"{what}.", pictures, chances, self.names, "nobody")

    def _outcomes(self, outcomes: Sequence[Lot]) -> Figure:
        """A colour for each of the commonest, or a scale if there are many and all are numbers."""
        areas = self.gets[:, 0].sum(axis=(1, 2, 3))
        used = np.flatnonzero(areas)
        if len(used) > len(COLOURS) and all(isinstance(o, Fraction) for o in outcomes):
            unit = Unit.fitting(max(map(abs, outcomes)))
            means = np.tensordot(list(map(unit.of, outcomes)), self.gets[:, 0], 1)
            titles = [title or "The outcome" for title in self.titles]
            return self._heat(f"{unit.label('The outcome on average')}.", titles, means)
        kept = np.sort(used[np.argsort(-areas[used], kind="stable")[: len(COLOURS)]])
        chances, names = self.gets[kept, 0], [self.goods[k] for k in kept]
        pictures = [
            self._coloured(title or "The outcome", chances[:, k], names)
            for k, title in enumerate(self.titles)
        ]
        blank = "another outcome" if len(used) > len(kept) else ""
        return self._with_legend("The outcome at the bids.", pictures, chances, names, blank)

    def _shares(self) -> Figure:
        if self.pair:
            titles = [f"Share of {name}" for name in self.names]
            return self._heat("Each bidder's expected share.", titles, self.gets[0, :, 0])
        return self._heat(f"The expected share of {self.names[0]}.", self.titles, self.gets[0, 0])

    def _payments(self) -> Figure:
        pays = pays_verb(self.auction)
        if self.pair:
            caption = self.unit.label(f"What each bidder {pays} on average")
            titles = [f"What {name} {pays}" for name in self.names]
            return self._heat(f"{caption}.", titles, self.pays[:, 0])
        caption = self.unit.label("All the payments together, on average")
        return self._heat(f"{caption}.", self.titles, self.pays.sum(axis=0))

    def figures(self) -> Iterator[Figure]:
        auction, priced = self.auction, False
        if auction.general:
            yield self._outcomes(auction.general.outcomes)
        elif auction.valuation == "single-item":
            only_winners_pay = not self.pays[self.gets[0] == 0].any()
            priced = only_winners_pay and self.side <= NUMBERED and auction.payments == "allowed"
            yield self._winners(priced)
        elif auction.valuation == "single-parameter":
            yield self._shares()
        else:
            yield from self._items()
        if auction.payments == "allowed" and not priced:
            yield self._payments()
