"""The container of a saved model: an uncompressed ZIP of one JSON document and NumPy arrays.

It never holds a pickle, so opening a file runs no code. Nothing in a file is trusted, because the
kernels check no bounds: each array and number is checked as it is read. A failed check raises
`ValueError` with a clause that follows "cannot load FILE as a model:".
"""

import json
import math
import os
import zipfile
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

FORMAT = "nx-netma"
VERSION = 4

LEAST_POSITIVE = 1e-300
"""The lower bound of a saved number that must be above 0. It is near the least normal float64."""

_DOCUMENT = "model.json"
_NPY_VERSION = (1, 0)

_MAX_FLOAT32 = 1e12
"""Kernels multiply float32 numbers, which overflow at 3e38. A product of three of these fits."""

Document = dict[str, Any]
"""The JSON document, or one object in it."""

Arrays = dict[str, NDArray[Any]]
"""Arrays by their paths in the archive, without the ending ``.npy``."""


def write(file: BinaryIO, document: Document, arrays: Arrays) -> None:
    """Write an archive, with the arrays in little-endian order whatever the machine."""
    with zipfile.ZipFile(file, "w") as archive:
        text = json.dumps({"format": FORMAT, "version": VERSION, **document}, allow_nan=False)
        # A bare ZipInfo has a fixed date, so the same model gives the same bytes.
        archive.writestr(zipfile.ZipInfo(_DOCUMENT), text)
        for name, array in arrays.items():
            portable = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, portable, _NPY_VERSION, allow_pickle=False)


class Reader:
    """Reads an archive of which nothing is trusted: no size that it declares can exceed its own.

    The methods take a type as NumPy's short code, such as "f4" for float32, and a shape in which
    None allows any length.
    """

    def __init__(self, file: BinaryIO) -> None:
        self._archive = zipfile.ZipFile(file)
        _check_members(self._archive, file_size=os.fstat(file.fileno()).st_size)
        self.document: Document = json.loads(self._archive.read(_DOCUMENT))
        require(self.document["format"] == FORMAT, "it belongs to another program")
        self.version: int = self.document["version"]
        require(
            type(self.version) is int and 1 <= self.version <= VERSION,
            f"it has format version {self.version!r}, and this release reads up to {VERSION}; "
            "a newer release of nx-netma may open it",
        )
        self.overrides: Arrays = {}
        """Arrays that stand in for those of the file. They are checked in the same way."""

    def has(self, name: str) -> bool:
        return name in self.overrides or f"{name}.npy" in self._archive.NameToInfo

    def floats(
        self, name: str, dtype: str, *shape: int | None, allow_nan: bool = False
    ) -> NDArray[Any]:
        """Return an array of finite numbers, which in float32 must also be of moderate size."""
        array = self._checked_array(name, dtype, shape)
        largest = _MAX_FLOAT32 if dtype == "f4" else np.finfo(np.float64).max
        in_range = np.abs(array) <= largest
        if allow_nan:
            in_range |= np.isnan(array)
        require(in_range.all(), f"{name} has numbers out of range")
        return array

    def integers(self, name: str, dtype: str, *shape: int | None, below: int) -> NDArray[Any]:
        """Return an array of integers from 0 to `below` − 1."""
        array = self._checked_array(name, dtype, shape)
        require(((array >= 0) & (array < below)).all(), f"{name} has indices out of range")
        return array

    def raw_array(self, name: str) -> NDArray[Any]:
        """Return an array of integers or floats as it is stored, with any shape and values."""
        if name in self.overrides:
            return self.overrides[name]
        info = self._archive.getinfo(f"{name}.npy")
        with self._archive.open(info) as member:
            npy_version = np.lib.format.read_magic(member)
            require(npy_version == _NPY_VERSION, f"{name} has an unknown header")
            shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(member)
            require(dtype.kind in "if" and not fortran_order, f"{name} has the wrong type")
            declared_bytes = math.prod(shape) * dtype.itemsize
            remaining_bytes = info.file_size - member.tell()
            require(declared_bytes == remaining_bytes, f"{name} has the wrong shape")
            return np.frombuffer(member.read(), dtype).reshape(shape)

    def _checked_array(self, name: str, dtype: str, shape: tuple[int | None, ...]) -> NDArray[Any]:
        """Return a writable copy, in the machine's byte order, of an array of this form."""
        array = self.raw_array(name)
        require(array.dtype == np.dtype(f"<{dtype}"), f"{name} has the wrong type")
        require(array.ndim == len(shape), f"{name} has the wrong shape")
        for length, expected in zip(array.shape, shape, strict=True):
            require(expected is None or length == expected, f"{name} has the wrong shape")
        return array.astype(dtype)


def _check_members(archive: zipfile.ZipFile, file_size: int) -> None:
    """Refuse an archive that could unpack to more than its size, or that has a damaged name."""
    members = archive.infolist()
    for member in members:
        is_stored = member.compress_type == zipfile.ZIP_STORED
        require(is_stored and member.file_size == member.compress_size, "it has compressed members")
    declared_size = sum(member.file_size for member in members)
    require(declared_size <= file_size, "it declares more data than it holds")
    # A ZIP holds each name twice, and opening a member compares the two. Without that, an optional
    # array with a damaged name would seem to be absent.
    for member in members:
        archive.open(member).close()


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def checked_texts(stored: Any) -> tuple[str, ...]:
    """Return a value of the document that must be a list of strings."""
    require(isinstance(stored, list), "a name is not text")
    return tuple(map(checked_text, stored))


def checked_text(stored: Any) -> str:
    """Return a value of the document that must be a string."""
    require(type(stored) is str, "a name is not text")
    return stored


def checked_number(stored: Any, *, least: float = -math.inf) -> float:
    """Return a value of the document that must be a finite number, and no less than `least`."""
    in_range = type(stored) in (int, float) and least <= stored and math.isfinite(stored)
    require(in_range, "a number is out of range")
    return float(stored)
