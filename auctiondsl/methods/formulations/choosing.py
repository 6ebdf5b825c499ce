"""Which formulation serves which auction."""

from auctiondsl.errors import InputError, did_you_mean
from auctiondsl.problem.auction import Auction

FORMULATIONS = ("compact", "direct", "increments", "relaxation", "master")

_BY_PRICES = "a single item, with ex-post participation and a concept other than bayesian"
_NEEDS = {
    "compact": _BY_PRICES,
    "increments": _BY_PRICES,
    "relaxation": "valuation oxs or xor",
    "master": "valuation single-parameter, oxs or xor",
}


def _applicable(auction: Auction) -> list[str]:
    if auction.by_prices:
        return ["compact", "direct", "increments"]
    if auction.valuation in ("oxs", "xor"):
        return ["direct", "master", "relaxation"]
    return ["direct", "master"] if auction.valuation == "single-parameter" else ["direct"]


def require_applicable(auction: Auction, formulation: str | None) -> None:
    """None stands for the default, and always applies."""
    applicable = _applicable(auction)
    if formulation is None or formulation in applicable:
        return
    hint = f"This auction takes {' or '.join(applicable)}."
    if formulation not in FORMULATIONS:
        hint = did_you_mean(str(formulation), applicable) or hint
        raise InputError(f"unknown formulation {formulation}", hint)
    raise InputError(f"the formulation {formulation} needs {_NEEDS[formulation]}", hint)
