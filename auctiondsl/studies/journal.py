"""The finished points of a sweep, kept on disk so that a killed sweep can resume.

It is JSON, an object a line: a header, and then each point as it is finished.
"""

import json
import os
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from pathlib import Path

from auctiondsl.errors import AuctionError, InputError
from auctiondsl.exact.numbers import number_text, parse_number
from auctiondsl.files import PathLike, read_bytes, require_writable, write_atomically
from auctiondsl.limits import MAX_CERTIFICATE_DIGITS

_FORMAT = "auctiondsl-sweep-journal"


def _line(point: str, values: Sequence[Fraction]) -> str:
    return json.dumps({"point": point, "values": list(map(number_text, values))}) + "\n"


class Journal:
    """Opening one keeps its points only if it was written under the same fingerprint."""

    def __init__(self, path: PathLike, fingerprint: str) -> None:
        require_writable(path)
        self._path, self._begun = Path(path), False
        header = {"format": _FORMAT, "version": 1, "fingerprint": fingerprint}
        lines = read_bytes(self._path).splitlines() if os.path.isfile(path) else []
        if lines and _FORMAT.encode() not in lines[0]:
            raise InputError(f"{path} is not the journal of a sweep", "Move it out of the way.")
        self._header = json.dumps(header) + "\n"
        self.finished: dict[str, tuple[Fraction, ...]] = {}
        if lines and lines[0] == self._header.strip().encode():
            for line in lines[1:]:
                # A kill may have torn the last line. Its point is just done again.
                with suppress(ValueError, KeyError, TypeError, AttributeError, AuctionError):
                    entry = json.loads(line)
                    numbers = (parse_number(v, MAX_CERTIFICATE_DIGITS) for v in entry["values"])
                    self.finished[entry["point"]] = tuple(numbers)

    def add(self, point: str, values: Sequence[Fraction]) -> None:
        if not self._begun:
            kept = (_line(*entry) for entry in self.finished.items())
            write_atomically(self._path, [self._header, *kept])
            self._begun = True
        try:
            with self._path.open("a", encoding="utf-8") as file:
                file.write(_line(point, values))
        except OSError as error:
            raise InputError(f"cannot write {self._path}: {error.strerror}") from None
