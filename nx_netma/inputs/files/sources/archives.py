"""From a path or an open file to bytes, out of any archive and within the limit on size."""

import bz2
import gzip
import io
import lzma
import os
import re
import sys
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePosixPath
from typing import IO, Any, NamedTuple

from nx_netma.inputs.files import contents
from nx_netma.inputs.files.contents import FileError, too_large

_COMPRESSIONS: dict[str, tuple[bytes, Callable[[IO[bytes]], Any]]] = {
    "gzip": (rb"\x1f\x8b", gzip.open),
    "bzip2": (rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    "xz": (rb"\xfd7zXZ\x00", lzma.open),
}
_PAPERWORK = re.compile(
    r"(^|/)(__MACOSX/|\.[^/.]|(readme|licen[cs]e|citation|changelog|meta\.|ent\.)[^/]*$)"
    r"|\.(md|pdf|html?|png|jpe?g|bib|py|r)$",
    re.IGNORECASE,
)
_NOT_A_FOLDER = ("[Content_Types].xml", "mimetype")
_MAX_NESTING = 4

OF_LINKS = re.compile(r"edge|link|ties|(^|/)out\.|\.(graphml|gexf|gml|net|mtx|sif)$", re.IGNORECASE)
OF_NODES = re.compile(r"node|vert|attrib", re.IGNORECASE)


class Source(NamedTuple):
    data: bytes
    name: str
    """Of the innermost file, in lower case."""
    decoded: bool
    """Whether it came as text, and is now UTF-8."""

    @property
    def extension(self) -> str:
        return PurePosixPath(self.name).suffix


def name_of(source: Any) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fsdecode(source)
    name = getattr(source, "name", None) if hasattr(source, "read") else "the table"
    return name if isinstance(name, str) else "the file"


def unpacked(
    source: Any, part: str | int | None, usual: re.Pattern[str], notes: list[str]
) -> Source:
    """`part` names a member of an archive, which otherwise must be the only or the `usual` one."""
    if source == "-":
        data = _bounded(sys.stdin.buffer)
    elif isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            if os.fstat(file.fileno()).st_size > contents.MAX_BYTES:
                raise too_large()
            data = _bounded(file)
    else:
        data = source.read(contents.MAX_BYTES + 1)
    decoded, name = isinstance(data, str), name_of(source).lower()
    data = data.encode(errors="surrogateescape") if isinstance(data, str) else bytes(data)
    for _ in range(_MAX_NESTING):
        if len(data) > contents.MAX_BYTES:
            raise too_large()
        if (inner := _opened(data, name, part, usual, notes)) is None:
            break
        data, name = inner
    if not data or data.isspace():
        raise FileError("the file is empty", 1)
    return Source(data, name, decoded)


def chosen(names: Sequence[str], part: str | int | None, usual: re.Pattern[str], noun: str) -> str:
    """Return the sheet or member that `part` names or numbers from 1, or the obvious one."""
    if part is None:
        likely = names if len(names) == 1 else [name for name in names if usual.search(name)]
    else:
        wanted = str(part).casefold()
        likely = [n for n in names if wanted in (n.casefold(), PurePosixPath(n).name.casefold())]
        likely = likely or [name for at, name in enumerate(names, 1) if str(at) == wanted]
    if len(likely) == 1:
        return likely[0]
    if not names:
        raise FileError(f"it has no {noun} with data")
    listed = ", ".join(map(repr, names[:8])) + ", …" * (len(names) > 8)
    raise FileError(f"its {noun}s are {listed}; choose one with --sheet")


@contextmanager
def unless_damaged(kind: str) -> Iterator[None]:
    try:
        yield
    except FileError:
        raise
    except (
        EOFError, LookupError, OSError, OverflowError, RuntimeError, ValueError,
        lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error,
    ) as error:  # fmt: skip
        raise FileError(f"the {kind} data is damaged ({str(error)[:200]})") from None


def _opened(
    data: bytes, name: str, part: str | int | None, usual: re.Pattern[str], notes: list[str]
) -> tuple[bytes, str] | None:
    """Take off one wrapper, if there is one."""
    for kind, (sign, opener) in _COMPRESSIONS.items():
        if re.match(sign, data):
            with unless_damaged(kind):
                return _bounded(opener(io.BytesIO(data))), re.sub(r"\.(gz|bz2|xz)$", "", name)

    def pick(names: list[str]) -> str:
        inner = chosen([n for n in names if not _PAPERWORK.search(n)], part, usual, "file")
        notes.append(f"{inner!r} in the archive")
        return inner

    if data.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with unless_damaged("ZIP"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            names = [member.filename for member in archive.infolist() if not member.is_dir()]
            if any(n in _NOT_A_FOLDER or n.endswith(".npy") for n in names) or name.endswith(
                ".cys"
            ):
                return None
            if archive.getinfo(inner := pick(names)).file_size > contents.MAX_BYTES:
                raise too_large()
            return _bounded(archive.open(inner)), inner.lower()
    if data[257:262] == b"ustar":
        with unless_damaged("tar"), tarfile.open(fileobj=io.BytesIO(data), mode="r:") as tar:
            inner = pick([member.name for member in tar if member.isfile()])
            return _bounded(tar.extractfile(inner)), inner.lower()
    return None


def _bounded(file: Any) -> bytes:
    """Read in steps, so that a small file never costs the memory of the limit."""
    buffer = io.BytesIO()
    while chunk := file.read(2**22):
        if buffer.tell() + len(chunk) > contents.MAX_BYTES:
            raise too_large()
        buffer.write(chunk)
    return buffer.getvalue()
