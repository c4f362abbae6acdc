"""What a signal is, and what it is given."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from ..display.text import listed
from ..network import Network
from ..network.guesses import Guess
from ..runtime.arrays import Flags, Floats, Indices, Pairs

Made = TypeVar("Made")


@dataclass(eq=False)
class _Sharing:
    _made: dict[Any, Any] = field(default_factory=dict, init=False)

    def once(self, make: Callable[..., Made], *arguments: Hashable) -> Made:
        """Return ``make(self, *arguments)``, which is computed only for the first who asks."""
        if (make, arguments) not in self._made:
            self._made[make, arguments] = make(self, *arguments)
        return self._made[make, arguments]


@dataclass(eq=False)
class Prepared(_Sharing):
    """A network, with all that signals have prepared from it."""

    network: Network


@dataclass(eq=False)
class Batch(_Sharing):
    """Pairs of one layer in canonical orientation, with the passes over them that signals share."""

    prepared: Prepared
    rows: Indices
    cols: Indices
    layer: int
    blind: Flags | None = None
    """Marks the pairs that must do without their state in other layers and directions."""

    @property
    def network(self) -> Network:
        return self.prepared.network


@dataclass(frozen=True)
class Pair:
    """One pair as the user named it, for a signal to put into words."""

    network: Network
    labels: Sequence[Hashable]
    u: int
    v: int
    layer: int
    favorable: bool = True
    """Whether the signal raises the pair's odds."""

    def name(self, node: int) -> str:
        return str(self.labels[node])

    def names(self, nodes: Indices) -> str:
        return listed([self.name(node) for node in nodes[:4]], more=len(nodes) > 4)


def canonical(pairs: Sequence[Pair]) -> Pairs:
    ends = np.array([(pair.u, pair.v) for pair in pairs], np.int64)
    return pairs[0].network.space.canonical(ends[:, 0], ends[:, 1])


def _no_guesses(prepared: Prepared, slots: Indices, allowed: Flags, layer: int) -> Iterable[Guess]:
    return ()


def always(network: Network) -> bool:
    return True


@dataclass(frozen=True)
class Signal:
    """A named group of features of a pair, each as if the pair's own link were absent.

    Saved models hold the name, so a released name never changes its features.
    """

    name: str
    features: Callable[[Batch], Floats]
    """Returns a row for each pair."""
    in_words: Callable[[Pair], str]
    """Says what the signal sees. Signals that say the same are one reason."""
    applies_to: Callable[[Network], bool] = always
    pays_on: Callable[[Network], bool] = always
    """Whether a new fit should use it, where it applies."""
    guesses: Callable[[Prepared, Indices, Flags, int], Iterable[Guess]] = _no_guesses
    """Ranks partners that walks would not find; see `Fit.guesses`."""


def logarithms(values: Floats, floors: Sequence[float]) -> Floats:
    """Return log(value + floor) for each column. The floor is about the least that matters."""
    shifted = values + np.array(floors, np.float32)
    return np.log(shifted, out=shifted)
