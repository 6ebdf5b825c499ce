"""The conduct of a mechanism from Python: one of ours, a function, or a data frame."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Set
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

from auctiondsl.auditing.allotments import Allotment, of_chances, of_lottery, read_share
from auctiondsl.auditing.conduct import Conduct, mapped, merged
from auctiondsl.auditing.profiles import Profiles
from auctiondsl.auditing.recipes import at_bids, checked, paid_for
from auctiondsl.errors import AuctionError, InputError, did_you_mean
from auctiondsl.exact.arithmetic import Number
from auctiondsl.exact.columns import encode
from auctiondsl.language.design.general import outcome_position
from auctiondsl.language.evaluation.python_values import from_python
from auctiondsl.language.evaluation.scope import WorkLimit
from auctiondsl.mechanisms.mechanism import Mechanism, Outcome
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.markets.feasible import FeasibleSet
from auctiondsl.problem.types import Lot, Profile
from auctiondsl.values.value import Value, is_number, shown
from auctiondsl.watch import Watch
from auctiondsl.wording import counted, listing

_RETURNS = "Return (shares, payments), each with an entry for each bidder, or a list of Outcomes."


class Averages(NamedTuple):
    """Each bidder's share and payment, on average over the coins."""

    shares: tuple[Value, ...]
    payments: tuple[Number, ...]


#: What a mechanism does at one profile: averages, or the whole lottery.
Answer = Averages | tuple[Outcome, ...]


def _conduct(profiles: Profiles, answer: Callable[[Profile], Answer], watch: Watch) -> Conduct:
    auction = profiles.auction

    def asked(profile: Profile) -> Answer:
        watch.check()
        try:
            return answer(profile)
        except AuctionError as error:
            raise at_bids(error, auction, profile) from error.__cause__

    answers = encode(map(asked, profiles.listed.values))
    seats = range(len(auction.bidders))
    allotments = checked(
        lambda a: _allotment(auction, *a), merged(mapped(_without_payments, answers)), profiles
    )
    payments = [merged(mapped(partial(_payment, i), answers)) for i in seats]
    bills = [merged(mapped(partial(_bill, i), answers)) for i in seats]
    return Conduct(profiles, allotments, payments, bills)


def _without_payments(answer: Answer) -> tuple[bool, Any]:
    if isinstance(answer, Averages):
        return True, answer.shares
    return False, tuple((outcome.probability, outcome.allocation) for outcome in answer)


def _allotment(auction: Auction, averaged: bool, given: Any) -> Allotment:
    return of_chances(auction, given) if averaged else of_lottery(auction, given)


def _payment(bidder: int, answer: Answer) -> Number:
    if isinstance(answer, Averages):
        return answer.payments[bidder]
    return sum(o.probability * o.payments[bidder] for o in answer if o.payments[bidder])


def _bill(bidder: int, answer: Answer) -> tuple[tuple[Lot, Number], ...]:
    if isinstance(answer, Averages):
        return ()
    return tuple((o.allocation[bidder], o.payments[bidder]) for o in answer if o.probability)


def mechanism_conduct(mechanism: Mechanism, profiles: Profiles, watch: Watch) -> Conduct:
    _require_same_goods(mechanism.auction, profiles.auction)
    return _conduct(profiles, lambda bids: tuple(mechanism.outcomes(bids)), watch)


def _require_same_goods(own: Auction, auction: Auction) -> None:
    def facts(of: Auction) -> list[str]:
        shares = isinstance(of.market, FeasibleSet)
        return [
            counted(len(of.bidders), "bidder"),
            "types that are one number" if shares else f"valuation {of.valuation}",
            "" if shares else counted(len(of.items), "item"),
            f"the outcomes {shown(of.general.outcomes)}" if of.general else "",
            "a sale" if of.procurement is None else f"procurement {shown(of.procurement)}",
        ]

    for mine, theirs in zip(facts(own), facts(auction), strict=True):
        if mine != theirs:
            raise InputError(f"the mechanism is for {mine}, but the auction has {theirs}")
    if set(own.bidders) == set(auction.bidders) and own.bidders != auction.bidders:
        raise InputError(f"the mechanism has the bidders in another order: {listing(own.bidders)}")


