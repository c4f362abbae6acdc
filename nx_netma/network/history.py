"""The events of a network with times.

Signals count time in events. So units do not matter to them, and neither do nights. Events that
have the same time are a *tie*, and nothing here depends on their order.

A saved model computes its ages and shares again, so the numbers in their formulas cannot change.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from nx_netma.runtime.arrays import Flags, Floats, Indices

_MAX_LIFETIMES = 30
"""An event fades no further than e^(−30), so a pair that ever had one keeps a share above 0."""

_TIME_TOLERANCE = 1e-7
"""Times that differ by less than this share of the history's span are taken to be equal."""


class Events(NamedTuple):
    """Pairs in canonical orientation. In a `History` they are in order of time.

    Saved models hold the arrays under these names.
    """

    rows: Indices
    cols: Indices
    layers: Indices
    times: Floats
    weights: Floats

    def select(self, places: Indices | Flags | slice) -> "Events":
        """Return the events that `places` selects."""
        return Events(
            rows=self.rows[places],
            cols=self.cols[places],
            layers=self.layers[places],
            times=self.times[places],
            weights=self.weights[places],
        )


class Window(NamedTuple):
    """The events from place `start` up to `stop`, to be predicted from those before."""

    start: int
    stop: int

    @property
    def size(self) -> int:
        return self.stop - self.start


@dataclass(frozen=True, eq=False)
class History:
    """The events so far, and the horizon that is to be forecast from them."""

    events: Events
    now: float
    """The time from which the horizon counts."""
    horizon: float
    """The span to forecast, in the unit of the times."""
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
        """Return the history as it was at the last event before the window."""
        events = self.events.select(slice(window.start))
        return replace(self, events=events, now=float(events.times[-1]))

    @cached_property
    def ages(self) -> Floats:
        """For each event, how many came after it, in time scales. Its own tie counts half."""
        tie_bounds = np.concatenate([[0], self.boundaries, [len(self)]])
        tie_middles = (tie_bounds[:-1] + tie_bounds[1:]) / 2
        return (len(self) - np.repeat(tie_middles, np.diff(tie_bounds))) / self.time_scale

    @property
    def faded(self) -> Floats:
        """Each event's share of the recent events. They fall with age, and add up to 1."""
        faded = np.exp(-np.minimum(self.ages / self.lifetime, _MAX_LIFETIMES))
        return faded / faded.sum()

    @cached_property
    def boundaries(self) -> Indices:
        """The places at which a new time begins, other than 0."""
        return np.flatnonzero(np.diff(self.events.times)) + 1

    def count_until(self, times: Floats | float) -> Any:
        """Count the events up to and at each time, even if rounding made it a little early."""
        event_times = self.events.times
        tolerance = _TIME_TOLERANCE * (self.now - event_times[0])
        return np.searchsorted(event_times, times + tolerance, side="right")
