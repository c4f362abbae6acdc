"""What the fits of the built-in candidates can do besides predicting."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import ClassVar

from ..network.growth import Growth
from ..network.guesses import Guess
from ..runtime.arrays import Flags, Floats, Indices
from ..signals import Pair

Reasons = list[tuple[str, float]]

NEAR = "lie close together on the model's map of the network"
"""The words for what positions or blocks add to a pair's log-odds, if that is positive."""


class Fit(ABC):
    """A user's own candidate returns a bare function instead, and does without these hooks."""

    forecasts: ClassVar[bool] = False
    """Whether on a network with times it predicts events by itself, and not links."""

    @abstractmethod
    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return the probabilities of possible pairs in canonical orientation."""

    @abstractmethod
    def updated(self, growth: Growth) -> "Fit":
        """Return the fit for the grown network, with what was learned kept."""

    def guesses(self, slots: Indices, allowed: Flags, layer: int) -> Iterator[Guess]:
        """Yield cheap rankings of the `allowed` slots, as partners for `slots` of one group."""
        yield from ()

    def reasons(self, pairs: Sequence[Pair]) -> list[Reasons] | None:
        """Return what sets the log-odds of pairs of one layer apart from an ordinary pair's.

        None says that the fit has no parts to tell apart.
        """
        return None
