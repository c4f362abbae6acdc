"""Cheap rankings of partners, and the best of each row."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ..compiled import helper, kernel
from ..runtime.arrays import Floats, Indices
from . import csr


class Guess(NamedTuple):
    """A row of scores for each slot that was asked about, and a column for each of `partners`."""

    scores: Floats
    partners: Indices
    wanted: int
    """How many of a row's best are worth a closer look."""


def best_entries(rows: csr_array, scale: Floats, barred: csr_array, count: int) -> csr_array:
    """Return each row's largest positive entries after scaling the columns, but none `barred`."""
    values = np.zeros((rows.shape[0], count), np.float32)
    columns = np.zeros((rows.shape[0], count), np.int32)
    data, scale = rows.data.astype(np.float32, copy=False), scale.astype(np.float32)
    _sparse_best(_as_rows(rows), data, scale, _as_rows(barred), values, columns)
    found = values > 0
    indptr = np.append(0, np.cumsum(found.sum(axis=1))).astype(np.int32)
    return csr_array((values[found], columns[found], indptr), shape=rows.shape)


def best_guesses(guess: Guess, barred: csr_array) -> tuple[Indices, Indices]:
    """Return the rows and the partners of each row's best scores that are not `barred`."""
    scores = np.ascontiguousarray(guess.scores, np.float32)
    shape = (len(guess.scores), guess.wanted)
    scores[barred[:, guess.partners].nonzero()] = -np.inf
    values, columns = np.full(shape, -np.inf, np.float32), np.zeros(shape, np.int32)
    _dense_best(scores, values, columns)
    found = values > -np.inf
    return np.nonzero(found)[0], guess.partners[columns[found]]


def _as_rows(matrix: csr_array) -> csr.Rows:
    return csr.Rows(*(part.astype(np.int32, copy=False) for part in csr.rows_of(matrix)))


@helper
def _replace_least(values: Floats, columns: Indices, row: int, value: float, column: int) -> None:
    """Each row is a heap with its least value first."""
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
def _sparse_best(
    rows: csr.Rows, data: Floats, scale: Floats, barred: csr.Rows, values: Floats, columns: Indices
) -> None:
    for row in range(len(values)):
        # A negative scale bars a column for this row.
        for at in range(barred.indptr[row], barred.indptr[row + 1]):
            scale[barred.indices[at]] *= -1
        for at in range(rows.indptr[row], rows.indptr[row + 1]):
            value = data[at] * scale[np.uint32(rows.indices[at])]
            if value > values[row, 0]:
                _replace_least(values, columns, row, value, rows.indices[at])
        for at in range(barred.indptr[row], barred.indptr[row + 1]):
            scale[barred.indices[at]] *= -1


@kernel
def _dense_best(scores: Floats, values: Floats, columns: Indices) -> None:
    for row in range(len(values)):
        least = values[row, 0]
        for column in range(scores.shape[1]):
            if scores[row, column] > least:
                _replace_least(values, columns, row, scores[row, column], column)
                least = values[row, 0]
