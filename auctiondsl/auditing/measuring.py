"""The numbers that a claim asks of a mechanism."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from auctiondsl.auditing.conduct import Conduct, Profiles
from auctiondsl.auditing.findings import infeasibility, require_no_hidden_coins
from auctiondsl.auditing.functions import mechanism_conduct
from auctiondsl.auditing.lies import best_lie
from auctiondsl.auditing.recipes import menu_conduct, rule_conduct
from auctiondsl.errors import InputError
from auctiondsl.language.forms.mechanisms import RuleRecipe
from auctiondsl.mechanisms.mechanism import Mechanism
from auctiondsl.mechanisms.performance import performance
from auctiondsl.mechanisms.simple.named import Optimiser, simple_auction
from auctiondsl.mechanisms.totals import totals
from auctiondsl.problem.auction import DESIGN_FEATURES, Auction
from auctiondsl.problem.rules import Linear, Term
from auctiondsl.values.recipes import MenuRecipe, Recipe, SimpleRecipe
from auctiondsl.watch import Watch


@contextmanager
def _blaming(recipe: Recipe) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(error.message, error.hint, error.place or recipe.place) from None


def _simple(recipe: SimpleRecipe, auction: Auction, optimal: Optimiser, watch: Watch) -> Mechanism:
    with _blaming(recipe):
        found = simple_auction(
            auction, recipe.name, recipe.reserve, optimal=optimal, check=watch.check
        )
        if found.inexact:
            hint = "Write the prices that you mean, with menu { ... } or mechanism(...)."
            raise InputError(f"{recipe.name} is not exactly defined here: {found.inexact}", hint)
    return found.mechanism


def recipe_conduct(recipe: Recipe, profiles: Profiles, optimal: Optimiser, watch: Watch) -> Conduct:
    with _blaming(recipe):
        if isinstance(recipe, MenuRecipe):
            return menu_conduct(recipe, profiles)
        if isinstance(recipe, RuleRecipe):
            return rule_conduct(recipe, profiles)
    assert isinstance(recipe, SimpleRecipe)
    return mechanism_conduct(_simple(recipe, profiles.auction, optimal, watch), profiles, watch)


def mechanism_quantity(
    name: str, recipe: Recipe, auction: Auction, optimal: Optimiser, watch: Watch
) -> Fraction:
    """Its `revenue`, `welfare` or `regret`. One that is not feasible has none of them."""
    auction.require_known(f"{name} of a mechanism", *DESIGN_FEATURES)
    if isinstance(recipe, SimpleRecipe) and name != "regret":
        mechanism = _simple(recipe, auction, optimal, watch)
        return totals(mechanism).revenue if name == "revenue" else _welfare(mechanism)
    profiles = Profiles.of_supports(auction) if name == "regret" else Profiles.of_prior(auction)
    conduct = recipe_conduct(recipe, profiles, optimal, watch)
    if violation := infeasibility(conduct):
        hint = "`auc audit` lists all that is wrong with a mechanism."
        raise InputError(f"this mechanism is not feasible: {violation.text}", hint)
    if name != "regret":
        return conduct.expected(Linear.of({Term(name): 1}))
    if lie := best_lie(conduct):
        return lie.gain
    require_no_hidden_coins(conduct)
    return Fraction(0)


def _welfare(mechanism: Mechanism) -> Fraction:
    unlisted = totals(mechanism).welfare
    return performance(mechanism).welfare if unlisted is None else unlisted


def first_best(auction: Auction) -> Fraction:
    """The expected value of the best allocation. For one item, no profiles need be listed."""
    auction.require_known("welfare", *DESIGN_FEATURES)
    if auction.valuation == "single-item":
        return _welfare(simple_auction(auction, "second_price").mechanism)
    return auction.welfare
