"""What a signal is, and what it is given."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from nx_netma.network import Network, csr
from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.runtime.sharing import Sharing
from nx_netma.search.proposals import Request
from nx_netma.specification import Specification


@dataclass(eq=False)
class Prepared(Sharing):
    """A network, with all that signals have prepared from it through `once`."""

    network: Network
    spec: Specification
    choices: dict[str, float] = field(default_factory=dict)
    """What signals chose by the size of the fitted network. A model keeps these for any other."""
    kept: dict[str, Floats] = field(default_factory=dict)
    """Arrays from a saved model of this very network, which spare a signal some slow work."""

    def chosen(self, name: str, choose: Callable[[], float]) -> float:
        """Return the choice of this name, and call `choose` only if it has not been made yet.

        Saved models hold the names, so these never change. The value may come from a file, so the
        caller must make sure that it is in range.
        """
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

    def linked(self) -> Flags:
        """Mark the pairs that the batch's layer links."""
        return csr.contains(self.network.layers[self.layer], self.rows, self.cols)


Proposer = Callable[[Prepared, Request], Iterable[Pairs]]
"""Yields pairs of a place in the request's nodes and a partner for that node.

A proposer says how many partners it proposes to each node for a list of ten, and the request scales
that number for other lists. More proposals make the search slower, and fewer make it miss more of
the best pairs. They enter no feature, so they are free to change.
"""


def no_proposals(prepared: Prepared, request: Request) -> Iterable[Pairs]:
    return ()


def always_applies(network: Network) -> bool:
    return True


def has_several_layers(network: Network) -> bool:
    return len(network.layers) > 1


def always_pays(network: Network, spec: Specification) -> bool:
    return True


def pays_if_separable(network: Network, spec: Specification) -> bool:
    """The test for a signal that prepares something for every node in every layer."""
    return spec.separable


def pays_unless_separable(network: Network, spec: Specification) -> bool:
    """The test for a signal that stands in for those that prepare something in every layer."""
    return not spec.separable


@dataclass(frozen=True)
class Signal:
    """A named group of features of a pair, each as if the pair's own link were absent.

    Saved models hold the name, so a released name never changes its features.
    """

    name: str
    features: Callable[[Batch], Floats]
    """Returns an array with a row for each pair and a column for each feature."""
    applies_to: Callable[[Network], bool] = always_applies
    """Whether the network has what the signal is computed from."""
    pays_on: Callable[[Network, Specification], bool] = always_pays
    """Whether a new fit should use it, where it applies."""
    propose: Proposer = no_proposals
    """Yields the pairs whose probability it may raise, for the approximate search."""
    topics: Callable[[Network], Sequence[Hashable]] | None = None
    """What each feature is about, in an explanation. By default all are about `name`."""


def logarithms(values: Floats, floors: Sequence[float]) -> Floats:
    """Return log(value + floor), with a floor for each column: about the least that matters."""
    shifted = values + np.array(floors, np.float32)
    return np.log(shifted, out=shifted)
