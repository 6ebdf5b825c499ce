"""Stata and Parquet files, whose columns have names and types of their own."""

import datetime
import io
import itertools
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from auctiondsl.data.files import Record
from auctiondsl.errors import AuctionError, InputError, LimitError, Place
from auctiondsl.extras import optional
from auctiondsl.limits import MAX_FILE_BYTES

# What a cell counts for in the unpacked size, however well it is compressed.
_CELL_BYTES = 8


class FrameFile:
    """Line 1 has the names of the columns, as it would if the frame were saved as CSV."""

    delimiter = ""
    advice = ""

    def __init__(self, frame: Any, name: str) -> None:
        self.name = name
        self.notes: list[str] = []
        if any(frame.index.names):
            frame = frame.reset_index(allow_duplicates=True)
        self._titles = [str(title) for title in frame.columns]
        self._columns = [_texts(column) for _, column in frame.items()]

    def records(self) -> Iterator[Record]:
        rows = map(list, zip(*self._columns, strict=True))
        return enumerate(itertools.chain([self._titles], rows), 1)

    def place(self, line: int, cell: int | None = None) -> Place:
        return Place(self.name, line, (cell or 0) + 1)


def read_stata(data: bytes, name: str) -> FrameFile:
    pandas = optional("pandas", "frames")
    with _reading(name, "Stata"):
        return FrameFile(pandas.read_stata(io.BytesIO(data)), name)


def read_parquet(data: bytes, name: str) -> FrameFile:
    pandas, parquet = optional("pandas", "frames"), optional("pyarrow.parquet", "frames")
    with _reading(name, "Parquet"):
        about = parquet.read_metadata(io.BytesIO(data))
        groups = map(about.row_group, range(about.num_row_groups))
        chunks = [group.column(k) for group in groups for k in range(group.num_columns)]
        sizes = (max(c.total_uncompressed_size, c.num_values * _CELL_BYTES) for c in chunks)
        if sum(sizes) > MAX_FILE_BYTES:
            message = f"{name} unpacks to more than {MAX_FILE_BYTES // 2**20} MB, the limit"
            raise LimitError(message, "Save just the rows and columns that are needed.")
        # Text stays in the file's dictionaries, so a long cell that repeats is held once.
        texts = {c.path_in_schema for c in chunks if c.physical_type == "BYTE_ARRAY"}
        frame = pandas.read_parquet(
            io.BytesIO(data), "pyarrow", dtype_backend="numpy_nullable", read_dictionary=list(texts)
        )
        return FrameFile(frame, name)


@contextmanager
def _reading(name: str, kind: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (AuctionError, MemoryError):
        raise
    except Exception:  # The libraries raise all sorts on a damaged file.
        hint = "Save it again, or as CSV."
        raise InputError(f"{name} is not a {kind} file that can be read", hint) from None


def _texts(column: Any) -> list[str]:
    """The column's cells. A number that is missing is NA, and text that is missing is empty."""
    if column.dtype == object:  # Lists are among them, and cannot be told apart by a hash.
        column = column.map(_text, na_action="ignore")
    codes, distinct = column.factorize()
    texts = [*map(_text, distinct.array), "NA" if column.dtype.kind in "biuf" else ""]
    cells: list[str] = np.array(texts, dtype=object)[codes].tolist()
    return cells


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    if isinstance(value, np.ndarray):
        return f"({', '.join(map(_text, value))})"
    if isinstance(value, str):
        return value
    # A float prints its shortest digits. With a fourth decimal, 1.234 cannot be taken for 1234.
    text = str(value).removesuffix(".0")
    return text + "0" if re.fullmatch(r"-?[0-9]+\.[0-9]{3}", text) else text
