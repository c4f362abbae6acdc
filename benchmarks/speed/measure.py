"""Each measurement runs in a fresh process, so that its peak memory is its own."""

import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any, NamedTuple

Work = Callable[[], Any]


class Cost(NamedTuple):
    wall: float
    cpu: float
    megabytes: float
    result: Any

    def cells(self) -> list[str]:
        return [f"{self.wall:.2f}", f"{self.cpu:.2f}", f"{self.megabytes:,.0f}"]


COLUMNS = ["wall s", "CPU s", "peak MB"]


def measure(prepare: Callable[..., Work], *arguments: Any, repeats: int = 1) -> Cost:
    """Time the function that `prepare` returns, and keep the quickest of `repeats`."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_measure, prepare, arguments, repeats).result()


def _measure(prepare: Callable[..., Work], arguments: tuple[Any, ...], repeats: int) -> Cost:
    work, costs = prepare(*arguments), []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        result = work()
        costs.append((time.perf_counter() - wall, time.process_time() - cpu))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return Cost(*min(costs), peak / (1e6 if sys.platform == "darwin" else 1e6 / 1024), result)
