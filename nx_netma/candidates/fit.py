"""What the fits of the built-in candidates can do besides predicting."""

from abc import ABC, abstractmethod
from collections.abc import Iterator

from ..network.guesses import Guess
from ..runtime.arrays import Flags, Floats, Indices


class Fit(ABC):
    """A user's own candidate returns a bare function instead, and does without these hooks."""

    @abstractmethod
    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return the probabilities of possible pairs in canonical orientation."""

    def guesses(self, slots: Indices, allowed: Flags, layer: int) -> Iterator[Guess]:
        """Yield cheap rankings of the `allowed` slots, as partners for `slots` of one group."""
        yield from ()
