"""Items that the prior and the rules treat alike. Some randomised optimum then does so too."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from auctiondsl.exact.numbers import Index
from auctiondsl.methods.master.seats import Seats
from auctiondsl.problem.markets.valuations import Additive, UnitDemand

#: A smaller program is solved at once, and its vertices, unfolded, have fewer lotteries.
FOLDED_FROM = 2_000


class Swap(NamedTuple):
    """Where the exchange of two items takes each seat, and each lot."""

    seats: Index
    lots: Index


def _treats_items_alike(seats: Seats) -> bool:
    auction = seats.auction
    linears = (auction.objective.linear, *(rule.slack for rule in auction.requirements))
    return (
        isinstance(auction.market, Additive | UnitDemand)
        and not auction.deterministic
        and auction.lies is None
        and not any(linear.by_profile for linear in linears)
        and not any(term.quantity == "gets" for linear in linears for term in linear.terms())
    )


def _swap(seats: Seats, first: int, second: int) -> Swap | None:
    lots = np.arange(len(seats.lots))
    lots[[first, second]] = second, first
    images = []
    for values in np.split(seats.values, seats.first_type[1:-1]):
        place = {tuple(row): k for k, row in enumerate(values.tolist())}
        images.append(np.array([place.get(tuple(row), -1) for row in values[:, lots].tolist()]))
    if any((image < 0).any() for image in images):
        return None
    moved = seats.relabelled(images)
    alike = (moved >= 0).all() and np.array_equal(seats.mass[moved], seats.mass)
    return Swap(moved, lots) if alike else None


def like_items(seats: Seats) -> Iterator[Swap]:
    """Exchanges that leave the problem as it is: each item with the last like one before it."""
    if len(seats) * seats.alike < FOLDED_FROM or not _treats_items_alike(seats):
        return
    lasts: list[int] = []
    for item in range(len(seats.lots)):
        for k, last in enumerate(lasts):
            if swap := _swap(seats, last, item):
                lasts[k] = item
                yield swap
                break
        else:
            lasts.append(item)


def with_images(rows: Index, moves: list[Index]) -> Index:
    """These rows of positions, then all the others that the permutations can make of them."""
    known = dict.fromkeys(map(tuple, rows.tolist()))
    fresh = rows
    while moves and len(fresh):
        images = np.concatenate([moved[fresh] for moved in moves])
        new = dict.fromkeys(row for row in map(tuple, images.tolist()) if row not in known)
        known |= new
        fresh = np.array(list(new), np.int64)
    return np.array(list(known), np.int64).reshape(-1, rows.shape[1])
