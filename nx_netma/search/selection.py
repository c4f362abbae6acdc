"""The best few of each row, kept in heaps."""

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.runtime.arrays import Floats, Indices, Pairs


def best_of_rows(scores: Floats, count: int) -> Pairs:
    """Return the rows and the columns of each row's best scores above −∞."""
    shape = len(scores), min(count, max(scores.shape[1], 1))
    values, columns = np.full(shape, -np.inf, np.float32), np.zeros(shape, np.int32)
    _dense_best(scores, values, columns)
    found = values > -np.inf
    return np.nonzero(found)[0], columns[found]


@helper
def offer(values: Floats, columns: Indices, row: int, value: float, column: int) -> None:
    """Each row is a heap with its least value first, which a greater `value` replaces."""
    if value <= values[row, 0]:
        return
    at, size = 0, values.shape[1]
    while 2 * at + 1 < size:
        child = 2 * at + 1
        child += child + 1 < size and values[row, child + 1] < values[row, child]
        if values[row, child] >= value:
            break
        values[row, at], columns[row, at] = values[row, child], columns[row, child]
        at = child
    values[row, at], columns[row, at] = value, column


@kernel
def _dense_best(scores: Floats, values: Floats, columns: Indices) -> None:
    for row in range(len(values)):
        least = values[row, 0]
        for column in range(scores.shape[1]):
            if scores[row, column] > least:
                offer(values, columns, row, scores[row, column], column)
                least = values[row, 0]
