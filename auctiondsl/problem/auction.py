"""One auction problem."""

from collections.abc import Collection, Iterable, Mapping, Set
from dataclasses import Field, dataclass, field, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from auctiondsl.display import Displayed
from auctiondsl.errors import InputError, LimitError, Place, did_you_mean
from auctiondsl.exact.numbers import Index, count_text, number_text
from auctiondsl.limits import ENTRIES_PER_PROFILE, MAX_PROFILES
from auctiondsl.problem.first_best import expected_best, expected_highest
from auctiondsl.problem.labelled import bids_in_order
from auctiondsl.problem.markets.bundled import Bundled
from auctiondsl.problem.markets.feasible import FeasibleSet, Units
from auctiondsl.problem.markets.general import General
from auctiondsl.problem.markets.market import Market
from auctiondsl.problem.markets.valuations import ITEM_MARKETS, Items
from auctiondsl.problem.priors.continuous import FINITE_GRID, Continuous
from auctiondsl.problem.priors.finite import Joint, Prior, Supports
from auctiondsl.problem.priors.observations import Observations
from auctiondsl.problem.rules import NOTHING, REVENUE, Objective, Requirement
from auctiondsl.problem.types import Profile, Type, type_text

#: The words that each setting takes. The first is the default.
SETTINGS = {
    "valuation": ("single-item", "single-parameter", *ITEM_MARKETS, "general"),
    "concept": ("truthful-in-expectation", "universal", "deterministic", "bayesian"),
    "participation": ("ex-post", "interim", "none"),
    "subsidies": ("forbidden", "allowed"),
    "payments": ("allowed", "forbidden"),
}
CONCEPT_ALIASES = {"dsic": "truthful-in-expectation", "bic": "bayesian"}
#: The fields that every part of the package was written for. Any later one is a feature.
FIRST_FIELDS = (
    "bidders",
    "prior",
    "title",
    "items",
    "valuation",
    "feasible",
    "concept",
    "participation",
    "subsidies",
)


#: The features of a design problem on a finite prior. Much relies on this list, so it never grows.
DESIGN_FEATURES = (
    "valuation general",
    "objective",
    "require",
    "budget",
    "payments forbidden",
    "lies",
    "procurement",
    "participation none",
    "feasible with items",
)
#: Those that the master program and the checker of tables know. A new rule joins here first.
TABLE_FEATURES = (*DESIGN_FEATURES,)


def _said_by(statement: str, default: Any) -> Any:
    """A field that a statement of the file sets."""
    return field(default=default, kw_only=True, repr=False, metadata={"statement": statement})


def statement_of(setting: Field[Any]) -> str:
    return str(setting.metadata.get("statement", setting.name))


class Claim(Protocol):
    @property
    def text(self) -> str:
        """The claim as the user wrote it, on one line."""

    @property
    def place(self) -> Place: ...


