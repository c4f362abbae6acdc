"""From bytes to text."""

import codecs
import re

from nx_netma.inputs.files.contents import FileError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # Before UTF-16, whose mark it starts with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return the text, with every line ending in "\\n"."""
    chosen = encoding or marked_encoding(data)
    try:
        text = data.decode(chosen or "utf-8")
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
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


def marked_encoding(data: bytes) -> str | None:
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
