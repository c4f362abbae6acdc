"""The features of a list of signals, side by side. Nothing else counts columns."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from ..network import Network, csr
from ..network.sampling import ordinary_pairs
from ..runtime.arrays import Flags, Floats, Indices
from ..runtime.parallel import checkpoint
from .signal import Batch, Prepared, Signal


class Features:
    """A network, prepared for computing these signals for any of its pairs."""

    def __init__(self, network: Network, signals: Sequence[Signal]) -> None:
        self.network, self.signals = network, tuple(signals)
        self.prepared = Prepared(network)
        self._ordinary: dict[int, Floats] = {}
        # An empty batch makes each signal prepare all it needs, so threads later only read.
        nothing = np.empty(0, np.int64)
        for layer in range(len(network.layers)):
            checkpoint()
            batch = self.batch(nothing, nothing, layer)
            widths = [signal.features(batch).shape[1] for signal in self.signals]
        self.columns = [slice(*ends) for ends in pairwise(accumulate(widths, initial=0))]
        self.width = sum(widths)

    def batch(self, rows: Indices, cols: Indices, layer: int, blind: Flags | None = None) -> Batch:
        return Batch(self.prepared, *csr.as_pairs(rows, cols), layer, blind)

    def ordinary(self, layer: int) -> Floats:
        """Return the features of an ordinary pair: the medians over a sample."""
        if layer not in self._ordinary:
            rows, cols = ordinary_pairs(self.network.space)
            self._ordinary[layer] = np.median(self.of(self.batch(rows, cols, layer)), axis=0)
        return self._ordinary[layer]

    def of(self, batch: Batch) -> Floats:
        """Return a row for each pair."""
        parts = [signal.features(batch) for signal in self.signals]
        return np.concatenate(
            parts, axis=1, out=np.empty((len(batch.rows), self.width), np.float32)
        )
