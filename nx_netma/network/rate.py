"""How many events the horizon will hold, and which times are too far off to count.

The events are counted in equal periods, and the counts are smoothed exponentially at many
half-lives. Each half-life then counts by how well it would lately have foretold the next period. So
a steady stream is averaged over its whole length, and one that has changed is followed.

Counts are compared by their square roots, where Poisson noise has a variance of 1/4 at any rate.
"""

import numpy as np

from nx_netma.runtime.arrays import Flags, Floats

# A period is as long as the horizon, unless the history would then have too few to compare the
# half-lives on, or so many that the loop over them is slow and most are empty.
_MIN_PERIODS = 8
_MAX_PERIODS = 400

_HALF_LIVES = 2.0 ** np.arange(-1, 12)
"""In periods: from 1/2, which goes mostly by the last one, to 2,048, which is nearly the mean."""

_ERROR_HALF_LIFE = 12
"""The periods after which an error counts half. Fewer would follow a change sooner, but by luck."""

_EFFECTIVE_ERRORS = 1.44 * _ERROR_HALF_LIFE
"""What the weights of the errors add up to in a long history, since 1 / ln 2 is 1.44."""

_MIN_VARIANCE = 1e-3
"""Equal counts are foretold without any error, and the variance is a divisor."""

_LONG_HALF_LIFE = 64
"""Short half-lives are noisier, so the prior favors long ones, by their square root. Past this
many periods it stops growing, or the longest ones, which differ little, would outvote the rest. The
prior serves steady streams: the real ones in the task `totals` of `benchmarks.ablation` are
foretold no worse without it."""

_MIN_EVENTS = 0.5
"""The rate is at least that of half an event in all the periods, and so is never 0."""

_SIGNIFICANT_DIGITS = 6
"""The result is rounded, so that the unit of the times does not show in its last digits."""

# A shift is abrupt and lasting if it explains most of the variation, if what it explains is so many
# times the variance that is left, and if enough periods lie on each side of it.
_SHIFT_TO_VARIANCE = 40
_MIN_PERIODS_BEFORE_SHIFT = _MIN_PERIODS // 2

# Rounding in the times must not decide whether 2.5 ticks become 2 or 3, whether the last whole
# period fits in the span, or on which side of a bound an event falls.
_HALF_TICK_TOLERANCE = 1e-3
_TOLERANCE = 1e-6

# At most this share of the times at each end can be stray, and only beyond a gap that is so many
# times the span of the rest. A few distinct times in that rest would not show what is usual.
_STRAY_SHARE = 0.02
_STRAY_GAP = 3
_MIN_USUAL_TIMES = 5


def expected_events(times: Floats, now: float, horizon: float) -> float:
    """Return how many events to expect in the `horizon` after `now`. `times` are sorted."""
    counts, period = _counts_by_period(times, now, horizon)
    counts = _since_last_shift(counts)
    levels = _smoothed(counts)
    weights = _half_life_weights(levels, counts)
    per_period = max(weights @ levels[-1] / weights.sum(), _MIN_EVENTS / len(counts))
    return float(f"{per_period * horizon / period:.{_SIGNIFICANT_DIGITS}g}")


def _counts_by_period(times: Floats, now: float, horizon: float) -> tuple[Floats, float]:
    """Return the numbers of events in equal periods up to `now`, and the length of a period."""
    # The tick is the usual step between two times, such as a day where the times are dates.
    tick = float(np.median(np.diff(np.unique(np.append(times, now)))))
    span = now - times[0] + tick  # The first time stands for a tick too.
    wanted_period = min(max(horizon, span / _MAX_PERIODS), span / _MIN_PERIODS)
    # A period is a whole number of ticks, or some would hold one day more than others.
    period = max(round(wanted_period / tick - _HALF_TICK_TOLERANCE), 1) * tick
    n_periods = max(int(span / period + _TOLERANCE), 1)
    bounds = now - period * np.arange(n_periods, -1, -1)
    events_until = np.searchsorted(times, bounds + _TOLERANCE * tick)
    return np.diff(events_until).astype(np.float64), period


def _since_last_shift(counts: Floats) -> Floats:
    """Drop what came before an abrupt and lasting change, which no smoothing forgets cleanly.

    The change is sought where two means, one before it and one after, fit the counts best.
    """
    n_periods = len(counts)
    splits = np.arange(_MIN_PERIODS_BEFORE_SHIFT, n_periods - _MIN_PERIODS + 1)
    if not len(splits):
        return counts
    roots = np.sqrt(counts)
    excess_before = np.cumsum(roots - roots.mean())[splits - 1]
    # The sums of squares between the two parts of each split, and within those of the best one.
    explained = excess_before**2 * n_periods / (splits * (n_periods - splits))
    residual = roots.var() * n_periods - explained.max()
    if explained.max() > max(residual, _SHIFT_TO_VARIANCE * residual / n_periods):
        return _since_last_shift(counts[splits[explained.argmax()] :])
    return counts


def _smoothed(counts: Floats) -> Floats:
    """Return the faded mean of the counts up to each period, as periods by half-lives."""
    fading = 0.5 ** (1 / _HALF_LIVES)
    faded_counts = np.zeros(len(_HALF_LIVES))
    faded_periods = np.zeros(len(_HALF_LIVES))
    levels = []
    for count in counts:
        faded_counts = fading * faded_counts + count
        faded_periods = fading * faded_periods + 1
        levels.append(faded_counts / faded_periods)
    return np.array(levels)


def _half_life_weights(levels: Floats, counts: Floats) -> Floats:
    """Return each half-life's prior times the Gaussian likelihood of its recent errors."""
    squared_errors = np.square(np.sqrt(levels[:-1]) - np.sqrt(counts[1:, None]))
    n_errors = len(squared_errors)
    ages = np.arange(n_errors)[::-1]
    losses = 0.5 ** (ages / _ERROR_HALF_LIFE) @ squared_errors
    effective_errors = min(max(n_errors, 1), _EFFECTIVE_ERRORS)
    variance = max(losses.min() / effective_errors, _MIN_VARIANCE)
    likelihoods = np.exp((losses.min() - losses) / (2 * variance))
    prior = np.sqrt(_HALF_LIVES.clip(max=_LONG_HALF_LIFE))
    return likelihoods * prior


def strays(times: Floats) -> Flags:
    """Mark the few times that a very long gap parts from the rest, such as a 0 among dates."""
    stray = np.zeros(len(times), bool)
    n_suspects = max(int(_STRAY_SHARE * len(times)), 1)  # At each end.
    n_usual = len(times) - 2 * n_suspects
    # The usual times must clearly outnumber the suspects of both ends.
    if n_usual <= 2 * n_suspects + _MIN_USUAL_TIMES:
        return stray
    ordered = np.sort(times)
    usual = ordered[n_suspects:-n_suspects]
    if len(np.unique(usual)) < _MIN_USUAL_TIMES:
        return stray
    before_gaps = np.flatnonzero(np.diff(ordered) > _STRAY_GAP * (usual[-1] - usual[0]))
    early = before_gaps[before_gaps < n_suspects]
    late = before_gaps[before_gaps >= n_suspects]
    if len(early):
        stray |= times <= ordered[early[-1]]
    if len(late):
        stray |= times > ordered[late[0]]
    return stray
