"""The kernels' cache on disk, which may fail but is never stale.

numba's own notices an edit only to the kernel's file, and raises where a disk is full.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile

from nx_netma.runtime.notices import announce_compiling


@cache
def _digest() -> str:
    """Return a hash of every file with compiled code, since any may be inlined in a kernel."""
    texts = [path.read_bytes() for path in sorted(Path(__file__).parents[1].rglob("*.py"))]
    compiled = [
        text for text in texts if b"@kernel" in text or b"@helper" in text or b"numba" in text
    ]
    return hashlib.sha256(b"".join(compiled)).hexdigest()


class _Files(IndexDataCacheFile):
    """Each entry repeats its key, since a failed write or a race can leave the index wrong."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (self._source_stamp, key, data))

    def load(self, key: Any) -> Any:
        entry = super().load(key)
        return entry[2] if entry and entry[:2] == (self._source_stamp, key) else None

    def _load_index(self) -> Any:
        with suppress(Exception):  # Unpickling a damaged file can raise anything.
            return super()._load_index()
        return {}


class KernelCache(FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp(), _digest()
        self._cache_file = _Files(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        with suppress(Exception):
            if (found := super().load_overload(sig, target_context)) is not None:
                return found
        announce_compiling()
        return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(OSError):
            super().save_overload(sig, data)
