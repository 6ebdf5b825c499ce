"""What a method is: it says which auctions it accepts, and hands its findings to the checker."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

from auctiondsl.lp.floats import Backend
from auctiondsl.problem.auction import Auction
from auctiondsl.watch import Watch


@dataclass(frozen=True)
class Request:
    """How the user wants the search run."""

    backend: Backend
    watch: Watch
    #: For a method that refines two bounds: how close to bring them, relative to the upper one.
    gap: Fraction = Fraction(1, 100)
    #: If given, it is asked in place of `gap` whether a lower and an upper bound are close enough.
    enough: Callable[[Fraction, Fraction], bool] | None = None
    #: Whether like bidders get like prices even in a small auction, which may take a coin.
    like_prices: bool = True


@dataclass
class Findings:
    """A finished search has one mechanism and one proof. One that stopped early offers several."""

    mechanisms: list[Any] = field(default_factory=list)
    proofs: list[Any] = field(default_factory=list)
    #: Whether it ended before it had done what was asked.
    stopped: bool = False
    #: How it was found, in words.
    notes: list[str] = field(default_factory=list)
    #: Whether the proofs show that no mechanism meets the rules.
    impossible: bool = False


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    search: Callable[[Auction, Request], Findings]
    #: The `Auction.features` that it was written for. It refuses any other.
    knows: tuple[str, ...] = ()
    #: What it needs that the auction lacks, such as "independent bidders", or None.
    needs: Callable[[Auction], str | None] = lambda _: None
    #: Whether to choose it, unasked, for an auction that it accepts.
    pays: Callable[[Auction], bool] = lambda _: True
    #: Whether its mechanisms and proofs speak of listed profiles.
    listed: bool = False

    def refusal(self, auction: Auction) -> str | None:
        """Why it does not accept the auction, or None if it does."""
        if unknown := auction.unknown_feature(self.knows):
            return f"the method {self.name} does not cover {unknown}"
        lacking = self.needs(auction)
        return lacking and f"the method {self.name} needs {lacking}"
