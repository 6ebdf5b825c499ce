"""Mechanisms and proofs that list no profiles, in the words of the methods that make them.

A method's folder has a `describing.py` with these functions:

- `mechanism_blocks(mechanism)` and `proof_blocks(certificate)`, which give words and tables;
- `proof_size(proof)`, which gives a phrase such as "12 multipliers";
- perhaps `figures(certificate)` and `proof_figures(certificate)`, which give the page's pictures of
  the mechanism and of the proof.
"""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any


def describer(subject: object, name: str) -> Callable[[Any], Any] | None:
    """The function of that name in the `describing.py` nearest to the subject's class."""
    folder = type(subject).__module__.rpartition(".")[0]
    while folder.startswith("auctiondsl."):
        if find_spec(f"{folder}.describing"):
            return getattr(import_module(f"{folder}.describing"), name, None)
        folder = folder.rpartition(".")[0]
    return None
