"""From a path to bytes, and from bytes to text."""

import codecs
import gzip
import io
import re
import sys
import zlib
from pathlib import Path

from .contents import FileError

MAX_BYTES = 256 * 2**20

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # Before UTF-16, whose mark it starts with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: str) -> bytes:
    """Return a file's bytes, decompressed. "-" is the standard input."""
    if path == "-":
        data = sys.stdin.buffer.read(MAX_BYTES + 1)
    else:
        with Path(path).open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    if data.startswith(b"\x1f\x8b") and len(data) <= MAX_BYTES:
        try:
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
        except (EOFError, OSError, zlib.error) as error:
            raise FileError(f"the gzip data is damaged ({error})") from None
    if len(data) > MAX_BYTES:
        raise FileError(
            f"it holds more than the limit of {MAX_BYTES // 2**20} MB; "
            "load a network of this size in Python, as a SciPy sparse matrix"
        )
    if not data.strip():
        raise FileError("the file is empty", 1)
    return data


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return the text, with every line ending in "\\n"."""
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise FileError("this is a workbook or an archive, not text; save the sheet as CSV", 1)
    chosen = encoding or _marked_encoding(data)
    try:
        text = data.decode(chosen or "utf-8")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        _refuse_binary(data.decode("latin-1") if chosen is None else "")
        # Valid UTF-8 beside the invalid means a damaged file rather than another encoding.
        if chosen or re.search(rb"[\x81\x8d\x8f\x90\x9d]|\xc3[\x80-\xbf]", data):
            message = (
                f"the text is not valid {chosen or 'UTF-8'}; name its encoding with --encoding"
            )
            raise FileError(message, line) from None
        text = data.decode("cp1252")
        notes.append("read as Windows-1252 (see --encoding)")
    _refuse_binary(text)
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: in Latin text, every other byte is zero.
    even, odd = (part.count(0) / max(len(part), 1) for part in (data[:4096:2], data[1:4096:2]))
    if max(even, odd) > 0.5 and min(even, odd) < 0.05:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _refuse_binary(text: str) -> None:
    start = text[:4096]
    controls = len(re.findall(r"[\x01-\x08\x0e-\x19]", start))
    if "\0" in text or controls > 4 + len(start) / 20:
        raise FileError(
            "this is a binary file, not text", text.count("\n", 0, max(text.find("\0"), 0)) + 1
        )
