"""The checker's rules that the methods for independent bidders share."""

from auctiondsl.certificates.require import require
from auctiondsl.mechanisms.formulas import independent_marginals, marginals
from auctiondsl.mechanisms.stakes import Stakes, stakes_of
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.priors.finite import Joint


def checked_marginals(auction: Auction) -> tuple[Joint, ...]:
    independent = independent_marginals(auction)
    require("independent", independent, "the bidders are not shown to be independent")
    return marginals(auction)


def checked_stakes(auction: Auction) -> list[Stakes]:
    stakes = stakes_of(auction) or []
    require("objective-fixed", stakes, "the objective's coefficients depend on the types")
    return stakes
