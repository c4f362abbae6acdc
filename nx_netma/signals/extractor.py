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
    """A network, prepared for computing these signals for any of its pairs."""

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
        self.prepared = Prepared(network, spec, dict(choices or {}), dict(kept or {}))
        self._ordinary: dict[int, Floats] = {}
        # An empty batch makes each signal prepare all it needs, so threads later only read.
        nothing = np.empty(0, np.int64)
        for layer in range(len(network.layers) if spec.separable else 1):
            checkpoint()
            batch = self.batch(nothing, nothing, layer)
            widths = [signal.features(batch).shape[1] for signal in self.signals]
        self.topics: list[Hashable] = []
        for signal, width in zip(self.signals, widths, strict=True):
            self.topics += signal.topics(network) if signal.topics else [signal.name] * width
        self.width = sum(widths)

    def on(self, network: Network) -> "Extractor":
        """Return the same signals, with the same choices, on another version of the network."""
        if network is self.network:
            return self
        return Extractor(network, self.spec, self.signals, self.prepared.choices)

    def batch(self, rows: Indices, cols: Indices, layer: int) -> Batch:
        return Batch(self.prepared, *csr.as_pairs(rows, cols), layer)

    def ordinary(self, layer: int) -> Floats:
        """Return the features of an ordinary pair: the medians over a sample."""
        if layer not in self._ordinary:
            rows, cols = ordinary_pairs(self.network, layer)
            self._ordinary[layer] = np.median(self.of(self.batch(rows, cols, layer)), axis=0)
        return self._ordinary[layer]

    def of(self, batch: Batch) -> Floats:
        """Return a row for each pair."""
        parts = [signal.features(batch) for signal in self.signals]
        return np.concatenate(
            parts, axis=1, out=np.empty((len(batch.rows), self.width), np.float32)
        )
