"""Text and tables to an `Auction`. `building` does the same for Python's own containers."""

from auctiondsl.language.bids import read_bids
from auctiondsl.language.loading import evaluate, load, parameters, parse

__all__ = ["evaluate", "load", "parameters", "parse", "read_bids"]
