"""The features of pairs in a network, with its directions, layers and covariates."""

import numpy as np

from ...network import Network, csr
from ...runtime.arrays import Floats, Indices
from .rehearsal import missing_shares
from .view import FLOORS, View


class Features:
    """A network, prepared for computing the features of its pairs.

    No feature of a pair depends on the pair's own state in the layer that is asked about.
    """

    def __init__(self, network: Network) -> None:
        self.network, space = network, network.space
        self._own = [View(space.cover(links)) for links in network.layers]
        self._unknown = [missing_shares(network, layer) for layer in range(len(self._own))]
        # Several layers, or two directions, are also seen as one undirected graph.
        self._union = View(network.union()) if len(self._own) > 1 or space.directed else None
        self._incoming = [
            csr.pattern(links.T.tocsr()) for links in network.layers if space.directed
        ]

    def of(self, rows: Indices, cols: Indices, layer: int, echoes: Floats | None = None) -> Floats:
        """Return a row for each pair, with `echoes` in the place of the true ones if given."""
        space = self.network.space
        ordered = len(space.groups()) > 1
        parts = [_logarithms(self._own[layer].features(*space.slots(rows, cols), ordered=ordered))]
        if self._union is not None:
            parts.append(_logarithms(self._union.features(rows, cols, ordered=ordered)))
            echoes = self.echoes(rows, cols, layer) if echoes is None else echoes
            known = echoes == 1
            parts += [known, np.isnan(echoes), np.log1p(known.sum(axis=1, keepdims=True))]
        if space.directed:
            parts.append(self._directed(rows, cols, layer))
        if any(missing.nnz for missing in self.network.missing):
            ends = self._unknown[layer][rows], self._unknown[layer][cols]
            parts.append(np.column_stack([np.minimum(*ends), np.maximum(*ends)]))
        if self.network.covariates:
            parts.append(self.network.covariates.of(rows, cols).T)
        return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1, dtype=np.float32)

    def echoes(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return each pair's state in the other layers and reversed: 1, 0 or NaN if unobserved."""
        network = self.network
        layers = range(len(network.layers))
        others = [(rows, cols, t) for t in layers if t != layer]
        others += [(cols, rows, t) for t in layers if network.directed]
        states = np.empty((len(rows), len(others)), np.float32)
        for column, other in enumerate(others):
            states[:, column] = np.where(network.observed(*other), network.linked(*other), np.nan)
        return states

    def _directed(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """The four kinds of two-step path, and the two degrees that the slots do not show."""
        outgoing, incoming = self.network.layers[layer], self._incoming[layer]
        sent, received = csr.degrees(outgoing), csr.degrees(incoming)
        weights = 1 / np.sqrt((sent + received).clip(1))
        paths = [
            np.log(csr.shared(first, second, (rows, cols), weights) + 0.05)
            for first in (outgoing, incoming)
            for second in (outgoing, incoming)
        ]
        return np.column_stack([*paths, np.log(received[rows] + 0.5), np.log(sent[cols] + 0.5)])


def _logarithms(features: Floats) -> Floats:
    features += FLOORS
    return np.log(features, out=features)
