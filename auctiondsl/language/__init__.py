"""Text, tables and Python's own containers to an `Auction`."""

from auctiondsl.language.bids import read_bids
from auctiondsl.language.building import build
from auctiondsl.language.loading import evaluate, load, parameters, parse

__all__ = ["build", "evaluate", "load", "parameters", "parse", "read_bids"]
