"""Which formulation serves which auction."""

from auctiondsl.errors import InputError, did_you_mean
from auctiondsl.methods.symmetric.method import folded_prior
from auctiondsl.problem.auction import DESIGN_FEATURES, Auction
from auctiondsl.problem.markets.bundled import Bundled

FORMULATIONS = ("compact", "direct", "increments", "relaxation", "master", "folded")

_BY_PRICES = "a single item sold for revenue alone, with ex-post truthfulness and participation"
_NEEDS = {
    "compact": _BY_PRICES,
    "increments": _BY_PRICES,
    "relaxation": "valuation oxs or xor",
    "master": "valuation single-parameter, oxs or xor, or a rule on whole bundles",
}


def _applicable(auction: Auction) -> list[str]:
    if auction.by_prices:
        return ["compact", "direct", "increments"]
    if auction.valuation in ("oxs", "xor"):
        return ["direct", "master", "relaxation"]
    if auction.valuation == "single-parameter" or isinstance(auction.market, Bundled):
        return ["direct", "master"]
    return ["direct"]


def lacking(auction: Auction, formulation: str) -> str | None:
    """What the formulation needs that the auction lacks, or None."""
    return None if formulation in _applicable(auction) else _NEEDS[formulation]


def require_applicable(auction: Auction, formulation: str | None) -> None:
    """None stands for the default, and always applies."""
    auction.require_known("an abstract model", *DESIGN_FEATURES)
    applicable = _applicable(auction)
    if formulation == "folded":
        folded_prior(auction, "the formulation folded")
    if formulation in (None, "folded", *applicable):
        return
    hint = f"This auction takes {' or '.join(applicable)}."
    if formulation not in FORMULATIONS:
        hint = did_you_mean(str(formulation), applicable) or hint
        raise InputError(f"unknown formulation {formulation}", hint)
    raise InputError(f"the formulation {formulation} needs {_NEEDS[formulation]}", hint)