@dataclass(frozen=True)
class Auction(Displayed):
    """Who bids, for what, under which prior and which rules. The prior holds valid types."""

    bidders: tuple[str, ...]
    prior: Prior = field(repr=False)
    title: str = ""
    items: tuple[str, ...] = ("1",)
    valuation: str = "single-item"
    feasible: FeasibleSet | None = None
    concept: str = "truthful-in-expectation"
    participation: str = "ex-post"
    subsidies: str = "forbidden"
    #: The outcomes and their values, with valuation general.
    general: General | None = _said_by("valuation general", None)
    objective: Objective = _said_by("objective", REVENUE)
    requirements: tuple[Requirement, ...] = _said_by("require", ())
    #: The most that each bidder may pay, or None where she has no limit. Empty if nobody has one.
    budgets: tuple[Fraction | None, ...] = _said_by("budget", ())
    payments: str = _said_by("payments forbidden", "allowed")
    #: The possible lies, each a bidder's position, her type and her report. None if all are.
    lies: frozenset[tuple[int, Type, Type]] | None = _said_by("lies", None)
    #: What a unit is worth to the buyer. The prior, the rules, mechanisms and proofs are all those
    #: of the auction whose values are this less the costs. `told` turns one into the other.
    procurement: Fraction | None = _said_by("procurement", None)
    claims: tuple[Claim, ...] = field(default=(), compare=False, repr=False)
    #: What its file defines, for expressions that are read later. Only the language looks inside.
    script: object = field(default=None, kw_only=True, compare=False, repr=False)
    #: What the reader wants the user to know, such as how many rows of a table were left out.
    notes: tuple[str, ...] = field(default=(), compare=False, repr=False)
    #: The number of auctions behind an empirical prior.
    observations: int | None = field(default=None, compare=False, repr=False)
    #: Those auctions one by one, if the prior is a table and nothing else.
    table: Observations | None = field(default=None, compare=False, repr=False, kw_only=True)
    #: Where each statement stands in the file, by its first word.
    places: Mapping[str, Place] = field(default_factory=dict, compare=False, repr=False)
    #: What `support` statements allow, by the bidder's position. The prior lies within them.
    declared_supports: Mapping[int, tuple[Type, ...]] = field(
        default_factory=dict, compare=False, repr=False
    )
    max_profiles: int = field(default=MAX_PROFILES, compare=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "concept", CONCEPT_ALIASES.get(self.concept, self.concept))
        for setting, words in SETTINGS.items():
            if (word := getattr(self, setting)) not in words:
                hint = did_you_mean(str(word), words) or f"Choose one of {', '.join(words)}."
                raise self._mistake(setting, f"unknown {setting} {word}", hint)
        if self.prior.bidders != len(self.bidders):
            message = f"the prior has {self.prior.bidders} bidders, not {len(self.bidders)}"
            raise self._mistake("prior", message)
        if self.valuation == "single-item" and len(self.items) != 1:
            message = f"a single-item auction cannot have {len(self.items)} items"
            raise self._mistake("items", message, "Add a line such as: valuation additive")
        if self.feasible is None:
            if self.valuation == "single-parameter":
                message = "a single-parameter auction needs a feasible set"
                raise self._mistake("valuation", message, "Add a line such as: feasible units(2)")
        elif self.valuation in ITEM_MARKETS and isinstance(self.feasible, Units):
            pass
        elif self.valuation != "single-parameter":
            message = f"feasible has no meaning with valuation {self.valuation}"
            raise self._mistake(
                "feasible", message, "Remove it, or use valuation single-parameter."
            )
        else:
            try:
                self.feasible.require_fit(len(self.bidders), len(self.items))
            except InputError as error:
                raise self._mistake("feasible", error.message, error.hint) from None

    def _mistake(self, statement: str, message: str, hint: str = "") -> InputError:
        return InputError(message, hint, self.places.get(statement))

    @cached_property
    def market(self) -> Market:
        market = self.general or market_of(self.valuation, len(self.items), self.feasible)
        if not isinstance(market, Items):
            return market
        most = self.feasible.count if isinstance(self.feasible, Units) else market.count
        # An additive bidder's lots are single items only while each can be decided by itself.
        additive = self.valuation == "additive"
        if additive:
            every_bundle = most < market.count or bool(self.budgets and self.pays_within_value)
        else:
            every_bundle = self._wants_items_handed_out()
        if every_bundle or most < market.count:
            return Bundled(market.count, market, min(most, market.count), every_bundle)
        return market

    def _wants_items_handed_out(self) -> bool:
        """Whether some rule gains from a bidder's getting an item that is worth nothing to her."""
        wanted = [(self.objective.linear, self.objective.sign)]
        wanted += [(rule.slack, 0 if rule.equation else 1) for rule in self.requirements]
        return any(
            term.quantity == "gets" and sign * coefficient >= 0
            for linear, sign in wanted
            for term, coefficient in linear.everywhere()
        )

    def budget(self, bidder: int) -> Fraction | None:
        return self.budgets[bidder] if self.budgets else None

    @property
    def pays_within_value(self) -> bool:
        """Whether participation holds at each coin, and not just on average over them."""
        return self.ex_post and not self.general

    def may_lie(self, bidder: int, true: Type, report: Type) -> bool:
        return self.lies is None or (bidder, true, report) in self.lies

    @property
    def for_revenue_alone(self) -> bool:
        """Whether it has no features, but perhaps that it is told as a procurement."""
        return self.unknown_feature(["procurement"]) is None

    @cached_property
    def features(self) -> tuple[str, ...]:
        """All that makes this more than a sale for revenue on a finite prior, in a file's words.

        A new field becomes a feature by itself, and so is refused by all that does not name it.
        """
        found = [
            statement_of(setting)
            for setting in fields(self)
            if setting.compare
            and setting.name not in FIRST_FIELDS
            and getattr(self, setting.name) != setting.default
        ]
        implied = {
            "participation none": self.participation == "none",
            "feasible with items": self.feasible and self.valuation in ITEM_MARKETS,
            "interval": self.continuous,
        }
        return (*found, *(name for name, present in implied.items() if present))

    def unknown_feature(self, known: Collection[str]) -> str | None:
        """The first feature that is not among those known, as a message names it."""
        unknown = next((name for name in self.features if name not in known), None)
        return str(self.objective) if unknown == "objective" else unknown

    def require_known(self, who: str, *known: str) -> None:
        """Refuse, by name, any feature that a method or a command was not written for."""
        if unknown := self.unknown_feature(known):
            raise self.refused(f"{who} does not cover {unknown}", unknown.split()[0])

    def refused(self, message: str, statement: str = "prior") -> InputError:
        if self.continuous:
            return self._mistake(statement, message, FINITE_GRID)
        return self._mistake(statement, message)

    @property
    def continuous(self) -> bool:
        return isinstance(self.prior, Continuous)

    def without_objective(self) -> "Auction":
        """The question whether any mechanism meets the rules."""
        return self.changed(objective=NOTHING)

    def changed(self, **changes: Any) -> "Auction":
        """A copy with some fields replaced. It does not list the same prior again."""
        copy = replace(self, **changes)
        if "joint" in self.__dict__ and "prior" not in changes:
            copy.__dict__["joint"] = self.joint
        return copy

    def told(self, value: Type) -> Type:
        """A type or a profile as the user speaks of it, or back: in a procurement, as costs."""
        if self.procurement is None:
            return value
        if isinstance(value, tuple):
            return tuple(map(self.told, value))
        return self.procurement - value

    @property
    def settings(self) -> dict[str, str]:
        return {name: getattr(self, name) for name in SETTINGS}

    @property
    def deterministic(self) -> bool:
        """Whether the optimum is sought among deterministic mechanisms."""
        return self.concept in ("deterministic", "universal")

    @property
    def bayesian(self) -> bool:
        return self.concept == "bayesian"

    @property
    def ex_post(self) -> bool:
        return self.participation == "ex-post"

    @property
    def by_prices(self) -> bool:
        """Whether some optimal mechanism just offers each bidder a random price (Appendix D.2)."""
        plain = self.valuation == "single-item" and self.for_revenue_alone
        return plain and self.ex_post and not self.bayesian

    @property
    def on_supports(self) -> bool:
        """Whether the problem is over the whole product of supports, and refuses other types."""
        at_any_bids = ["procurement", "feasible with items", "interval"]
        if self.market.downward_closed and not any(rule.always for rule in self.requirements):
            at_any_bids += ["objective", "require"]
        return self.unknown_feature(at_any_bids) is not None

    @property
    def rounds_down(self) -> bool:
        """Whether a mechanism must be given on the whole product of supports, and round bids to it.

        That is so when bidders cannot be served one without another, as with a public good.
        """
        return not (self.market.downward_closed or self.bayesian or self.on_supports)

    @cached_property
    def axes(self) -> Supports:
        """The types at which mechanisms and proofs are stated."""
        if not self.rounds_down:
            return self.joint.types
        return tuple(tuple(sorted({Fraction(0), *support})) for support in self.joint.types)

    @cached_property
    def support(self) -> Index:
        """The prior's profiles, as places in `axes`."""
        return self.joint.index + np.subtract([len(a) for a in self.axes], self.joint.grid.shape)

    @cached_property
    def joint(self) -> Joint:
        """The prior as a list of profiles, if it is within the limit."""
        size = self.prior.size
        if size > self.max_profiles:
            raise self.too_large(
                f"the prior has {count_text(size)} profiles; the limit is {self.max_profiles:,}"
            )
        self.require_room(size * len(self.bidders), "bids in the prior's profiles")
        return self.prior.expand()

    def room(self, cost: int) -> int:
        """How many things that take `cost` array entries each the limit allows."""
        return max(self.max_profiles, MAX_PROFILES) * ENTRIES_PER_PROFILE // cost

    def require_room(self, count: int, what: str, cost: int = 1) -> None:
        """Refuse to build `count` things that take `cost` array entries each, past the limit."""
        if count > (most := self.room(cost)):
            raise self.too_large(f"there are {count_text(count)} {what}; the limit is {most:,}")

    def too_large(self, message: str) -> LimitError:
        hint = "Use fewer bidders or coarser values, or raise the limit with --max-profiles."
        if self.valuation == "single-item" and not self.unknown_feature(["procurement"]):
            hint += (
                "\nThe lookahead auction needs no list of profiles: try"
                " `auc lookahead FILE -k 2 --samples 1000` or `auc run FILE --lookahead 2`."
            )
        return LimitError(message, hint, self.places.get("prior"))

    def under(self, concept: str | None) -> "Auction":
        """The same auction under another notion of truthfulness."""
        if concept is None or concept == self.concept:
            return self
        places = {name: place for name, place in self.places.items() if name != "concept"}
        return self.changed(concept=concept, places=places)

    def read_bids(self, bids: object) -> Profile:
        """A profile from Python values. One bidder's type may stand alone."""
        count = len(self.bidders)
        if isinstance(bids, Set):
            raise InputError("bids need an order or names, and a set has neither")
        bids = bids_in_order(bids, self.bidders, self.items)
        listed = list(bids) if isinstance(bids, Iterable) and not isinstance(bids, str) else [bids]
        if count == 1 and len(listed) == len(self.items) > 1 and self.valuation in ITEM_MARKETS:
            listed = [listed]
        if len(listed) != count:
            raise InputError(f"expected a bid for each bidder: {count}, not {len(listed)}")
        profile: Profile = self.told(tuple(map(self.market.read_type, listed)))
        if self.procurement is not None and np.min(np.array(profile, object)) < 0:
            worth = number_text(self.procurement)
            raise InputError(f"a cost is above {worth}, which is what a unit is worth to the buyer")
        return profile

    def bids_at(self, point: Iterable[int]) -> Profile:
        """The bid vector at these places in `axes`."""
        return tuple(axis[k] for axis, k in zip(self.axes, point, strict=True))

    def show(self, value: Type | Profile) -> str:
        return type_text(self.told(value), self.items)

    @cached_property
    def welfare(self) -> Fraction:
        """The expected total value of the best allocation."""
        if self.valuation == "single-item":
            return expected_highest(self.joint)
        return expected_best(self.joint, self.market)


def require_auction(value: object) -> Auction:
    """For the API's entry points, which are often handed a path or a solution by mistake."""
    if not isinstance(value, Auction):
        raise InputError(
            f"expected an auction, but got {type(value).__name__}",
            "Read a file with load(path), or take a solution's .auction.",
        )
    return value


def market_of(valuation: str, items: int, feasible: FeasibleSet | None = None) -> Market:
    return ITEM_MARKETS[valuation](items) if valuation in ITEM_MARKETS else feasible or Units(1)
