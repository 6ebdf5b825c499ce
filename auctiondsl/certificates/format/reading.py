"""JSON to mechanisms and proofs on listed profiles. This settles form alone."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, TypeVar

import numpy as np

from auctiondsl.certificates.format.priors import read_type
from auctiondsl.certificates.format.shapes import (
    brief,
    columns,
    distinct,
    fields,
    listed,
    number,
    numbers,
    text,
    whole,
)
from auctiondsl.certificates.proofs import (
    Branch,
    BranchedCut,
    Incentive,
    IncentiveProof,
    Incentives,
    Leaf,
    RoundedCut,
    SupplyMultipliers,
    SupplyProof,
    Tree,
)
from auctiondsl.errors import InputError
from auctiondsl.exact.numbers import Index
from auctiondsl.mechanisms.prices import BidTable, PriceMechanism
from auctiondsl.mechanisms.tables import Entry, Point, TableMechanism, line_of
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.valuations import ITEM_MARKETS
from auctiondsl.problem.priors.finite import positions_in
from auctiondsl.problem.types import Lot

M = TypeVar("M")


class Reader:
    """The parts of a document about one auction. Every bid must be a type of that auction."""

    def __init__(self, auction: Auction) -> None:
        self.auction = auction
        self._seats = {name: i for i, name in enumerate(auction.bidders)}
        self._positions = positions_in(auction.axes)
        self._places: dict[tuple[int, str], int] = {}
        self._parsed = cache(number)

    def _bidder(self, name: object) -> int:
        if text(name) not in self._seats:
            raise InputError(f"unknown bidder {brief(name)}")
        return self._seats[text(name)]

    def _place(self, bidder: int, value: object) -> int:
        if (key := (bidder, repr(value))) not in self._places:
            place = self._positions[bidder].get(read_type(self.auction.market, value))
            if place is None:
                name = self.auction.bidders[bidder]
                raise InputError(f"the prior never gives bidder {name} the type {brief(value)}")
            self._places[key] = place
        return self._places[key]

    def _index(self, vectors: Sequence[Any]) -> Index:
        seen = map(distinct, columns(vectors, len(self._seats)))
        places = [
            np.array([self._place(i, entry) for entry in entries], dtype=np.int64)[which]
            for i, (entries, which) in enumerate(seen)
        ]
        return np.stack(places, axis=1)

    def _point(self, bids: object) -> Point:
        return tuple(self._place(i, bid) for i, bid in enumerate(listed(bids, len(self._seats))))

    def _table(self, vectors: Sequence[Any], values: Sequence[Any]) -> BidTable:
        return BidTable(self.auction.joint.grid.keys(self._index(vectors)), numbers(values))

    def _number(self, value: object) -> Fraction:
        return self._parsed(value) if isinstance(value, str) else number(value)

    def _lot(self, value: object) -> Lot:
        return read_lot(self.auction, value, self._number)

    def _entry(self, lottery: object, payments: object) -> Entry:
        count = len(self._seats)
        outcomes = (
            (self._number(chance), tuple(map(self._lot, listed(allocation, count))))
            for chance, allocation in zip(*columns(lottery, 2), strict=True)
        )
        return Entry(tuple(outcomes), tuple(map(self._number, listed(payments, count))))

    def mechanism(self, value: object) -> PriceMechanism | TableMechanism:
        if _kind(value, "prices", "table") == "prices":
            names, vectors, chances = columns(fields(value, "kind", "offers")["offers"], 3)
            table, (named, which) = self._table(vectors, chances), distinct(names)
            bidders = np.array(list(map(self._bidder, named)), dtype=np.int64)[which]
            own = (bidders == i for i in range(len(self._seats)))
            offers = tuple(BidTable(table.keys[rows], table.numbers.take(rows)) for rows in own)
            return PriceMechanism(self.auction, offers)
        vectors, lotteries, payments = columns(fields(value, "kind", "entries")["entries"], 3)
        points = map(tuple, self._index(vectors).tolist())
        entries = dict(zip(points, map(self._entry, lotteries, payments), strict=True))
        if len(entries) != len(vectors):
            raise InputError("a bid vector has two entries")
        return TableMechanism(self.auction, entries)

    def _tree(self, value: object, multipliers: Callable[[object], M]) -> Tree[M]:
        nodes: list[Branch | Leaf[M]] = []
        for node in listed(value):
            if isinstance(node, dict) and "branch" in node:
                name, bids, lot = listed(fields(node, "branch")["branch"], 3)
                nodes.append(Branch(self._bidder(name), self._point(bids), self._lot(lot)))
            else:
                leaf = fields(node, "multipliers", optional=["penalty", "requirements"])
                penalty = number(leaf.get("penalty", "0"))
                required = self._requirements(leaf.get("requirements", []))
                nodes.append(Leaf(multipliers(leaf["multipliers"]), penalty, required))
        return tuple(nodes)

    def _requirements(self, rows: object) -> tuple[tuple[int, Point | None, Fraction], ...]:
        return tuple(
            (
                position(k, self.auction.requirements, "requirement"),
                None if bids is None else self._point(bids),
                self._number(multiplier),
            )
            for k, bids, multiplier in zip(*columns(rows, 3), strict=True)
        )

    def _supply(self, rows: object) -> SupplyMultipliers:
        vectors, values = columns(rows, 2)
        return tuple(zip(map(self._point, vectors), map(number, values), strict=True))

    def _incentives(self, rows: object) -> Incentives:
        read, (names, truths, lies, vectors, values) = [], columns(rows, 5)
        points = map(tuple, self._index([bids for bids in vectors if bids is not None]).tolist())
        weights = numbers(values).fractions()
        for name, truth, lie, bids, weight in zip(
            names, truths, lies, vectors, weights, strict=True
        ):
            i = self._bidder(name)
            true, point = self._place(i, truth), None if bids is None else next(points)
            if point is not None and point[i] != true:
                raise InputError(f"the bids {brief(bids)} do not hold the true type {brief(truth)}")
            others = None if point is None else line_of(i, point)[1]
            told = None if lie is None else self._place(i, lie)
            read.append((Incentive(i, true, told, others), weight))
        return tuple(read)

    def cut(self, value: object) -> RoundedCut | BranchedCut:
        if isinstance(value, dict) and "rows" in value:
            read = fields(value, "multiplier", "rows")
            return RoundedCut(number(read["multiplier"]), self._table(*columns(read["rows"], 2)))
        read = fields(value, "multiplier", "terms", "at_most", "tree")
        terms = tuple(
            (self._bidder(name), self._point(bids), whole(coefficient))
            for name, bids, coefficient in zip(*columns(read["terms"], 3), strict=True)
        )
        tree = self._tree(read["tree"], self._supply)
        return BranchedCut(number(read["multiplier"]), terms, whole(read["at_most"]), tree)

    def proof(self, value: object) -> SupplyProof | IncentiveProof:
        if _kind(value, "supply", "incentives") == "incentives":
            return IncentiveProof(
                self._tree(fields(value, "kind", "tree")["tree"], self._incentives)
            )
        read = fields(value, "kind", "multipliers", optional=["cuts"])
        cuts = tuple(map(self.cut, listed(read.get("cuts", []))))
        return SupplyProof(self._table(*columns(read["multipliers"], 2)), cuts)


def read_lot(auction: Auction, value: object, share: Callable[[object], Fraction]) -> Lot:
    if general := auction.general:
        return general.outcomes[position(value, general.outcomes, "outcome")]
    several = auction.valuation in ITEM_MARKETS
    return frozenset(map(whole, listed(value))) if several else share(value)


def position(value: object, among: Sequence[object], what: str) -> int:
    if not 0 <= (place := whole(value)) < len(among):
        raise InputError(f"there is no {what} at the position {brief(value)}")
    return place


def _kind(value: object, *kinds: str) -> str:
    if not isinstance(value, dict) or value.get("kind") not in kinds:
        raise InputError(f'expected an object whose "kind" is {" or ".join(map(brief, kinds))}')
    return text(value["kind"])
