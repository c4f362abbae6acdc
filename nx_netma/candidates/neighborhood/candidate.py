"""The neighborhood model as a candidate."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nx_netma.candidates.naming import call_name
from nx_netma.candidates.protocol import fit_together
from nx_netma.network import Network
from nx_netma.specification import Specification

from .neighborhood_fit import NeighborhoodFit


@dataclass(frozen=True)
class Neighborhood:
    """Logistic regression, with a small hidden layer, on the structure around a pair.

    The features are common neighbors, paths of length three, shortest paths, a ridge regression of
    each node's links on those of the others, and each end's degree, clustering and component. Each
    is computed as if the pair's own link were absent. Directions, layers, covariates, weights,
    times and node vectors add more.

    Examples
    --------
    >>> model = nm.fit(nx.les_miserables_graph(), candidates=[nm.Neighborhood()])
    >>> model.weights
    {'Neighborhood()': 1.0}
    """

    @property
    def name(self) -> str:
        return call_name(self)

    def fit(self, network: Network, rng: np.random.Generator) -> NeighborhoodFit:
        """Compute the features of a sample of pairs, and regress the pairs' states on them.

        Parameters
        ----------
        network : Network
            The training links, as described in `Candidate.fit`. It is not changed.
        rng : numpy.random.Generator
            Draws the pairs to learn from, and the starts of the regression.

        Returns
        -------
        predict : callable
            A function from ``(rows, cols, layer)`` to an array with a probability for each pair.
        """
        return NeighborhoodFit.of(network, Specification.of(network), rng)


@fit_together.register
def _fit_as_specified(
    first: Neighborhood,
    family: Sequence[Neighborhood],
    network: Network,
    spec: Specification,
    rng: np.random.Generator,
    starts: Sequence[NeighborhoodFit],
) -> list[NeighborhoodFit]:
    """Fit the family's one member under the model's `spec`, which `fit` is not given."""
    overrides_fit = type(first).fit is not Neighborhood.fit
    if overrides_fit:  # A user's subclass must have its own method called.
        return [first.fit(network, rng)]
    return [NeighborhoodFit.of(network, spec, rng)]
