"""Keeping Lark's tables between runs: building them takes longer than reading most files."""

import contextlib
import importlib.util
import os
import stat
import zlib
from collections.abc import Callable
from pathlib import Path

import lark


def cached(build: Callable[[str | bool], lark.Lark], grammar: str) -> lark.Lark:
    """`build(cache)`, with a cache file if there is a safe place for one.

    Lark's cache is a pickle, so it goes beside this package's bytecode: whoever can write there
    can run code anyway.
    """
    bytecode = Path(importlib.util.cache_from_source(__file__))
    target = bytecode.with_suffix(f".{zlib.crc32((grammar + lark.__version__).encode()):08x}.lark")
    if not _is_private(target.parent):
        return build(False)
    if target.exists():
        return build(str(target))
    # Written under another name first, so that no other process reads half of it.
    scratch = target.with_suffix(f".{os.getpid()}.part")
    parser = build(str(scratch))
    with contextlib.suppress(OSError):
        scratch.replace(target)
    return parser


def _is_private(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o755, exist_ok=True)
        # Windows reports every folder as writable by all.
        return os.name == "nt" or not folder.stat().st_mode & stat.S_IWOTH
    except OSError:
        return False
