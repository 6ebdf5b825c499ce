"""Dropping an auction's statements one at a time, to find a few that conflict."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from auctiondsl.problem.auction import Auction
from auctiondsl.problem.rules import Linear

#: Past this many requirements, the ones that a single statement's loop makes are dropped together.
_ONE_BY_ONE = 12


def _without_requirements(dropped: list[int], auction: Auction) -> Auction:
    """An empty requirement keeps the place of each, so a proof's rows need no new numbers."""
    kept = (
        replace(rule, slack=Linear()) if k in dropped else rule
        for k, rule in enumerate(auction.requirements)
    )
    return auction.changed(requirements=tuple(kept))


def relaxations(auction: Auction) -> Iterator[Callable[[Auction], Auction]]:
    """For each statement that constrains a mechanism, a function that drops it."""
    if auction.deterministic:
        yield partial(Auction.changed, concept="truthful-in-expectation")
    groups: dict[object, list[int]] = {}
    for k, rule in enumerate(auction.requirements):
        together = len(auction.requirements) > _ONE_BY_ONE and rule.place
        groups.setdefault(together or k, []).append(k)
    for group in groups.values():
        yield partial(_without_requirements, group)
    loosest: dict[str, Any] = {
        "budgets": (),
        "payments": "allowed",
        "subsidies": "allowed",
        "participation": "none",
        "lies": frozenset(),
    }
    for name, value in loosest.items():
        if getattr(auction, name) != value:
            yield partial(Auction.changed, **{name: value})
