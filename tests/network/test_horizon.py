import pytest

from nx_netma.network.horizon import continued, history_of

from .small_networks import events_of, listed


def test_the_default_horizon_is_the_time_that_the_last_fifth_took():
    events = events_of([(0, 1)] * 10, times=[0, 1, 2, 3, 4, 5, 6, 7, 10, 20])
    assert history_of(events, now=20, horizon=None).horizon == 20 - 7


def test_the_default_horizon_reaches_back_past_a_last_tie():
    events = events_of([(0, 1)] * 10, times=[0, 1, 2, 3, 4, 9, 9, 9, 9, 9])
    assert history_of(events, now=9, horizon=None).horizon == 9 - 4


def test_events_are_ordered_by_time_and_ties_by_pair():
    events = events_of([(1, 2), (2, 3), (0, 3), (0, 1)], times=[1, 0, 1, 1])
    history = history_of(events, now=1, horizon=1)
    assert listed(history.events.rows, history.events.cols) == [(2, 3), (0, 1), (0, 3), (1, 2)]
    assert not history.has_backtests  # That takes three times.


def test_events_at_one_time_are_refused():
    with pytest.raises(ValueError, match="two or more times"):
        history_of(events_of([(0, 1), (1, 2)], times=[3, 3]), now=3, horizon=1)


def test_events_fade_fast_only_where_the_pairs_change():
    steady = events_of([(0, 1), (1, 2)] * 50, times=sorted([*range(50)] * 2))
    changed = events_of([(0, 1)] * 65 + [(1, 2)] * 35)
    assert history_of(steady, now=49, horizon=5).lifetime == 16
    assert history_of(changed, now=99, horizon=10).lifetime == 0.125


def test_a_continued_history_follows_the_rate_and_keeps_the_unit_of_age():
    history = history_of(events_of([(0, 1)] * 40), now=39, horizon=5)
    three_a_day = events_of([(0, 1)] * 120, times=sorted([*range(40)] * 3))
    later = continued(history, three_a_day, now=39)
    assert history.expected == 5
    assert later.expected == 3 * 5
    assert later.time_scale == history.time_scale == 5
