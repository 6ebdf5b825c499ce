"""Reading files and pipes, and writing files so that a failure never costs the old contents."""

import os
import secrets
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import IO

from auctiondsl.errors import InputError, LimitError, did_you_mean, printable
from auctiondsl.limits import MAX_FILE_BYTES

PathLike = str | os.PathLike[str]

_kept: ContextVar[dict[str, bytes]] = ContextVar("what each stream held")


def path_text(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, but got {type(path).__name__}")
    return str(os.fspath(path))


def is_standard_input(path: PathLike) -> bool:
    return os.fspath(path) == "-" and not os.path.exists(path)


def _is_device_or_pipe(path: PathLike) -> bool:
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def is_stream(path: PathLike) -> bool:
    """Whether the path gives its contents only once."""
    return is_standard_input(path) or _is_device_or_pipe(path)


@contextmanager
def keeping_streams() -> Iterator[None]:
    """Meanwhile `read_bytes` gives a stream's contents each time, as it does a file's."""
    token = _kept.set({})
    try:
        yield
    finally:
        _kept.reset(token)


def read_bytes(path: PathLike, most: int = MAX_FILE_BYTES) -> bytes:
    """The contents of a file or a pipe, or of standard input if the path is `-`."""
    name = path_text(path)
    kept = _kept.get({}) if is_stream(name) else {}
    if name not in kept:
        kept[name] = _read(name, most)
    return kept[name]


def _read(path: str, most: int) -> bytes:
    shown = printable(path)
    try:
        if is_standard_input(path):
            if sys.stdin is None:
                raise InputError("cannot read standard input: it is closed")
            return read_at_most(sys.stdin.buffer, most, "standard input is larger than")
        with open(path, "rb") as file:
            return read_at_most(file, most, f"{shown} is larger than")
    except FileNotFoundError:
        raise InputError(f"there is no file {shown}", _similar_file(Path(path))) from None
    except OSError as error:
        reason = "it is a folder" if os.path.isdir(path) else error.strerror
        raise InputError(f"cannot read {shown}: {reason}") from None
    except ValueError:
        raise InputError(f"{shown} cannot be the name of a file here") from None


def read_at_most(file: IO[bytes], most: int, complaint: str) -> bytes:
    pieces, size = [], 0
    while piece := file.read(2**22):
        pieces.append(piece)
        size += len(piece)
        if size > most:
            raise LimitError(f"{complaint} {most // 2**20:,} MB, the limit")
    return b"".join(pieces)


def _similar_file(path: Path) -> str:
    try:
        return printable(did_you_mean(path.name, os.listdir(path.parent)))
    except OSError:
        return ""


def _scratch(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(8)}.part")


def _unwritable(path: PathLike, reason: str | None) -> InputError:
    return InputError(f"cannot write {os.fspath(path)}: {reason}", "Choose another output path.")


def require_writable(path: PathLike) -> None:
    """Fail now, rather than after the work, if `write_atomically` would."""
    if os.path.isdir(path_text(path)):
        raise _unwritable(path, "it is a folder")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise _unwritable(path, "it is read-only")
    if _is_device_or_pipe(path):
        return
    probe = _scratch(Path(path).resolve())
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError as error:
        raise _unwritable(path, error.strerror) from None


def write_atomically(path: PathLike, content: str | bytes | Iterable[str]) -> None:
    """Write beside the target, then rename. Text is UTF-8 with Unix line ends."""
    require_writable(path)
    stream = _is_device_or_pipe(path)
    target = Path(path) if stream else Path(path).resolve()
    scratch = target if stream else _scratch(target)
    pieces = [content] if isinstance(content, str | bytes) else content
    try:
        with scratch.open("wb") as file:
            for piece in pieces:
                file.write(piece if isinstance(piece, bytes) else piece.encode(errors="replace"))
        if not stream:
            if target.exists():
                scratch.chmod(target.stat().st_mode)
            scratch.replace(target)
    except OSError as error:
        raise _unwritable(path, error.strerror) from None
    finally:
        if not stream:
            scratch.unlink(missing_ok=True)
