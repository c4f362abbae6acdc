"""Running tasks side by side through joblib, with progress and a way to stop them."""

import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import joblib
from threadpoolctl import ThreadpoolController

from .notices import when_compiling

Result = TypeVar("Result")

_MAX_ATTEMPTS = 4
"""How often tasks are sent to a cluster that loses them, before the error is passed on."""

_BAR_DELAY = 3.0
"""Seconds of work before a progress bar appears unasked, so that a quick fit shows none."""


@dataclass(frozen=True)
class Workers:
    """How the user wants work to be run: the options `n_jobs` and `progress`."""

    n_jobs: int | None = None
    progress: bool | None = None

    def run(
        self,
        function: Callable[..., Result],
        tasks: Sequence[tuple[Any, ...]],
        title: str,
        *,
        local: bool = False,
    ) -> list[Result]:
        """Return ``[function(*task) for task in tasks]``. `local` keeps it in this process."""
        results: list[Result] = []
        with self.bar(title, len(tasks)) as advance, one_blas_thread():
            for attempt in range(1, _MAX_ATTEMPTS + 1):
                watch = _Watch(advance)
                remaining = tasks[len(results) :]
                calls = [joblib.delayed(watch.run)(function, *task) for task in remaining]
                try:
                    for result in self._parallel(local)(calls):
                        results.append(result)
                        advance(1)
                    break
                except CancelledError:
                    # Dask reruns a lost worker's tasks, unless it had the only copy of their data.
                    if attempt == _MAX_ATTEMPTS:
                        raise
                finally:
                    watch.stopped = True
        return results

    @contextmanager
    def bar(self, title: str, total: int) -> Iterator[Callable[[int], object]]:
        """Yield a function that advances a progress bar, if one is wanted."""
        if not self._shows_progress():
            yield lambda steps: None
            return
        from tqdm import tqdm

        layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}"
        delay = 0 if self.progress else _BAR_DELAY
        with tqdm(
            desc=title, total=total, delay=delay, leave=False, miniters=0, bar_format=layout
        ) as bar:

            def advance(steps: int, doing: str = title) -> None:
                bar.set_description_str(doing, refresh=False)
                bar.update(steps)

            with when_compiling(lambda: advance(0, f"{title} (compiling, on the first run only)")):
                yield advance

    def _shows_progress(self) -> bool:
        if sys.stderr is None:
            return False
        if self.progress is not None:
            return self.progress
        in_notebook = "ipykernel" in sys.modules
        return in_notebook or sys.stderr.isatty()

    def _parallel(self, local: bool) -> joblib.Parallel:
        """Return joblib's runner, which yields results as they come where its backend can."""
        backend, configured_jobs = joblib.parallel.get_active_backend()
        all_cores = -1
        n_jobs = self.n_jobs or configured_jobs or all_cores
        # Naming a backend keeps the work off the user's cluster, and a preference does not.
        placement = {"backend": "threading"} if local else {"prefer": "threads"}
        can_stream = local or backend.supports_return_generator
        return joblib.Parallel(
            n_jobs,
            return_as="generator" if can_stream else "list",
            batch_size=1,
            pre_dispatch="all",  # A task that is sent to Dask after its data was lost hangs.
            **placement,
        )


def checkpoint() -> None:
    """Call this often in long work: it ends a task that nobody waits for any more."""
    watch = _current_watch.get()
    if watch is not None:
        if watch.stopped:
            raise KeyboardInterrupt
        watch.advance(0)


class _Watch:
    """Links tasks to their caller. Ctrl-C reaches only the main thread, not those of a pool."""

    def __init__(self, advance: Callable[[int], object] = lambda steps: None) -> None:
        self.advance = advance
        self.stopped = False

    def __reduce__(self) -> tuple[Any, ...]:
        return _Watch, ()  # In another process, stopping is the backend's business.

    def run(self, function: Callable[..., Result], *arguments: Any) -> Result:
        token = _current_watch.set(self)
        try:
            checkpoint()
            with one_blas_thread():
                return function(*arguments)
        finally:
            _current_watch.reset(token)


_current_watch: ContextVar[_Watch | None] = ContextVar("watch", default=None)
_blas_lock = threading.Lock()
_blas_limits: list[Any] = []
"""An entry for each task that runs. The first holds the limit, and the others are None."""


@contextmanager
def one_blas_thread() -> Iterator[None]:
    """Keep BLAS from oversubscribing the cores, and its sums from varying with their number.

    The limit is process-wide, so the first task in sets it and the last one out restores it.
    """
    with _blas_lock:
        is_first = not _blas_limits
        _blas_limits.append(_blas().limit(limits=1) if is_first else None)
    try:
        yield
    finally:
        with _blas_lock:
            limit = _blas_limits.pop()
            if limit is not None:
                limit.restore_original_limits()


@cache
def _blas() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  SciPy has its own BLAS, which must be loaded to be found.

    return ThreadpoolController().select(user_api="blas")
