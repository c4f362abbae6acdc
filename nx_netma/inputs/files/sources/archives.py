"""From a path or an open file to bytes, out of any archive and within the limit on size.

Compressions and archives are known by their first bytes, so a file's name may be wrong or absent.
"""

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

from nx_netma.display.text import listed
from nx_netma.inputs.files import contents
from nx_netma.inputs.files.contents import MAX_QUOTED_LENGTH, FileError, too_large

LINK_FILE_NAMES = re.compile(
    r"edge|link|ties|(^|/)out\.|\.(graphml|gexf|gml|net|mtx|sif)$", re.IGNORECASE
)
"""The usual names of a file or sheet with links. KONECT calls its file `out.NAME`."""

NODE_FILE_NAMES = re.compile(r"node|vert|attrib", re.IGNORECASE)
"""The usual names of a file or sheet that describes nodes."""


_MAX_LISTED_PARTS = 8
"""The sheets or files that a message names. An archive can hold thousands."""

_MAX_NESTING = 4
"""The wrappers that are taken off. A .tar.gz has two, and an archive can contain itself."""

_CHUNK_BYTES = 4 * 2**20
"""Large enough that reading takes few calls, and small beside the limit on size."""


class _Compression(NamedTuple):
    name: str
    signature: bytes
    """A regular expression for the first bytes."""
    open: Callable[[IO[bytes]], Any]


_COMPRESSIONS = (
    _Compression("gzip", rb"\x1f\x8b", gzip.open),
    _Compression("bzip2", rb"BZh[1-9](1AY&SY|\x17rE8P)", bz2.open),
    _Compression("xz", rb"\xfd7zXZ\x00", lzma.open),
)
_ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")  # The second begins an empty archive.
_TAR_SIGNATURE = b"ustar"
_TAR_SIGNATURE_OFFSET = 257

_ACCOMPANYING_FILE = re.compile(
    r"(^|/)(__MACOSX/|\.[^/.]|(readme|licen[cs]e|citation|changelog|meta\.|ent\.)[^/]*$)"
    r"|\.(md|pdf|html?|png|jpe?g|bib|py|r)$",
    re.IGNORECASE,
)
"""What comes with a data set: hidden files, documents, scripts, and KONECT's metadata."""

_OFFICE_MEMBERS = ("[Content_Types].xml", "mimetype")
"""Microsoft Office files hold the first, and OpenDocument files the second."""


class Source(NamedTuple):
    """The bytes of one file."""

    data: bytes
    name: str
    """The name of the innermost file, in lower case."""
    decoded: bool
    """Whether it came as text, and has been encoded as UTF-8."""

    @property
    def extension(self) -> str:
        return PurePosixPath(self.name).suffix


def name_of(source: Any) -> str:
    """Return what a message calls a path, an open file or a DataFrame."""
    if isinstance(source, str | os.PathLike):
        return "standard input" if source == "-" else os.fsdecode(source)
    if not hasattr(source, "read"):
        return "the table"
    name = getattr(source, "name", None)
    return name if isinstance(name, str) else "the file"


def unpacked(
    source: Any, part: str | int | None, usual_names: re.Pattern[str], notes: list[str]
) -> Source:
    """Read a path, an open file or "-" for standard input, and take off its wrappers.

    `part` names a member of an archive. Without it, the member must be the only one with data, or
    the only one whose name matches `usual_names`.
    """
    file = _read_source(source)
    for _ in range(_MAX_NESTING):
        if len(file.data) > contents.MAX_BYTES:
            raise too_large()
        inner = _unwrap(file, part, usual_names, notes)
        if inner is None:
            break
        file = inner
    if not file.data or file.data.isspace():
        raise FileError("the file is empty", 1)
    return file


def choose_part(
    names: Sequence[str], part: str | int | None, usual_names: re.Pattern[str], noun: str
) -> str:
    """Return the sheet or member that `part` names or numbers from 1, or else the obvious one.

    `noun` is what an error calls it.
    """
    if not names:
        raise FileError(f"it has no {noun} with data")
    if part is not None:
        matches = _parts_called(str(part).casefold(), names)
    elif len(names) == 1:
        matches = list(names)
    else:
        matches = [name for name in names if usual_names.search(name)]
    if len(matches) == 1:
        return matches[0]
    shown = [repr(name) for name in names[:_MAX_LISTED_PARTS]]
    choices = listed(shown, more=len(names) > len(shown))
    raise FileError(f"its {noun}s are {choices}; choose one with --sheet")


