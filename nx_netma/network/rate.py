"""How many events the horizon will hold."""

import numpy as np

from nx_netma.runtime.arrays import Flags, Floats

_FEWEST_PERIODS, _MOST_PERIODS = 8, 400
_HALF_LIVES = 2.0 ** np.arange(-1, 12)
"""In periods."""

_JUDGED_PERIODS = 12
_SHIFT = 40
"""A shift explains most of the variation, and so many times the variance that is left."""

_STRAY_GAP = 3
_STRAY_SHARE = 0.02
_FEWEST_TIMES = 5


def expected_events(times: Floats, now: float, horizon: float) -> float:
    """Forecast by exponential smoothing, at the half-lives that would lately have done best.

    A steady stream is thus averaged over its whole length, and one that has changed is followed.
    """
    counts, period = _counts(times, now, horizon)
    counts, fading = _since_last_shift(counts), 0.5 ** (1 / _HALF_LIVES)
    sums, masses, levels = np.zeros(len(fading)), np.zeros(len(fading)), []
    for count in counts:
        sums, masses = fading * sums + count, fading * masses + 1
        levels.append(sums / masses)
    # On the scale of square roots, Poisson noise has a variance of 1/4 at any rate.
    errors = np.square(np.sqrt(np.array(levels)[:-1]) - np.sqrt(counts[1:, None]))
    losses = 0.5 ** (np.arange(len(errors))[::-1] / _JUDGED_PERIODS) @ errors
    noise = max(losses.min() / min(max(len(errors), 1), 1.44 * _JUDGED_PERIODS), 1e-3)
    # A short memory must earn its place, since it is the noisier.
    trust = np.exp((losses.min() - losses) / (2 * noise)) * np.sqrt(_HALF_LIVES.clip(max=64))
    level = max(trust @ levels[-1] / trust.sum(), 0.5 / len(counts))
    return float(f"{level * horizon / period:.6g}")


def _since_last_shift(counts: Floats) -> Floats:
    """Drop what came before an abrupt and lasting change, which no smoothing forgets cleanly."""
    roots, count = np.sqrt(counts), len(counts)
    before = np.arange(_FEWEST_PERIODS // 2, count - _FEWEST_PERIODS + 1)
    if not len(before):
        return counts
    sums = np.cumsum(roots - roots.mean())[before - 1]
    explained = sums**2 * count / (before * (count - before))
    left = roots.var() * count - explained.max()
    shifted = explained.max() > max(left, _SHIFT * left / count)
    return _since_last_shift(counts[before[explained.argmax()] :]) if shifted else counts


def _counts(times: Floats, now: float, horizon: float) -> tuple[Floats, float]:
    """Count the events in equal periods up to `now`, each about as long as the horizon."""
    tick = float(np.median(np.diff(np.unique(np.append(times, now)))))
    span = now - times[0] + tick  # The first time stands for a period too.
    period = min(max(horizon, span / _MOST_PERIODS), span / _FEWEST_PERIODS)
    period = max(round(period / tick - 1e-3), 1) * tick  # Or some would hold one day more.
    bounds = now - period * np.arange(max(int(span / period + 1e-6), 1), -1, -1)
    return np.diff(np.searchsorted(times, bounds + 1e-6 * tick)).astype(np.float64), period


def strays(times: Floats) -> Flags:
    """Mark the few times that a gap far longer than all the rest parts from it."""
    stray, few = np.zeros(len(times), bool), max(int(_STRAY_SHARE * len(times)), 1)
    if len(times) <= 4 * few + _FEWEST_TIMES:
        return stray
    ranked = np.sort(times)
    inner = ranked[few:-few]
    if len(np.unique(inner)) < _FEWEST_TIMES:
        return stray
    wide = np.flatnonzero(np.diff(ranked) > _STRAY_GAP * (inner[-1] - inner[0]))
    low, high = wide[wide < few], wide[wide >= few]
    stray |= times <= ranked[low[-1]] if len(low) else False
    stray |= times > ranked[high[0]] if len(high) else False
    return stray
