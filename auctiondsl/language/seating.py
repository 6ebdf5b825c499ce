"""A distribution to a prior: its points become profiles of valid types, within the supports."""

from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from auctiondsl.errors import AuctionError, InputError, Place
from auctiondsl.exact.columns import Column, zipped
from auctiondsl.language.evaluation.scope import Scope, are_named
from auctiondsl.language.syntax.source import located
from auctiondsl.problem.markets.market import Market
from auctiondsl.problem.markets.valuations import ITEM_MARKETS
from auctiondsl.problem.priors.finite import Independent, Joint, Mixture, Prior, Symmetric
from auctiondsl.problem.types import Oxs, Type, Xor, value_of
from auctiondsl.values.distributions import (
    Blend,
    Block,
    Distribution,
    Listed,
    Product,
    Shuffled,
    end_to_end,
)
from auctiondsl.values.types import corners, require_within_worth, spanning
from auctiondsl.values.value import Value, is_number, shown
from auctiondsl.wording import counted, listing

_WITH_SEQUENCES = (*ITEM_MARKETS, "general")


class Support(NamedTuple):
    """The types that a bidder may have, and the line that says so."""

    types: frozenset[Type]
    line: int


class _Role(NamedTuple):
    """A column holds one item's values, or types that must be in these bidders' supports."""

    item: bool
    supported: tuple[int, ...] = ()


def read_type(market: Market, value: Value, items: tuple[str, ...]) -> Type:
    """`market.read_type`, with errors that show the value."""
    parts = value if isinstance(value, tuple) else (value,)
    if isinstance(value, tuple) and not all(map(is_number, parts)):
        raise InputError(f"{shown(value, items)} is not a type", "Check its brackets.")
    try:
        return market.read_type(value)
    except InputError as error:
        if any(is_number(part) and part < 0 for part in parts):
            raise
        raise InputError(
            f"{shown(value, items)} does not fit: {error.message}", error.hint
        ) from None


