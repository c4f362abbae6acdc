"""The features of a list of signals, side by side. Nothing else counts columns."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from nx_netma.network import Network, csr
from nx_netma.network.sampling import ordinary_pairs
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.runtime.parallel import checkpoint
from nx_netma.specification import Specification

from .signal import Batch, Prepared, Signal


class Extractor:
    """A network, prepared for computing these signals for any of its pairs.

    `choices` and `kept` come from an earlier fit or a saved model; see `Prepared`.
    """

    width: int
    """The number of features of all signals together."""
    topics: list[Hashable]
    """What each feature is about, in an explanation."""

    def __init__(
        self,
        network: Network,
        spec: Specification,
        signals: Sequence[Signal],
        choices: Mapping[str, float] | None = None,
        kept: Mapping[str, Floats] | None = None,
    ) -> None:
        self.network = network
        self.spec = spec
        self.signals = tuple(signals)
        self.prepared = Prepared(network, spec, choices=dict(choices or {}), kept=dict(kept or {}))
        self._ordinary_by_layer: dict[int, Floats] = {}

        widths = self._prepare_signals()
        self.width = sum(widths)
        self.topics = []
        for signal, width in zip(self.signals, widths, strict=True):
            if signal.topics is None:
                self.topics += [signal.name] * width
            else:
                self.topics += signal.topics(network)

    def on(self, network: Network) -> "Extractor":
        """Return the same signals, with the same choices, on another version of the network."""
        if network is self.network:
            return self
        return Extractor(network, self.spec, self.signals, choices=self.prepared.choices)

    def batch(self, rows: Indices, cols: Indices, layer: int) -> Batch:
        """Return these pairs, which must be in canonical orientation, as signals take them."""
        rows, cols = csr.as_pairs(rows, cols)
        return Batch(self.prepared, rows, cols, layer)

    def of(self, batch: Batch) -> Floats:
        """Return the features of a batch, as a float32 array of shape (pairs, `width`)."""
        blocks = [signal.features(batch) for signal in self.signals]
        features = np.empty((len(batch.rows), self.width), np.float32)
        return np.concatenate(blocks, axis=1, out=features)

    def ordinary_features(self, layer: int) -> Floats:
        """Return the features of an ordinary pair: the medians over a sample of all pairs."""
        if layer not in self._ordinary_by_layer:
            rows, cols = ordinary_pairs(self.network, layer)
            features = self.of(self.batch(rows, cols, layer))
            self._ordinary_by_layer[layer] = np.median(features, axis=0)
        return self._ordinary_by_layer[layer]

    def _prepare_signals(self) -> list[int]:
        """Make each signal prepare all that it needs, and return its number of features.

        An empty batch does both. Threads that ask for features afterwards then only read.
        """
        no_nodes = np.empty(0, np.int64)
        # Where layers are treated as relations, one preparation serves them all.
        n_preparations = len(self.network.layers) if self.spec.separable else 1
        for layer in range(n_preparations):
            checkpoint()
            empty_batch = self.batch(no_nodes, no_nodes, layer)
            widths = [signal.features(empty_batch).shape[1] for signal in self.signals]
        return widths
