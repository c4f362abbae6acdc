import pytest

from nx_netma.network.history import Window
from nx_netma.network.windows import block_bounds, occupancy, occurrences, window_size, windows

from .small_networks import history_at, listed, timed_network


@pytest.mark.parametrize(("expected", "size"), [(2, 10), (20, 20), (500, 30)])
def test_a_window_is_the_horizon_within_a_tenth_and_three_tenths_of_the_events(expected, size):
    assert window_size(expected, 100) == pytest.approx(size)


def test_windows_step_back_by_half_their_size_and_leave_a_past():
    history = history_at(range(100), expected=30)
    # The next would start at 10, which is less than 15% of the events.
    assert windows(history, 9) == [(70, 100), (55, 85), (40, 70), (25, 55)]
    assert windows(history, 2) == [(70, 100), (55, 85)]


def test_windows_split_no_tie_and_do_not_repeat():
    snapshots = history_at([0] * 10 + [1] * 10 + [2] * 10, expected=10)
    assert windows(snapshots, 5) == [(20, 30), (10, 20)]
    assert windows(snapshots, 5, least_times=2) == [(20, 30)]
    assert windows(snapshots, 5, least_times=3) == []


def test_a_block_ends_at_the_nearest_new_time():
    history = history_at([0, 1, 2, 3, 3, 3, 3, 4, 5, 6, 7, 8])
    # Blocks of four would end at 4 and 8, but the place 4 lies in the tie from 3 to 7.
    assert block_bounds(history, Window(0, 12), 4).tolist() == [0, 3, 8, 12]


def test_a_pair_counts_once_in_each_block_in_which_it_occurs():
    network = timed_network([(0, 1), (0, 1), (0, 1), (1, 2)])
    events, blocks, counts = occurrences(network, [0, 2, 4])
    assert listed(events.rows, events.cols) == [(0, 1), (0, 1), (1, 2)]
    assert blocks.tolist() == [0, 1, 1]
    assert counts.tolist() == [2, 1, 1]

    [shares], length = occupancy(network, Window(0, 4), 2)
    assert shares.toarray().tolist() == [[0, 1, 0], [1, 0, 0.5], [0, 0.5, 0]]
    assert length == 2
