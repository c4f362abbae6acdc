import numpy as np
import pytest

from nx_netma.network.rate import expected_events, strays


def days_with(counts):
    """Return the times of so many events on the days 0, 1, 2 and so on."""
    return np.repeat(np.arange(len(counts), dtype=float), counts)


@pytest.mark.parametrize("horizon", [0.5, 1, 7, 1000])
def test_a_steady_stream_expects_its_rate_times_the_horizon(horizon):
    assert expected_events(days_with([5] * 56), now=55, horizon=horizon) == 5 * horizon


def test_what_came_before_a_lasting_shift_is_forgotten():
    assert expected_events(days_with([50] * 30 + [2] * 10), now=39, horizon=1) == 2


def test_noise_is_averaged_and_a_trend_is_followed():
    alternating = days_with([4, 16] * 30)
    assert expected_events(alternating, now=59, horizon=1) == pytest.approx(10, rel=0.05)
    # Eight periods are too few for a shift. Their mean is 45, and the last has 80.
    rising = days_with([10, 20, 30, 40, 50, 60, 70, 80])
    assert 65 < expected_events(rising, now=7, horizon=1) < 80


def test_the_unit_of_time_does_not_matter():
    days = days_with(np.random.default_rng(0).poisson(6, 50))
    in_days = expected_events(days, now=49, horizon=2.5)
    assert expected_events(days / 7, now=49 / 7, horizon=2.5 / 7) == in_days


def test_a_time_is_stray_beyond_three_times_the_span_of_the_rest():
    usual = np.arange(100.0, 111)  # They span 10, so a gap must exceed 30.
    assert np.flatnonzero(strays(np.r_[69, usual, 141])).tolist() == [0, 12]
    assert np.flatnonzero(strays(np.r_[70, usual, 141])).tolist() == [12]
    assert not strays(np.r_[70, usual, 140]).any()


def test_among_few_distinct_times_none_is_stray():
    assert not strays(np.array([0.0, 1, 2, 3, 4, 1e9])).any()
    assert not strays(np.r_[days_with([20, 20, 20]), 1e9]).any()
