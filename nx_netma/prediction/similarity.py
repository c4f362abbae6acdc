"""How alike two nodes are: by the partners that they share, and by their latent positions."""

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.network import Network
from nx_netma.network.vectors import unit_rows
from nx_netma.runtime.arrays import Floats

_OF_POSITIONS = 0.4


class Similarity:
    """A weighted mean of two cosines, between −1 and 1."""

    def __init__(self, network: Network, layer: int | None, positions: Floats | None) -> None:
        """For None, all layers count."""
        layers = range(len(network.layers)) if layer is None else [layer]
        parts = [network.layers[t] for t in layers]
        parts += [network.layers[t].T for t in layers if network.is_directed(t)]
        if network.space.side is None and layer is not None:  # Linked nodes are alike as well.
            parts = [own + sparse.identity(own.shape[0], format="csr") for own in parts]
        rows = csr_array(sparse.hstack(parts, format="csr"))
        columns = np.unique(rows.indices, return_inverse=True)[1]
        # To share a busy partner says less.
        values = 1 / np.sqrt(np.log(np.bincount(columns) + 1.0))[columns]
        rows = csr_array((values, columns, rows.indptr), shape=(rows.shape[0], len(columns)))
        lengths = np.sqrt(rows.multiply(rows).sum(axis=1)).clip(1e-9)
        self._rows = csr_array(rows.multiply(1 / lengths[:, None]))
        self._columns = self._rows.T.tocsr()
        self._positions = None if positions is None else unit_rows(positions)[0]

    def __call__(self, node: int) -> Floats:
        """Return the node's similarity to every node."""
        found = (self._rows[[node]] @ self._columns).toarray()[0]
        if self._positions is not None:
            found += _OF_POSITIONS * (self._positions @ self._positions[node] - found)
        return found.clip(-1, 1)
