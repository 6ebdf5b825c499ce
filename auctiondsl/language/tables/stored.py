"""Opening a table, now and again later."""

import os
import unicodedata
from collections.abc import Collection
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from auctiondsl.data.cells import DataTable
from auctiondsl.data.files import Format
from auctiondsl.data.layout import lay_out
from auctiondsl.data.opening import open_table
from auctiondsl.data.summaries import Roles, without_summaries
from auctiondsl.errors import InputError, printable
from auctiondsl.files import is_standard_input, is_stream, read_bytes
from auctiondsl.language.evaluation.evaluator import Evaluator
from auctiondsl.language.evaluation.scope import Scope
from auctiondsl.language.syntax.parser import parse_formula
from auctiondsl.language.syntax.source import Source
from auctiondsl.values.value import Value


def locate(path: str, folder: Path) -> Path:
    """The file at a path that a user typed, perhaps on another system."""
    if is_standard_input(path) and not (folder / path).exists():
        return Path(path)
    spellings = [path, path.replace("\\", "/"), unicodedata.normalize("NFD", path)]
    return next(filter(os.path.exists, (folder / p for p in spellings)), folder / path)


class StoredTable(NamedTuple):
    """A file's bytes and how to read them, which take far less room than its cells."""

    data: bytes
    name: str
    written: Format
    #: Names that the header probably has.
    wanted: Collection[str]
    roles: Roles

    @classmethod
    def at(
        cls, path: str, scope: Scope, written: Format, wanted: Collection[str], roles: Roles
    ) -> "StoredTable":
        found = locate(path, scope.folder)
        name = "standard input" if is_standard_input(found) else printable(path)
        if os.path.exists(found) and (found.is_char_device() or found.is_block_device()):
            raise InputError(f"{name} is a device, not a file")
        data = read_bytes(found)
        if not data and is_stream(found):
            hint = "A pipe reaches one process only: a sweep over it needs --jobs 1."
            raise InputError(f"{name} is empty", hint)
        return cls(data, name, written, wanted, roles)

    def table(self, scope: Scope) -> DataTable:
        file = open_table(self.data, self.name, self.written)
        # A row of blanks can be an auction without bids, but it cannot be a bid.
        keep_blanks = self.written.missing is not None and not self.roles.auction
        table = lay_out(file, self.written, self.wanted, partial(_type_in_cell, scope), keep_blanks)
        return without_summaries(table, self.roles)


def _type_in_cell(scope: Scope, text: str) -> Value:
    """A cell may write a type, but cannot see the file's names or open another table."""
    forms = {name: scope.forms[name] for name in ("oxs", "xor {")}
    source = Source(text, "")
    alone = replace(scope, forms=forms, values={}, definitions={})
    return Evaluator(source, alone).point(parse_formula(source))