def _parts_called(wanted: str, names: Sequence[str]) -> list[str]:
    """Return the parts with this name, with or without their folder, or else with this number."""
    by_name = [
        name for name in names if wanted in (name.casefold(), PurePosixPath(name).name.casefold())
    ]
    return by_name or [name for number, name in enumerate(names, 1) if str(number) == wanted]


@contextmanager
def reporting_damage(format_name: str) -> Iterator[None]:
    """Turn whatever the standard library raises on a damaged archive into a `FileError`."""
    try:
        yield
    except FileError:
        raise
    except (
        EOFError, LookupError, OSError, OverflowError, RuntimeError, ValueError,
        lzma.LZMAError, tarfile.TarError, zipfile.BadZipFile, zlib.error,
    ) as error:  # fmt: skip
        reason = str(error)[:MAX_QUOTED_LENGTH]
        raise FileError(f"the {format_name} data is damaged ({reason})") from None


def _read_source(source: Any) -> Source:
    if source == "-":
        data = _read_within_limit(sys.stdin.buffer)
    elif isinstance(source, str | os.PathLike):
        with open(source, "rb") as file:
            if os.fstat(file.fileno()).st_size > contents.MAX_BYTES:
                raise too_large()
            data = _read_within_limit(file)
    else:
        data = source.read(contents.MAX_BYTES + 1)  # One more shows that the limit is passed.
    name = name_of(source).lower()
    if isinstance(data, str):
        return Source(data.encode(errors="surrogateescape"), name, decoded=True)
    return Source(bytes(data), name, decoded=False)


def _unwrap(
    file: Source, part: str | int | None, usual_names: re.Pattern[str], notes: list[str]
) -> Source | None:
    """Take off one compression or archive. Return None if there is none."""
    for compression in _COMPRESSIONS:
        if re.match(compression.signature, file.data):
            with reporting_damage(compression.name):
                data = _read_within_limit(compression.open(io.BytesIO(file.data)))
            return file._replace(data=data, name=re.sub(r"\.(gz|bz2|xz)$", "", file.name))
    if file.data.startswith(_ZIP_SIGNATURES):
        return _member_of_zip(file, part, usual_names, notes)
    if file.data.startswith(_TAR_SIGNATURE, _TAR_SIGNATURE_OFFSET):
        return _member_of_tar(file, part, usual_names, notes)
    return None


def _member_of_zip(
    file: Source, part: str | int | None, usual_names: re.Pattern[str], notes: list[str]
) -> Source | None:
    """Return the chosen member, or None if the whole archive is one document."""
    with reporting_damage("ZIP"), zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        names = [member.filename for member in archive.infolist() if not member.is_dir()]
        if _is_zipped_document(file.name, names):
            return None
        name = _choose_member(names, part, usual_names, notes)
        if archive.getinfo(name).file_size > contents.MAX_BYTES:
            raise too_large()
        return file._replace(data=_read_within_limit(archive.open(name)), name=name.lower())


def _is_zipped_document(name: str, members: list[str]) -> bool:
    """Whether a ZIP file is an office document, a NumPy archive or a Cytoscape session."""
    is_office_document = any(member in _OFFICE_MEMBERS for member in members)
    is_numpy_archive = any(member.endswith(".npy") for member in members)
    return is_office_document or is_numpy_archive or name.endswith(".cys")


def _member_of_tar(
    file: Source, part: str | int | None, usual_names: re.Pattern[str], notes: list[str]
) -> Source:
    with reporting_damage("tar"), tarfile.open(fileobj=io.BytesIO(file.data), mode="r:") as archive:
        names = [member.name for member in archive if member.isfile()]
        name = _choose_member(names, part, usual_names, notes)
        return file._replace(data=_read_within_limit(archive.extractfile(name)), name=name.lower())


def _choose_member(
    names: list[str], part: str | int | None, usual_names: re.Pattern[str], notes: list[str]
) -> str:
    data_files = [name for name in names if not _ACCOMPANYING_FILE.search(name)]
    name = choose_part(data_files, part, usual_names, noun="file")
    notes.append(f"{name!r} in the archive")
    return name


def _read_within_limit(file: Any) -> bytes:
    """Read in chunks, so that a small file never costs the memory of the limit."""
    buffer = io.BytesIO()
    while chunk := file.read(_CHUNK_BYTES):
        if buffer.tell() + len(chunk) > contents.MAX_BYTES:
            raise too_large()
        buffer.write(chunk)
    return buffer.getvalue()
