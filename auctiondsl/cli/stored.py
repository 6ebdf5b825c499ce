"""Opening any stored file: a certificate, a lottery, or a learnt auction."""

import re
from argparse import ArgumentParser
from typing import TYPE_CHECKING, TypeAlias

from auctiondsl.cli import terminal
from auctiondsl.errors import InputError
from auctiondsl.files import read_bytes
from auctiondsl.limits import MAX_CERTIFICATE_BYTES

if TYPE_CHECKING:
    from auctiondsl.derandomization.menus import Derandomization
    from auctiondsl.learning.learnt import Learnt
    from auctiondsl.mechanisms.mechanism import Mechanism
    from auctiondsl.problem.auction import Auction
    from auctiondsl.solution import Solution

    Stored: TypeAlias = Solution | Derandomization | Learnt

_LEADING_FORMAT = re.compile(rb'\s*\{\s*"format"\s*:\s*"([a-z-]*)"')


def add_extend(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--extend",
        action="store_true",
        help="also sell against bids that the prior never had (one item, by prices)",
    )


def format_of(path: str) -> object:
    """The file's own "format". Ours begin with it, so a large one is not parsed twice."""
    from auctiondsl.certificates.format.shapes import document

    if leading := _LEADING_FORMAT.match(read_bytes(path, MAX_CERTIFICATE_BYTES)):
        return leading[1].decode()
    with document(path) as value:
        return value.get("format") if isinstance(value, dict) else None


def open_stored(path: str, max_profiles: int, against: "Auction | None" = None) -> "Stored":
    """Read the file and check it. With `against`, it must be about that auction."""
    from auctiondsl.derandomization import format as lotteries
    from auctiondsl.learning import format as learning
    from auctiondsl.learning.learnt import load_learnt
    from auctiondsl.solution import verify

    terminal.doing(f"checking {path}")
    name = format_of(path)
    if name == learning.FORMAT:
        return load_learnt(path, against=against)
    if name == lotteries.FORMAT:
        from auctiondsl.derandomization.api import verified

        return verified(path, against, max_profiles)
    return verify(path, against=against, max_profiles=max_profiles)


def mechanism_in(result: "Stored", path: str) -> "Mechanism":
    from auctiondsl.derandomization.menus import Derandomization, mixture

    if not isinstance(result, Derandomization):
        return result.mechanism
    if result.inequality:
        raise InputError(
            f"{path} holds no lottery, but the proof that there is none",
            "To run the mechanism itself, give its .auc file or its certificate.",
        )
    return mixture(result.mechanism.auction, result.parts)


def stored_mechanism(path: str, max_profiles: int) -> "Mechanism":
    return mechanism_in(open_stored(path, max_profiles), path)
