import numpy as np
import pytest

from nx_netma.search.selection import best_of_rows


def best_cells(scores, count):
    rows, columns = best_of_rows(np.array(scores, np.float32), count)
    return sorted(zip(rows.tolist(), columns.tolist(), strict=True))


def test_each_row_keeps_its_own_best_scores():
    scores = [[5, 1, 9, 3], [-4, -1, -3, -2]]
    # The first row's best are 9 and 5, and the second's are −1 and −2.
    assert best_cells(scores, 2) == [(0, 0), (0, 2), (1, 1), (1, 3)]


def test_a_score_of_minus_infinity_is_never_chosen():
    scores = [[-np.inf, 2, -np.inf], [-np.inf, -np.inf, -np.inf]]
    assert best_cells(scores, 2) == [(0, 1)]


def test_a_score_does_not_displace_an_equal_one():
    assert best_cells([[7, 7, 7, 7]], 2) == [(0, 0), (0, 1)]


def test_a_row_shorter_than_the_count_is_kept_whole():
    assert best_cells([[1, 2]], 5) == [(0, 0), (0, 1)]
    assert best_cells([[]], 5) == []


@pytest.mark.parametrize("count", [1, 2, 6, 7, 20])
def test_heaps_of_any_depth_agree_with_a_full_sort(count):
    # Every row holds the numbers 0 to 49 in some order, so its best are those from 50 − count up.
    scores = np.random.default_rng(0).permuted(np.tile(np.arange(50), (10, 1)), axis=1)
    expected = [(row, column) for row, column in np.argwhere(scores >= 50 - count).tolist()]
    assert best_cells(scores, count) == expected
