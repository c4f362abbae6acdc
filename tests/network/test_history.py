import numpy as np
from numpy.testing import assert_allclose

from nx_netma.network.history import Window

from .small_networks import history_at


def test_age_is_counted_in_events_and_a_tie_counts_half():
    history = history_at([0, 5, 5, 1000], time_scale=2)
    assert history.boundaries.tolist() == [1, 3]
    # The events after each one's time, plus half of those at its time.
    assert history.ages.tolist() == [(3 + 0.5) / 2, (1 + 1) / 2, (1 + 1) / 2, (0 + 0.5) / 2]


def test_shares_fade_by_the_lifetime_and_add_up_to_one():
    history = history_at([0, 1, 2], lifetime=1 / np.log(2))  # Each event halves the earlier ones.
    assert_allclose(history.faded, [1 / 7, 2 / 7, 4 / 7])


def test_no_event_fades_to_nothing():
    assert history_at([0, 1, 2], lifetime=1e-6).faded.min() > 0


def test_the_past_of_a_window_ends_at_its_own_last_event():
    past = history_at([0, 3, 7, 9]).before(Window(2, 4))
    assert past.events.times.tolist() == [0, 3]
    assert past.now == 3


def test_rounding_does_not_move_an_event_past_a_time():
    history = history_at([0, 0.1 + 0.2, 1])  # That sum is a little more than 0.3.
    assert history.count_until(0.3) == 2
    assert history.count_until(0.299) == 1
