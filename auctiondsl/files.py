"""Writing files so that a failure never costs the old contents."""

import os
import secrets
from collections.abc import Iterable
from pathlib import Path

from auctiondsl.errors import InputError

PathLike = str | os.PathLike[str]


def path_text(path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"expected the path of a file, but got {type(path).__name__}")
    return str(os.fspath(path))


def _scratch(target: Path) -> Path:
    return target.with_name(f".{secrets.token_hex(8)}.part")


def _unwritable(path: PathLike, reason: str | None) -> InputError:
    return InputError(f"cannot write {os.fspath(path)}: {reason}", "Choose another output path.")


def _is_stream(path: PathLike) -> bool:
    """A device or a pipe, which must be written to and never replaced."""
    return os.path.exists(path) and not os.path.isfile(path) and not os.path.isdir(path)


def require_writable(path: PathLike) -> None:
    """Fail now, rather than after the work, if `write_atomically` would."""
    if os.path.isdir(path_text(path)):
        raise _unwritable(path, "it is a folder")
    if os.path.exists(path) and not os.access(path, os.W_OK):
        raise _unwritable(path, "it is read-only")
    if _is_stream(path):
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
    stream = _is_stream(path)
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