class _Reader:
    """Reads what a user's function returns, or a frame holds, in the user's terms."""

    def __init__(self, auction: Auction) -> None:
        self._auction, self._work = auction, WorkLimit(auction.max_profiles)

    def number(self, given: object, what: str) -> Number:
        if type(given) is int or type(given) is Fraction:
            return given
        if not is_number(value := from_python(given, self._work)):
            raise InputError(f"{what} is one number, not {shown(value)}")
        number: Number = value
        return number

    def _each(self, given: Any, what: str) -> list[Any]:
        bidders = self._auction.bidders
        if isinstance(given, Mapping):
            if unknown := set(map(str, given)).difference(bidders):
                raise InputError(f"the {what}s name the unknown bidder {listing(sorted(unknown))}")
            named = {str(name): own for name, own in given.items()}
            return [named.get(name, 0) for name in bidders]
        listed = (
            list(given)
            if isinstance(given, Iterable) and not isinstance(given, str | Set)
            else [given]
        )
        if len(bidders) == 1 and len(listed) > 1:
            return [listed]
        if len(listed) != len(bidders):
            raise InputError(
                f"{counted(len(listed), what)} for {counted(len(bidders), 'bidder')}", _RETURNS
            )
        return listed

    def _share(self, given: object) -> Value:
        if not isinstance(given, Set):
            return read_share(
                self._auction, given if is_number(given) else from_python(given, self._work)
            )
        items = self._auction.items
        positions = {items.index(item) if item in items else item for item in given}
        if isinstance(self._auction.market, FeasibleSet) or not positions <= set(range(len(items))):
            hint = "A bundle is a set of the items' names, or of their positions from 0."
            raise InputError(f"{repr(set(given))[:60]} is not a bundle of this auction", hint)
        return tuple(int(item in positions) for item in range(len(items)))

    def _outcome(self, given: object) -> Lot:
        market = self._auction.general
        assert market
        value = given if isinstance(given, str) else from_python(given, self._work)
        return market.outcomes[outcome_position(market, value)]

    def averages(self, shares: Any, payments: Any) -> Answer:
        told = tuple(self.number(paid, "a payment") for paid in self._each(payments, "payment"))
        if self._auction.general:
            lottery = shares if isinstance(shares, Mapping) else {shares: 1}
            return tuple(
                self.coin(p, [outcome] * len(told), told) for outcome, p in lottery.items()
            )
        read = tuple(map(self._share, self._each(shares, "share")))
        return Averages(read, tuple(map(partial(paid_for, self._auction), read, told)))

    def coin(self, chance: object, lots: Any, payments: Any) -> Outcome:
        probability, auction = Fraction(self.number(chance, "a chance")), self._auction
        told = [self.number(paid, "a payment") for paid in self._each(payments, "payment")]
        if auction.general:
            outcomes = tuple(map(self._outcome, self._each(lots, "outcome")))
            return Outcome(probability, outcomes, tuple(map(Fraction, told)))
        shares = list(map(self._share, self._each(lots, "share")))
        paid = (Fraction(paid_for(auction, *pair)) for pair in zip(shares, told, strict=True))
        return Outcome(probability, tuple(map(_lot, shares)), tuple(paid))

    def answer(self, result: Any) -> Answer:
        parts = list(result) if isinstance(result, tuple | list | Iterator) else [result]
        if parts and all(isinstance(part, Outcome) for part in parts):
            return tuple(self.coin(o.probability, o.allocation, o.payments) for o in parts)
        if len(parts) != 2:
            raise InputError(f"the mechanism returned {repr(result)[:60]}", _RETURNS)
        return self.averages(*parts)


def _lot(share: Value) -> Lot:
    if not isinstance(share, tuple):
        return Fraction(share)
    if not set(share) <= {0, 1}:
        raise InputError(f"at one coin an item is won or not, so {shown(share)} is no bundle")
    return frozenset(item for item, won in enumerate(share) if won)


def function_conduct(function: Callable[..., Any], profiles: Profiles, watch: Watch) -> Conduct:
    auction, reader = profiles.auction, _Reader(profiles.auction)

    def answer(profile: Profile) -> Answer:
        try:
            return reader.answer(function(auction.told(profile)))
        except AuctionError:
            raise
        except Exception as error:
            raise InputError(f"the mechanism raised {type(error).__name__}: {error}") from error

    return _conduct(profiles, answer, watch)


def frame_conduct(frame: Any, profiles: Profiles, watch: Watch) -> Conduct:
    """A row for each profile. With a `chance` column, a row for each coin at each profile."""
    auction, reader = profiles.auction, _Reader(profiles.auction)
    labels = {str(label): label for label in frame.columns}

    def columns(*patterns: str) -> Iterator[tuple[Any, ...]]:
        found = []
        for bidder in auction.bidders:
            names = [pattern.format(bidder) for pattern in patterns]
            if (name := next((name for name in names if name in labels), None)) is None:
                hint = f"{did_you_mean(names[0], labels)} Its columns are {listing(labels)}."
                raise InputError(f"the frame has no column {listing(names[:1])}", hint.strip())
            found.append(list(frame[labels[name]]))
        return zip(*found, strict=True)

    lots = ("outcome", "allocation_{}") if auction.general else ("share_{}", "allocation_{}")
    chances = list(frame[labels["chance"]]) if "chance" in labels else None
    rows: dict[Profile, list[tuple[int, Any, Any]]] = defaultdict(list)
    table = zip(columns("bid_{}", "{}"), columns(*lots), columns("payment_{}"), strict=True)
    for row, (bids, shares, payments) in enumerate(table):
        try:
            rows[auction.read_bids(bids)].append((row, shares, payments))
        except InputError as error:
            raise InputError(f"row {row + 1:,} of the frame: {error.message}", error.hint) from None

    def answer(profile: Profile) -> Answer:
        if not (listed := rows.get(profile)):
            hint = "A lie may lead to any profile of the product of the supports: list them all."
            raise InputError("the frame has no row for some bids", hint)
        if chances is not None:
            return tuple(reader.coin(chances[row], *rest) for row, *rest in listed)
        if len(listed) > 1:
            hint = "For a lottery, add a column named chance."
            raise InputError(f"the frame has {len(listed):,} rows for the same bids", hint)
        _, shares, payments = listed[0]
        return (
            (reader.coin(1, shares, payments),)
            if auction.general
            else reader.averages(shares, payments)
        )

    return _conduct(profiles, answer, watch)
