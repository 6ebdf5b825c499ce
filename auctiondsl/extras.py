"""Optional packages, imported when they are needed."""

from importlib import import_module
from typing import Any

from auctiondsl.errors import SolverError


def optional(module: str, extra: str) -> Any:
    """The module, or an error that says how to install it."""
    try:
        return import_module(module)
    except ImportError:
        package = module.partition(".")[0]
        raise SolverError(
            f"this needs the package {package}, which is not installed",
            f'It comes with the {extra} extra. In a checkout: pip install ".[{extra}]"',
        ) from None
