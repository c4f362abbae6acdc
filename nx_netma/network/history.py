"""The events of a network with times.

Past the door, time is counted in events. So units do not matter, and neither do nights.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..runtime.arrays import Flags, Floats, Indices

_MIN_WINDOW, _MAX_WINDOW = 0.1, 0.3
_MIN_PAST = 0.15
"""The shares of the events that a backtest predicts, and the least that it predicts them from."""

_RECENT_HORIZONS = np.array([1, 3, 10])
_MIN_STRIDE = 0.1


class Events(NamedTuple):
    """Pairs in canonical orientation, in order of time."""

    rows: Indices
    cols: Indices
    layers: Indices
    times: Floats
    weights: Floats

    def at(self, places: Indices | Flags | slice) -> "Events":
        parts: Iterator[Any] = (part[places] for part in self)
        return Events(*parts)


class Window(NamedTuple):
    """The events from `start` to `stop`, to be predicted from those before."""

    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start


@dataclass(frozen=True, eq=False)
class History:
    events: Events
    expected: float
    """How many events the horizon is expected to hold."""
    pace: float
    """The number of events that is the unit of every age."""

    @classmethod
    def of(cls, events: Events, horizon: float) -> "History":
        expected = _expected(events.times, horizon)
        return cls(events, expected, _window_size(expected, len(events.times)))

    def __len__(self) -> int:
        return len(self.events.times)

    def before(self, window: Window) -> "History":
        return replace(self, events=self.events.at(slice(window.start)), expected=window.size)

    def ages(self) -> Floats:
        """Return for each event how many came after it, ties counting half, in paces."""
        times = self.events.times
        middles = np.searchsorted(times, times) + np.searchsorted(times, times, side="right")
        return (len(times) - middles / 2) / self.pace

    def backtests(self, count: int) -> list[Window]:
        """Return up to `count` windows, the latest first. None begins or ends within a tie."""
        size, windows = _window_size(self.expected, len(self)), []
        for step in range(count):
            start = self.cut_near(len(self) - size - step * max(size / 2, _MIN_STRIDE * len(self)))
            if start is None or (step and start < _MIN_PAST * len(self)):
                break
            stops = np.append(self._cuts(), len(self))
            stops = stops[stops > start]
            windows.append(Window(start, int(stops[np.argmin(np.abs(stops - start - size))])))
        return list(dict.fromkeys(windows))

    def cut_near(self, place: float) -> int | None:
        """Return the nearest place at which a new time begins, or None if all events tie."""
        cuts = self._cuts()
        return int(cuts[np.argmin(np.abs(cuts - place))]) if len(cuts) else None

    def _cuts(self) -> Indices:
        return np.flatnonzero(np.diff(self.events.times)) + 1


def count_within(times: Floats, start: float, stop: float) -> int:
    """Count the times in (start, stop], where rounding must not move one across a bound."""
    slack = 1e-7 * (times[-1] - times[0])
    return int(np.diff(np.searchsorted(times, [start + slack, stop + slack]))[0])


def _expected(times: Floats, horizon: float) -> float:
    """Go by the busiest of a few recent stretches, since the very last may have been a night."""
    span, distinct = times[-1] - times[0], len(np.unique(times))
    # The first time stands for a period too, which matters where there are only a few.
    whole = span * distinct / (distinct - 1)
    rates = []
    for reach in np.maximum(horizon, whole / distinct) * _RECENT_HORIZONS:
        rates.append(count_within(times, times[-1] - reach, times[-1]) / min(reach, whole))
    return float(f"{max(rates) * horizon:.6g}")


def _window_size(expected: float, count: int) -> float:
    """As many events as the horizon holds, unless they are too few or too many to learn from."""
    return max(min(max(expected, _MIN_WINDOW * count), _MAX_WINDOW * count), 1.0)
