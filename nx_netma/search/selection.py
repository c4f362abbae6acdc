"""The few best scores of each row of a table, found in one pass and without sorting.

Each row has a binary min-heap of the best scores so far. Its root is the score to beat, so most
scores cost a single comparison. The heaps of all rows lie in two arrays of one shape: `values` has
the scores, and `columns` says where each came from.
"""

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.runtime.arrays import Floats, Indices, Pairs


def best_of_rows(scores: Floats, count: int) -> Pairs:
    """Return the rows and the columns of each row's `count` best scores above −∞.

    The rows come in order, and a row's columns in no order. `count` must be at least 1.
    """
    n_rows, n_columns = scores.shape
    heap_size = min(count, max(n_columns, 1))  # Even without columns, a heap needs its root.
    values = np.full((n_rows, heap_size), -np.inf, np.float32)
    columns = np.zeros((n_rows, heap_size), np.int32)
    _fill_heaps(scores, values, columns)
    filled = values > -np.inf
    rows, _ = np.nonzero(filled)
    return rows, columns[filled]


@helper
def offer_to_heap(values: Floats, columns: Indices, row: int, value: float, column: int) -> None:
    """Put `value` and its `column` in the heap of `row`, if it beats the least value there.

    The least value is dropped. A heap is always full, so what the caller fills it with at the
    start is the threshold for entering it.
    """
    if value <= values[row, 0]:
        return
    size = values.shape[1]
    # The root is vacant. The vacancy sinks until no child is less than the new value.
    vacant = 0
    while 2 * vacant + 1 < size:
        child = 2 * vacant + 1
        if child + 1 < size and values[row, child + 1] < values[row, child]:
            child += 1
        if values[row, child] >= value:
            break
        values[row, vacant] = values[row, child]
        columns[row, vacant] = columns[row, child]
        vacant = child
    values[row, vacant] = value
    columns[row, vacant] = column


@kernel
def _fill_heaps(scores: Floats, values: Floats, columns: Indices) -> None:
    for row in range(len(values)):
        least = values[row, 0]
        for column in range(scores.shape[1]):
            if scores[row, column] > least:
                offer_to_heap(values, columns, row, scores[row, column], column)
                least = values[row, 0]
