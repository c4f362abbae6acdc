"""What the library tells its caller: warnings, and that it is compiling."""

import contextlib
import sys
import traceback
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

_listeners: list[Callable[[], object]] = []


def warn(message: str) -> None:
    """Warn at the user's line, however deep in the package this is called."""
    package = str(Path(__file__).parents[1])
    # Where one of our context managers warns, contextlib lies between two frames of the package.
    inner_paths = (package, contextlib.__file__)
    stacklevel = 1
    for frame, _ in traceback.walk_stack(sys._getframe()):
        if not frame.f_code.co_filename.startswith(inner_paths):
            break
        stacklevel += 1
    warnings.warn(message, stacklevel=stacklevel)


@contextlib.contextmanager
def when_compiling(listener: Callable[[], object]) -> Iterator[None]:
    """Within the block, call `listener` whenever any thread begins to compile a kernel."""
    _listeners.append(listener)
    try:
        yield
    finally:
        _listeners.remove(listener)


def announce_compiling() -> None:
    for listener in _listeners.copy():
        listener()
