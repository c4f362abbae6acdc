"""Writing a file all at once or not at all."""

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

_RANDOM_BYTES = 8
"""The random part of a draft's name, long enough that two writers never choose the same."""


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """Yield a new file that takes the place of `path` only if the block succeeds.

    The new file is a draft in the same folder, because only a rename within one file system is
    atomic. It gets the permissions of the file that it replaces. A symbolic link is followed.
    """
    if Path(path).exists() and not Path(path).is_file():
        # A pipe or /dev/null is written to, never replaced.
        with open(path, "wb") as device:
            yield device
        return
    target = Path(path).resolve()
    draft = target.with_name(f".nx-netma-{secrets.token_hex(_RANDOM_BYTES)}.part")
    try:
        with draft.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    except OSError as error:
        if error.filename == str(draft):
            # The caller has never heard of the draft, so the error names the caller's path.
            raise type(error)(error.errno, error.strerror, os.fspath(path)) from None
        raise
    finally:
        draft.unlink(missing_ok=True)
