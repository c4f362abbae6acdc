"""From bytes to text: UTF-8, unless the file shows otherwise or the user names an encoding."""

import codecs
import re

from nx_netma.inputs.files.contents import FileError

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # Before UTF-16, whose mark it starts with.
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DOS_END_OF_FILE = "\x1a"

_NOT_WINDOWS_1252 = re.compile(rb"[\x81\x8d\x8f\x90\x9d]|\xc3[\x80-\xbf]")
"""A byte that Windows-1252 leaves undefined, or an accented letter in UTF-8. Valid UTF-8 beside
the invalid means a damaged file rather than another encoding."""

_SAMPLE_LENGTH = 4096
"""The first bytes or characters, in which zeros and control characters are counted."""

# In UTF-16, a Latin letter has a high byte of zero and a low byte that is not. The shares leave
# room for letters of other scripts.
_MIN_ZEROS_IN_HIGH_BYTES = 0.5
_MAX_ZEROS_IN_LOW_BYTES = 0.05

# The control characters that text has no use for are 20 of the 256 bytes, so random data has one
# in 13. Text is allowed one in 20, and a few more so that a stray one never condemns a short file.
_CONTROL_CHARACTER = re.compile(r"[\x01-\x08\x0e-\x19]")
_CHARACTERS_PER_CONTROL = 20
_STRAY_CONTROLS = 4


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """Return the text, with every line ending in "\\n"."""
    encoding = encoding or evident_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeError as error:
        if encoding is None:
            _refuse_binary(data.decode("latin-1"))  # Latin-1 takes any bytes.
        if encoding or _NOT_WINDOWS_1252.search(data):
            line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
            raise FileError(
                f"the text is not valid {encoding or 'UTF-8'}; name its encoding with --encoding",
                line,
            ) from None
        text = data.decode("cp1252")
        notes.append("read as Windows-1252 (see --encoding)")
    _refuse_binary(text)
    return with_unix_line_ends(text.removeprefix("\ufeff")).rstrip(_DOS_END_OF_FILE)


def with_unix_line_ends(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def evident_encoding(data: bytes) -> str | None:
    """Return the encoding that a byte order mark or the zeros of UTF-16 show, if any."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    even_bytes = data[:_SAMPLE_LENGTH:2]
    odd_bytes = data[1:_SAMPLE_LENGTH:2]
    if _is_latin_utf16(high_bytes=odd_bytes, low_bytes=even_bytes):
        return "utf-16-le"
    if _is_latin_utf16(high_bytes=even_bytes, low_bytes=odd_bytes):
        return "utf-16-be"
    return None


def _is_latin_utf16(*, high_bytes: bytes, low_bytes: bytes) -> bool:
    return (
        _share_of_zeros(high_bytes) > _MIN_ZEROS_IN_HIGH_BYTES
        and _share_of_zeros(low_bytes) < _MAX_ZEROS_IN_LOW_BYTES
    )


def _share_of_zeros(data: bytes) -> float:
    return data.count(0) / max(len(data), 1)


def _refuse_binary(text: str) -> None:
    """Refuse text with a null character anywhere, or with many control characters at its start."""
    sample = text[:_SAMPLE_LENGTH]
    n_controls = len(_CONTROL_CHARACTER.findall(sample))
    allowed_controls = _STRAY_CONTROLS + len(sample) / _CHARACTERS_PER_CONTROL
    if "\0" in text or n_controls > allowed_controls:
        first_null = max(text.find("\0"), 0)
        raise FileError("this is a binary file, not text", text.count("\n", 0, first_null) + 1)
