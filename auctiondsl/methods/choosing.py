"""The list of methods. The first that accepts an auction, and pays there, solves it."""

from auctiondsl.errors import InputError, did_you_mean
from auctiondsl.methods.continuous import method as continuous
from auctiondsl.methods.master import method as master
from auctiondsl.methods.method import Method
from auctiondsl.methods.myerson import method as myerson
from auctiondsl.methods.prices import method as prices
from auctiondsl.methods.reduced_form import method as reduced_form
from auctiondsl.methods.symmetric import method as symmetric
from auctiondsl.methods.through_models import method as through_models
from auctiondsl.problem.auction import Auction

_HOMES = (continuous, myerson, reduced_form, symmetric, prices, master, through_models)
METHODS: dict[str, Method] = {method.name: method for home in _HOMES for method in home.METHODS}
#: These name no one method: the best of all, and the best of those that list the profiles.
CHOICES = ("auto", "listed")


def choose(auction: Auction, name: str = "auto") -> Method:
    if name in CHOICES:
        for method in METHODS.values():
            wanted = method.listed or name == "auto"
            if wanted and not method.refusal(auction) and method.pays(auction):
                return method
        name = "continuous" if auction.continuous and name == "auto" else "master"
    if name not in METHODS:
        names = (*CHOICES, *METHODS)
        hint = did_you_mean(str(name), names) or f"Choose one of {', '.join(names)}."
        raise InputError(f"unknown method {name}", hint)
    method = METHODS[name]
    auction.require_known(f"the method {name}", *method.knows)
    if refusal := method.refusal(auction):
        raise auction.refused(refusal)
    return method
