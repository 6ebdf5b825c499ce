"""Telling the kind of a file by its first bytes, whatever its name."""

import io
import re
from importlib import import_module

from auctiondsl.data.aligned import Aligned, aligned_columns
from auctiondsl.data.decoding import decode, tidy_lines
from auctiondsl.data.delimited import Delimited, likely_delimiter
from auctiondsl.data.files import Format, TableFile
from auctiondsl.data.frames import read_parquet, read_stata
from auctiondsl.data.workbooks import Workbook
from auctiondsl.errors import InputError, LimitError
from auctiondsl.files import read_at_most
from auctiondsl.limits import MAX_FILE_BYTES
from auctiondsl.wording import listing

_COMPRESSED = {"gzip": rb"\x1f\x8b", "bz2": rb"BZh[1-9]1AY&SY", "lzma": rb"\xfd7zXZ\x00"}
_ZIP = b"PK\x03\x04"
_STATA = rb"<stata_dta>|[\x66-\x73][\x00-\x02]\x01"


def open_table(data: bytes, name: str, written: Format) -> TableFile:
    data = _unpacked(data, name)
    if data.startswith(_ZIP):
        return Workbook(data, name, written.sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        message = f"{name} is an old or password-protected Excel workbook"
        raise InputError(message, "Save it as .xlsx with no password, or as CSV.")
    if written.sheet is not None:
        raise InputError(f"{name} is not a workbook, so it has no sheets", "Remove sheet=.")
    if data.startswith(b"PAR1") and 0 in data[:200]:
        return read_parquet(data, name)
    if re.match(_STATA, data):
        return read_stata(data, name)
    return _text_file(data, name, written)


def _unpacked(data: bytes, name: str) -> bytes:
    """The contents of a compressed file, and any other file as it is."""
    try:
        for module, start in _COMPRESSED.items():
            if re.match(start, data):
                with import_module(module).open(io.BytesIO(data)) as file:
                    return read_at_most(file, MAX_FILE_BYTES, f"{name} unpacks to more than")
        return _unzipped(data, name) if data.startswith(_ZIP) else data
    except (InputError, LimitError, MemoryError):
        raise
    except Exception:  # Each library has errors of its own.
        what = "an Excel workbook or a zip file" if data.startswith(_ZIP) else "a compressed file"
        hint = "It is damaged or cut short. Save or download it again."
        raise InputError(f"{name} is not {what} that can be read", hint) from None


def _unzipped(data: bytes, name: str) -> bytes:
    """The one file in an archive. A workbook is an archive too, and stays packed."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_FILE_BYTES:
            raise LimitError(f"{name} unpacks to more than {MAX_FILE_BYTES // 2**20} MB, the limit")
        members = [m for m in archive.namelist() if not re.search(r"/$|^__MACOSX/", m)]
        if "[Content_Types].xml" in members or "mimetype" in members:
            return data
        if len(members) != 1:
            message = f"{name} holds several files: {listing(members)}"
            raise InputError(message, "Unpack it, and name the table.")
        return archive.read(members[0])


def _text_file(data: bytes, name: str, written: Format) -> TableFile:
    remedy = 'Save it as UTF-8, or name its encoding in data(...), as in encoding="cp1251".'
    text, notes = decode(data, name, remedy, written.encoding)
    text, delimiter = tidy_lines(text), written.delimiter
    if declared := re.match(r'"?sep=(.)"?[ ,;]*(?=\n)', text):
        text, delimiter = text[declared.end() :], delimiter or declared[1]
    if not delimiter:
        delimiter = likely_delimiter(text)
        if delimiter in (None, ",") and (columns := aligned_columns(text, name, bool(delimiter))):
            return Aligned(text, name, list(notes), columns)
    return Delimited(text, name, list(notes), delimiter)
