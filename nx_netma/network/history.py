"""The events of a network with times.

Signals count time in events. So units do not matter to them, and neither do nights.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nx_netma.runtime.arrays import Flags, Floats, Indices


class Events(NamedTuple):
    """Pairs in canonical orientation. In a `History` they are in order of time."""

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
    now: float
    """The time from which the horizon counts."""
    horizon: float
    expected: float
    """How many events the horizon is expected to hold."""
    time_scale: float
    """The number of events that is the unit of every age."""
    has_backtests: bool
    """Whether even a fold has a past and a future to learn from, which takes three times."""
    lifetime: float = 1
    """The time scales in which an event fades to 1/e, in a pair's recent share of the events."""

    def __len__(self) -> int:
        return len(self.events.times)

    def before(self, window: Window) -> "History":
        events = self.events.at(slice(window.start))
        return replace(self, events=events, now=float(events.times[-1]))

    @cached_property
    def ages(self) -> Floats:
        """For each event, how many came after it, ties counting half, in time scales."""
        bounds = np.concatenate([[0], self.boundaries, [len(self)]])
        middles = np.repeat((bounds[:-1] + bounds[1:]) / 2, np.diff(bounds))
        return (len(self) - middles) / self.time_scale

    @property
    def faded(self) -> Floats:
        """Each event's part in the recent events. These add up to 1."""
        faded = np.exp(-np.minimum(self.ages / self.lifetime, 30))
        return faded / faded.sum()

    @cached_property
    def boundaries(self) -> Indices:
        """The places at which a new time begins."""
        return np.flatnonzero(np.diff(self.events.times)) + 1

    def count_until(self, times: Floats | float) -> Any:
        """Count the events up to each time, where rounding must not move one across it."""
        own = self.events.times
        return np.searchsorted(own, times + 1e-7 * (self.now - own[0]), side="right")
