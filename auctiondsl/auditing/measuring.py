"""The numbers that a claim asks of a mechanism."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction

from auctiondsl.auditing.allotments import of_chances
from auctiondsl.auditing.conduct import Conduct
from auctiondsl.auditing.findings import infeasibility, require_no_hidden_coins
from auctiondsl.auditing.functions import mechanism_conduct
from auctiondsl.auditing.lies import best_lie
from auctiondsl.auditing.profiles import Profiles
from auctiondsl.auditing.recipes import menu_conduct, menu_rows, rule_conduct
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
        name, reserve = recipe.name, recipe.reserve
        if auction.continuous:
            from auctiondsl.methods.continuous import simple

            found = simple.simple_auction(auction, name, reserve, check=watch.check)
        else:
            found = simple_auction(auction, name, reserve, optimal=optimal, check=watch.check)
        if found.inexact:
            hint = "Write the prices that you mean, with menu { ... } or mechanism(...)."
            raise InputError(f"{recipe.name} is not exactly defined here: {found.inexact}", hint)
    return found.mechanism


def _menu_on_intervals(recipe: MenuRecipe, auction: Auction) -> Mechanism:
    from auctiondsl.methods.continuous.mechanisms.menus import BuyerMenu
    from auctiondsl.methods.continuous.mechanisms.running import Deal

    auction.require_known("the revenue of a menu", "interval", "procurement")
    options = []
    with _blaming(recipe):
        for share, price in menu_rows(recipe, auction):
            chances = tuple(map(Fraction, share if isinstance(share, tuple) else [share]))
            if fault := of_chances(auction, [share]).fault:
                raise InputError(f"this menu is not feasible: {fault}")
            if auction.valuation == "unit-demand" and sum(chances) > 1:
                raise InputError("with intervals, a unit-demand buyer's chances sum to 1 at most")
            options.append(Deal(chances, Fraction(price)))
    return BuyerMenu(auction, tuple(options))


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
    if auction.continuous and name == "revenue":
        if isinstance(recipe, MenuRecipe):
            return _menu_on_intervals(recipe, auction).revenue()
        if isinstance(recipe, SimpleRecipe):
            return _simple(recipe, auction, optimal, watch).revenue()
    auction.require_known(f"the {name} of {recipe.text}", *DESIGN_FEATURES)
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
