"""What a signal is, and what it is given."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.runtime.sharing import Sharing
from nx_netma.search.proposals import Request
from nx_netma.specification import Specification


@dataclass(eq=False)
class Prepared(Sharing):
    """A network, with all that signals have prepared from it."""

    network: Network
    spec: Specification
    choices: dict[str, float] = field(default_factory=dict)
    """What signals chose by the size of the fitted network. A model keeps these for any other."""
    kept: dict[str, Floats] = field(default_factory=dict)
    """Arrays from a saved model of this very network, which spare a signal some slow work."""

    def chosen(self, name: str, choose: Callable[[], float]) -> float:
        if name not in self.choices:
            self.choices[name] = float(choose())
        return self.choices[name]


@dataclass(eq=False)
class Batch(Sharing):
    """Pairs of one layer in canonical orientation, with the passes over them that signals share."""

    prepared: Prepared
    rows: Indices
    cols: Indices
    layer: int

    @property
    def network(self) -> Network:
        return self.prepared.network

    @property
    def spec(self) -> Specification:
        return self.prepared.spec


Proposer = Callable[[Prepared, Request], Iterable[Pairs]]


def nothing(prepared: Prepared, request: Request) -> Iterable[Pairs]:
    return ()


def always(network: Network) -> bool:
    return True


def always_pays(network: Network, spec: Specification) -> bool:
    return True


def by_layer(network: Network, spec: Specification) -> bool:
    """For signals that prepare something of every node in every layer."""
    return spec.separable


def not_by_layer(network: Network, spec: Specification) -> bool:
    """For signals that stand in for those."""
    return not spec.separable


@dataclass(frozen=True)
class Signal:
    """A named group of features of a pair, each as if the pair's own link were absent.

    Saved models hold the name, so a released name never changes its features.
    """

    name: str
    features: Callable[[Batch], Floats]
    """Returns a row for each pair."""
    applies_to: Callable[[Network], bool] = always
    pays_on: Callable[[Network, Specification], bool] = always_pays
    """Whether a new fit should use it, where it applies."""
    propose: Proposer = nothing
    """Yields the pairs whose probability it may raise, for the approximate search."""
    topics: Callable[[Network], Sequence[Hashable]] | None = None
    """What each feature is about, in an explanation. By default all are about `name`."""


def logarithms(values: Floats, floors: Sequence[float]) -> Floats:
    """Return log(value + floor) for each column. The floor is about the least that matters."""
    shifted = values + np.array(floors, np.float32)
    return np.log(shifted, out=shifted)
