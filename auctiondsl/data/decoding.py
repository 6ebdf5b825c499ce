"""Files to text, in the encodings that editors and spreadsheets write."""

import codecs
import re
from typing import NamedTuple

from auctiondsl.errors import InputError, Place, printable

# UTF-32's little-endian mark starts with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A byte that is not UTF-8 is held as a surrogate. Western text has them singly, and never these
# seven; Cyrillic and East Asian code pages have them in runs.
_STRAY = "[\udc80-\udcff]"
_NOT_WESTERN = "[\udc81\udc82\udc83\udc8d\udc8f\udc90\udc9d]|[\udca1-\udcff]{4}"


class Decoded(NamedTuple):
    text: str
    #: What was guessed, if anything was.
    notes: tuple[str, ...] = ()


def decode(data: bytes, name: str, remedy: str, encoding: str | None = None) -> Decoded:
    """The text of a file. `remedy` is the hint to give if its encoding cannot be told."""
    if encoding := encoding or _wide_encoding(data):
        try:
            return Decoded(data.decode(encoding))
        except UnicodeError:
            raise InputError(f"{name} is not valid {encoding} text", remedy) from None
        except (LookupError, ValueError):
            hint = 'Try "utf-8", "cp1252", "cp1251", "gbk" or "shift_jis".'
            raise InputError(f"unknown encoding {printable(encoding)}", hint) from None
    if (
        data.startswith((b"PK\x03\x04", b"\x1f\x8b", b"%PDF"))
        or data.count(0) > len(data) // 50 + 1
    ):
        raise InputError(f"{name} is not a text file", "Save it as plain text, in UTF-8.")
    try:
        return Decoded(data.decode())
    except UnicodeDecodeError:
        return _western(tidy_lines(data.decode(errors="surrogateescape")), name, remedy)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 by its mark, or UTF-16 by the zero in every other byte."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > min(len(data), 400) // 4 and min(even, odd) <= max(even, odd) // 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _western(text: str, name: str, remedy: str) -> Decoded:
    """Read the bytes that are not UTF-8 as Windows-1252, if they look like it."""
    if odd := re.search(_NOT_WESTERN, text):
        before = text[: odd.start()].split("\n")
        place = Place(name, len(before), len(before[-1]) + 1)
        raise InputError("this text's encoding is neither UTF-8 nor Windows-1252", remedy, place)
    mended = re.sub(_STRAY, lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252"), text)
    return Decoded(mended, (f"{name} is not UTF-8, so it was read as Windows-1252",))


def tidy_lines(text: str) -> str:
    """Unix line ends, no byte-order mark, and blank lines in place of a Markdown fence."""
    text = text.lstrip("\ufeff").removesuffix("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r"(?m)^```\w* *$", "", text) if "```" in text else text