class Seating:
    """Turns distributions into priors. One that is used many times is turned once."""

    def __init__(
        self, scope: Scope, market: Market, supports: Mapping[int, Support], boxes: bool = False
    ) -> None:
        """With `boxes`, every number in a type becomes an `Interval`."""
        self._boxes = boxes
        self._scope = scope
        self._market = market
        self._supports = supports
        self._count = len(scope.bidders)
        # Bidders with the same support share a role, and so share the factors of an `iid`.
        first = {id(support): seat for seat, support in sorted(supports.items(), reverse=True)}
        roles = {key: _Role(False, (seat,)) for key, seat in first.items()}
        self._roles = [_Role(False)] * self._count
        for seat, support in supports.items():
            self._roles[seat] = roles[id(support)]
        self._anyone = _Role(False, tuple(sorted(first.values())))
        self._priors: dict[tuple[Distribution, bool], Prior] = {}
        self._singles: dict[tuple[Distribution, _Role], Joint] = {}

    def prior(self, source: Distribution, shuffled: bool = False) -> Prior:
        """The prior over profiles. If they will be `shuffled`, any type may go to any bidder."""
        if (source, shuffled) not in self._priors:
            self._priors[source, shuffled] = self._placing(source, self._prior, source, shuffled)
        return self._priors[source, shuffled]

    def _placing(
        self, source: Distribution, make: Callable[..., Value], *arguments: Value
    ) -> Value:
        try:
            return make(*arguments)
        except AuctionError as error:
            raise (located(error, source.place) if source.place else error) from None

    def _prior(self, source: Distribution, shuffled: bool) -> Prior:
        roles = [self._anyone] * self._count if shuffled else self._roles
        if isinstance(source, Blend):
            return Mixture(tuple((self.prior(d, shuffled), Fraction(p)) for d, p in source.parts))
        if isinstance(source, Shuffled):
            if self._count == 1 and len(self._scope.items) > 1:
                self._scope.notes.append(
                    "symmetric(d) reorders bidders, so with one it changes nothing; "
                    "independent(symmetric(d)) reorders her items"
                )
            return self._symmetric(self.prior(source.base, shuffled=True))
        if isinstance(source, Listed):
            return self._joint(source, [self._seated(source, b) for b in source.blocks], roles)
        assert isinstance(source, Product)
        if len(source.factors) == self._count:
            return Independent(tuple(map(self._single, source.factors, roles)))
        if self._count == 1 and self._scope.valuation in _WITH_SEQUENCES:
            return self._single(source, roles[0])
        drawn = counted(len(source.factors), "type")
        raise InputError(
            f"this draws {drawn} for {counted(self._count, 'bidder')}",
            self._lone_bidder()
            or "Draw one for each bidder. For several items, write iid(iid(d, ITEMS), BIDDERS).",
        )

    def _lone_bidder(self) -> str:
        """Why a file might have one bidder, and profiles with several entries."""
        if self._count > 1:
            return ""
        hint = "For several items, declare them and a valuation such as additive."
        if are_named(self._scope.bidders):
            name = listing(self._scope.bidders)
            hint = f"{name} is a bidder's name here, as no param or let makes it a count. {hint}"
        return hint

    def _symmetric(self, prior: Prior) -> Prior:
        if isinstance(prior, Mixture):
            return Mixture(tuple((self._symmetric(part), chance) for part, chance in prior.parts))
        if isinstance(prior, Symmetric) or self._count == 1:
            return prior
        if isinstance(prior, Independent):
            first = prior.factors[0]
            if all(factor is first or factor == first for factor in prior.factors):
                return prior
        return Symmetric(self._expanded(prior, "profiles to put in a random order"))

    def _expanded(self, prior: Prior, unit: str) -> Joint:
        if not isinstance(prior, Joint):
            work = self._scope.work
            work.require_length(prior.size, "this has", unit)
            work.spend(prior.size * prior.bidders)
        return prior.expand()

    def _seated(self, source: Listed, block: Block) -> Block:
        """The block with a column for each bidder."""
        if len(block.columns) == self._count:
            return block
        if self._count == 1 and self._scope.valuation in _WITH_SEQUENCES:
            return _whole(block)
        point, bidders = shown(block.point(0), self._scope.items), counted(self._count, "bidder")
        if block.bare:
            message = f"{point} is one type, but a profile needs one for each of {bidders}"
            hint = f"For independent bidders with these types, write iid(..., {self._count})."
        else:
            message = f"the profile {point} has {counted(len(block.columns), 'type')} for {bidders}"
            hint = self._lone_bidder() or "Give one type for each bidder."
        raise InputError(message, source.advice or hint, block.blame(0, None))

    def _single(self, source: Distribution, role: _Role) -> Joint:
        """The distribution of one bidder's type, or of her value for one item."""
        if (joint := self._singles.get((source, role))) is None:
            joint = self._singles[source, role] = self._placing(source, self._list, source, role)
        return joint

    def _list(self, source: Distribution, role: _Role) -> Joint:
        if isinstance(source, Listed):
            return self._joint(source, [_whole(block) for block in source.blocks], [role])
        if isinstance(source, Blend):
            parts = tuple((self._single(d, role), Fraction(p)) for d, p in source.parts)
            return self._expanded(Mixture(parts), "types")
        by_item = self._by_item(source, role)
        types = [self._read(profile, role) for profile, _ in by_item.rows()]
        for value in types:
            self._require_supported(value, role, source.place)
        return Joint.from_arrays([types], np.arange(len(types))[:, None], by_item.weights)

    def _by_item(self, source: Distribution, role: _Role) -> Joint:
        """A `Product` or `Shuffled` inside one bidder's type, with a column for each item."""
        items = len(self._scope.items)
        if role.item or self._scope.valuation not in ("additive", "unit-demand", "general"):
            what = (
                "an item's value" if role.item else f"a type of valuation {self._scope.valuation}"
            )
            raise InputError(
                f"this draws a sequence of values, which cannot be {what}",
                "" if role.item else "For several items, declare a valuation such as additive.",
            )
        if isinstance(source, Shuffled):
            rows = self._single(source.base, _Role(False)).rows()
            base = Joint.from_rows((values, chance) for (values,), chance in rows)
            return self._expanded(Symmetric(base), "types")
        assert isinstance(source, Product)
        if len(source.factors) != items and self._scope.valuation != "general":
            message = (
                f"this draws {counted(len(source.factors), 'value')} for {counted(items, 'item')}"
            )
            raise InputError(message, "Draw one for each item.")
        factors = tuple(self._single(factor, _Role(True)) for factor in source.factors)
        return self._expanded(Independent(factors), "types")

    def _joint(self, source: Listed, blocks: Sequence[Block], roles: Sequence[_Role]) -> Joint:
        types: list[list[Type]] = [[] for _ in roles]
        index = np.empty((sum(len(block.weights) for block in blocks), len(roles)), dtype=np.int64)
        start = 0
        for block in blocks:
            end = start + len(block.weights)
            for k, role in enumerate(roles):
                index[start:end, k] = block.columns[k].codes + len(types[k])
                types[k] += self._column(source, block, k, role)
            start = end
        return Joint.from_arrays(types, index, end_to_end([b.weights for b in blocks]).numerators)

    def _column(self, source: Listed, block: Block, k: int, role: _Role) -> list[Type]:
        values, codes = block.columns[k]

        def place(rows: Value) -> Place | None:
            return block.blame(int(np.argmax(rows)), None if block.bare else k)

        types = []
        for code, value in enumerate(values):
            try:
                types.append(self._read(value, role))
            except InputError as error:
                misshapen = isinstance(value, tuple) == (len(self._scope.items) == 1)
                hint = source.advice if misshapen and source.advice else error.hint
                raise InputError(error.message, hint, place(codes == code)) from None
        if role.supported:
            possible = block.weights.numerators > 0
            allowed = [self._supports[seat].types for seat in role.supported]
            outside = np.array([any(t not in support for support in allowed) for t in types])
            if (rows := outside[codes] & possible).any():
                self._require_supported(types[codes[np.argmax(rows)]], role, place(rows), k)
        return types

    def _read(self, value: Value, role: _Role) -> Type:
        if not self._boxes:
            return self._read_numbers(value, role)
        return spanning(*(self._read_numbers(corner, role) for corner in corners(value)))

    def _read_numbers(self, value: Value, role: _Role) -> Type:
        if not role.item:
            read = read_type(self._market, value, self._scope.items)
        elif isinstance(value, tuple | Oxs | Xor):
            raise InputError(f"an item's value is one number, not {shown(value)}")
        else:
            read = Fraction(value) if self._scope.valuation == "general" else value_of(value)
        require_within_worth(read, self._scope.procurement)
        return read

    def _require_supported(
        self, value: Type, role: _Role, place: Place | None, column: int | None = None
    ) -> None:
        for seat in role.supported:
            support = self._supports[seat]
            if value in support.types:
                continue
            if column is not None and self._supports.get(column) is support:
                seat = column
            bidders, items = self._scope.bidders, self._scope.items
            who = listing([bidders[seat] if are_named(bidders) else f"bidder {bidders[seat]}"])
            listed = listing(shown(t, items) for t in sorted(support.types))
            written = shown(value, items)
            raise InputError(
                f"{written} is not in {who}'s support",
                f"{who}'s support is {listed} (line {support.line}). "
                f"Add {written} to it, or change the prior.",
                place,
            )


def _whole(block: Block) -> Block:
    """The block with each point as a single value."""
    if block.bare:
        return block
    column: Column = zipped(block.columns, len(block.weights))
    return block._replace(columns=(column,), bare=True)


def observations_in(source: Distribution) -> int | None:
    """How many rows or auctions of data the distribution is, if that is all it is."""
    while isinstance(source, Shuffled):
        source = source.base
    return source.observations if isinstance(source, Listed) else None
