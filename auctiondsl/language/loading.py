"""The ways in: a file, its text, or a lone expression."""

import os
from collections.abc import Mapping
from fractions import Fraction
from pathlib import Path
from types import MappingProxyType
from typing import Any

from auctiondsl.data.decoding import decode
from auctiondsl.errors import InputError, printable
from auctiondsl.files import PathLike, read_bytes
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.python_values import to_python
from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.language.statements import StatementReader, parameter_names
from auctiondsl.language.syntax.parser import parse_file, parse_formula
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.vocabulary import FORMS
from auctiondsl.limits import MAX_PROFILES
from auctiondsl.problem.auction import Auction

_NONE: Mapping[str, object] = MappingProxyType({})


def _read(path: PathLike) -> tuple[Source, tuple[str, ...]]:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of an .auc file, not {type(path).__name__}")
    if "\n" in os.fspath(path):
        raise InputError("this is the text of a file, not its path", "Read text with parse.")
    name = printable(os.fspath(path))
    text, notes = decode(read_bytes(Path(path)), name, "Save the file as UTF-8.")
    return Source(text, name), notes


def load(
    path: PathLike, overrides: Mapping[str, object] = _NONE, *, max_profiles: int = MAX_PROFILES
) -> Auction:
    """Read an `.auc` file. An override is a `param`'s new value, or an expression as a `str`."""
    source, notes = _read(path)
    reader = StatementReader(source, overrides, Path(path).parent, max_profiles)
    return reader.read(printable(Path(path).name), notes)


def parse(
    text: str,
    overrides: Mapping[str, object] = _NONE,
    *,
    name: str = "<text>",
    folder: PathLike | None = None,
    max_profiles: int = MAX_PROFILES,
) -> Auction:
    """Read the text of an `.auc` file. Tables are found from `folder`, or the current one."""
    if not isinstance(text, str):
        message = f"expected the text of an .auc file, not {type(text).__name__}"
        raise InputError(message, "Read a file with load.")
    reader = StatementReader(Source(text, name), overrides, Path(folder or ""), max_profiles)
    return reader.read(Path(name).name)


def parameters(path: PathLike) -> tuple[str, ...]:
    """The names that a file declares with `param`. Nothing in it is evaluated."""
    return parameter_names(parse_file(_read(path)[0]))


def evaluate(text: str, *, name: str = "<expression>") -> Fraction | tuple[Any, ...]:
    """The value of an expression that uses no names: a number, or nested tuples of them."""
    source, scope = Source(text, name), Scope(FORMS)
    node = parse_formula(source)
    with source.blaming(node):
        value: Fraction | tuple[Any, ...] = to_python(
            Evaluator(source, scope).value(node), scope.work
        )
    return value
