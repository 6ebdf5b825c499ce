"""What a sweep is of: a file as it was at the start, and the values to give its params."""

import hashlib
import itertools
import math
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from importlib.metadata import version
from pathlib import Path

from auctiondsl import language
from auctiondsl.data.decoding import decode
from auctiondsl.errors import AuctionError, InputError, LimitError, did_you_mean, printable
from auctiondsl.exact.numbers import count_text
from auctiondsl.files import PathLike, read_bytes
from auctiondsl.language.evaluation.python_values import from_python, to_python
from auctiondsl.language.evaluation.scope import WorkLimit
from auctiondsl.language.syntax.parser import parse_file, parse_formula
from auctiondsl.language.syntax.source import Source
from auctiondsl.language.syntax.tree import Comprehension, Constant, Listing, Node, Range, children
from auctiondsl.language.tables.stored import locate
from auctiondsl.limits import MAX_POINTS
from auctiondsl.problem.auction import Auction
from auctiondsl.problem.types import Type, type_text
from auctiondsl.wording import listing


def _values(name: str, setting: object) -> tuple[Type, ...] | None:
    """The values to sweep, or None for a setting that is held fixed."""
    if isinstance(setting, str):
        source = Source(setting, f"--set {name}")
        if not isinstance(parse_formula(source), Range | Listing | Comprehension):
            return None
        values = language.evaluate(setting, name=source.name)
    else:
        try:
            values = from_python(setting, WorkLimit())
            values = to_python(values, WorkLimit()) if isinstance(values, tuple) else values
        except AuctionError as error:
            raise type(error)(f"cannot set {name}: {error.message}", error.hint) from None
    if values == ():
        raise InputError(f"there are no values to give {name}")
    return values if isinstance(values, tuple) else None


def _texts(nodes: Iterable[Node]) -> Iterator[str]:
    for node in nodes:
        if isinstance(node, Constant) and isinstance(node.value, str):
            yield node.value
        yield from _texts(child for child, _ in children(node, frozenset()))


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        return (status := path.stat()).st_mtime_ns, status.st_size
    except OSError:
        return None


def _load(
    text: str, path: Path, settings: Mapping[str, object], concept: str | None, max_profiles: int
) -> Auction:
    name = printable(str(path))
    auction = language.parse(
        text, settings, name=name, folder=path.parent, max_profiles=max_profiles
    )
    return auction.under(concept)


class Plan:
    def __init__(
        self, path: PathLike, settings: Mapping[str, object], concept: str | None, max_profiles: int
    ) -> None:
        declared = language.parameters(path)
        self._path, self._concept, self._max_profiles = Path(path), concept, max_profiles
        name = printable(os.fspath(path))
        self._text, _ = decode(read_bytes(self._path), name, "")
        params = f"Its params are {listing(declared)}." if declared else "It has no params."
        for setting in settings:
            if setting not in declared:
                hint = f"{did_you_mean(str(setting), declared)} {params}".strip()
                raise InputError(f"{name} has no param {listing([str(setting)])}", hint)
        read = {name: _values(name, setting) for name, setting in settings.items()}
        self.swept = {name: values for name, values in read.items() if values}
        self.fixed = {name: settings[name] for name in read if name not in self.swept}
        if not self.swept:
            example = f'--set "{declared[0]}=1..5"' if declared else "a line such as: param n = 3"
            raise InputError(
                f"no param of {name} is given a range or a list to sweep", f"{params} Try {example}"
            )
        if (count := math.prod(map(len, self.swept.values()))) > MAX_POINTS:
            raise LimitError(
                f"the sweep has {count_text(count)} points; the limit is {MAX_POINTS:,}",
                "Use larger steps, or fewer params.",
            )
        self.swept = {name: tuple(dict.fromkeys(values)) for name, values in self.swept.items()}
        self._tables = {table: _stamp(table) for table in self._find_tables()}

    def _find_tables(self) -> list[Path]:
        """The language cannot build a text, so the path of every table is written out somewhere."""
        nodes = [node for s in parse_file(Source(self._text, "")) for node in s.values]
        nodes += [parse_formula(Source(v, "")) for v in self.fixed.values() if isinstance(v, str)]
        paths = {locate(text, self._path.parent) for text in _texts(nodes)}
        return sorted(filter(os.path.isfile, paths))

    @property
    def inputs(self) -> list[Path]:
        return [self._path, *self._tables]

    def points(self) -> list[dict[str, Type]]:
        """Every combination, with the last param varying fastest."""
        combinations = itertools.product(*self.swept.values())
        return [dict(zip(self.swept, values, strict=True)) for values in combinations]

    def loader(self, point: Mapping[str, Type]) -> Callable[[], Auction]:
        """It pickles, and needs only the tables: editing the file meanwhile changes nothing."""
        settings = {**self.fixed, **point}
        return partial(_load, self._text, self._path, settings, self._concept, self._max_profiles)

    def require_same_tables(self) -> None:
        for table, stamp in self._tables.items():
            if _stamp(table) != stamp:
                raise InputError(
                    f"{printable(str(table))} changed during the sweep", "Run it again."
                )

    def fingerprint(self, measures: tuple[str, ...]) -> str:
        """Of all that a point's exact values depend on, besides the point."""
        tables = [hashlib.sha256(read_bytes(table)).hexdigest() for table in self._tables]
        fixed = sorted((name, repr(value)) for name, value in self.fixed.items())
        facts = version("auctiondsl"), self._text, tables, fixed, self._concept, measures
        return hashlib.sha256(ascii(facts).encode()).hexdigest()


def label(point: Mapping[str, Type]) -> str:
    return ", ".join(f"{name}={type_text(value)}" for name, value in point.items())
