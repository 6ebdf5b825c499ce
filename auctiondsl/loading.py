"""Auctions from files, from text and from Python values."""

from auctiondsl import language
from auctiondsl.files import PathLike
from auctiondsl.language.building import build
from auctiondsl.limits import MAX_PROFILES
from auctiondsl.problem.auction import Auction

__all__ = ["build", "load", "parse"]


def load(path: PathLike, /, *, max_profiles: int = MAX_PROFILES, **params: object) -> Auction:
    """Read an `.auc` file. A keyword overrides a `param`; a string is read as an expression."""
    return language.load(path, params, max_profiles=max_profiles)


def parse(text: str, /, *, max_profiles: int = MAX_PROFILES, **params: object) -> Auction:
    """Read the text of an `.auc` file. Its tables are looked for in the current folder."""
    return language.parse(text, params, max_profiles=max_profiles)
