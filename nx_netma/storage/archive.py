"""The container: an uncompressed ZIP of one JSON document and NumPy arrays, never a pickle."""

import json
import math
import os
import zipfile
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

FORMAT = "nx-netma"
VERSION = 4

_DOCUMENT = "model.json"

Arrays = dict[str, NDArray[Any]]


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise ValueError(complaint)


def write(file: BinaryIO, document: dict[str, Any], arrays: Arrays) -> None:
    with zipfile.ZipFile(file, "w") as archive:
        # A bare ZipInfo has a fixed date, so the same model gives the same bytes.
        text = json.dumps({"format": FORMAT, "version": VERSION, **document}, allow_nan=False)
        archive.writestr(zipfile.ZipInfo(_DOCUMENT), text)
        for name, array in arrays.items():
            portable = np.ascontiguousarray(array, array.dtype.newbyteorder("<"))
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, portable, version=(1, 0), allow_pickle=False)


class Reader:
    """Reads a file of which nothing is trusted: no size that it declares can exceed its own."""

    def __init__(self, file: BinaryIO) -> None:
        self._archive = zipfile.ZipFile(file)
        members = self._archive.infolist()
        require(
            all(
                m.compress_type == zipfile.ZIP_STORED and m.file_size == m.compress_size
                for m in members
            ),
            "it has compressed members",
        )
        require(
            sum(member.file_size for member in members) <= os.fstat(file.fileno()).st_size,
            "it declares more data than it holds",
        )
        # Opening compares a member's two names. Under a damaged one, it would seem to be absent.
        for member in members:
            self._archive.open(member).close()
        self.overrides: Arrays = {}
        """Arrays that stand in for the file's own. They are checked like those."""
        self.document = json.loads(self._archive.read(_DOCUMENT))
        require(self.document["format"] == FORMAT, "it belongs to another program")
        version = self.version = self.document["version"]
        require(
            type(version) is int and 1 <= version <= VERSION,
            f"it has format version {version!r}, and this release reads up to {VERSION}; "
            "a newer release of nx-netma may open it",
        )

    def floats(self, name: str, dtype: str, *shape: int | None, nan: bool = False) -> NDArray[Any]:
        """Return an array of moderate, finite numbers. None in `shape` allows any length."""
        array = self._array(name, dtype, shape)
        # Products of larger numbers could overflow in the kernels.
        sound = np.abs(array) <= (1e12 if dtype == "f4" else np.finfo(np.float64).max)
        require((sound | (nan & np.isnan(array))).all(), f"{name} has numbers out of range")
        return array

    def integers(self, name: str, dtype: str, *shape: int | None, below: int) -> NDArray[Any]:
        """Return an array of integers from 0 to `below` − 1."""
        array = self._array(name, dtype, shape)
        require(((array >= 0) & (array < below)).all(), f"{name} has indices out of range")
        return array

    def _array(self, name: str, dtype: str, expected: tuple[int | None, ...]) -> NDArray[Any]:
        array = self.stored(name)
        require(array.dtype == np.dtype(f"<{dtype}"), f"{name} has the wrong type")
        require(
            array.ndim == len(expected)
            and all(size in (got, None) for size, got in zip(expected, array.shape, strict=True)),
            f"{name} has the wrong shape",
        )
        return array.astype(dtype)

    def has(self, name: str) -> bool:
        return name in self.overrides or f"{name}.npy" in self._archive.NameToInfo

    def stored(self, name: str) -> NDArray[Any]:
        """Return an array of plain numbers, of any shape."""
        if name in self.overrides:
            return self.overrides[name]
        info = self._archive.getinfo(f"{name}.npy")
        with self._archive.open(info) as member:
            require(np.lib.format.read_magic(member) == (1, 0), f"{name} has an unknown header")
            shape, by_column, stored = np.lib.format.read_array_header_1_0(member)
            require(stored.kind in "if" and not by_column, f"{name} has the wrong type")
            require(
                math.prod(shape) * stored.itemsize == info.file_size - member.tell(),
                f"{name} has the wrong shape",
            )
            return np.frombuffer(member.read(), stored).reshape(shape)


def texts(stored: Any) -> tuple[str, ...]:
    require(isinstance(stored, list) and set(map(type, stored)) <= {str}, "a name is not text")
    return tuple(stored)


def number(stored: Any, least: float = -math.inf) -> float:
    sound = type(stored) in (int, float) and least <= stored and math.isfinite(stored)
    require(sound, "a number is out of range")
    return float(stored)
