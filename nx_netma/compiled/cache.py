"""The cache of compiled kernels on disk, which may fail but is never stale.

numba's own cache has two faults. It notices an edit only to the kernel's file, and not to a helper
that is inlined from another. And it raises an error where the disk is full. Here any failure of the
cache only means that the kernel is compiled again.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

from nx_netma.runtime.notices import announce_compiling

_SIGNS_OF_COMPILED_CODE = (b"@kernel", b"@helper", b"numba")
"""An edit to a file with one of these empties the cache. A constant that a kernel reads is compiled
into it, so it must be defined in such a file too."""


@cache
def _hash_of_compiled_sources() -> str:
    """Return a hash of every file with compiled code, since any may be inlined in a kernel."""
    package = Path(__file__).parent.parent
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        source = path.read_bytes()
        if any(sign in source for sign in _SIGNS_OF_COMPILED_CODE):
            digest.update(source)
    return digest.hexdigest()


class _VerifiedCacheFiles(IndexDataCacheFile):
    """numba's index and data files, with each entry checked as it is loaded.

    A failed write or a race between processes can leave the index pointing at the wrong entry. So
    each entry repeats its key, and the stamp of the sources that it was compiled from.
    """

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (self._source_stamp, key, data))

    def load(self, key: Any) -> Any:
        entry = super().load(key)
        if not entry:
            return None
        saved_stamp, saved_key, data = entry
        if saved_stamp == self._source_stamp and saved_key == key:
            return data
        return None

    def _load_index(self) -> Any:
        with suppress(Exception):  # Unpickling a damaged file can raise anything.
            return super()._load_index()
        return {}


class KernelCache(FunctionCache):
    """The cache of one kernel. An *overload* is numba's word for its code for one signature."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = (self._impl.locator.get_source_stamp(), _hash_of_compiled_sources())
        self._cache_file = _VerifiedCacheFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return the cached code, or announce that numba has to compile it and return None."""
        with suppress(Exception):  # A damaged entry counts as a missing one.
            overload = super().load_overload(sig, target_context)
            if overload is not None:
                return overload
        announce_compiling()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):  # The disk may be full, and the kernel works all the same.
            super().save_overload(sig, data)
