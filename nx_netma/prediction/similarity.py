"""How alike two nodes are: by the partners that they share, and by their latent positions."""

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.network import Network
from nx_netma.network.vectors import unit_rows
from nx_netma.runtime.arrays import Floats

_WEIGHT_OF_POSITIONS = 0.4
"""The positions' share of the mean. Shared partners are the more direct evidence, but only the
positions can rank the many nodes that share none. docs/accuracy.md measures the mean on Cora."""

_LEAST_LENGTH = 1e-9
"""Keeps the empty row of a node without partners from being divided by 0."""


class Similarity:
    """A weighted mean of two cosines: between two nodes' links, and between their positions.

    If `layer` is None, the links of all layers count. Without `positions`, only the links do.
    """

    def __init__(self, network: Network, layer: int | None, positions: Floats | None) -> None:
        self._partners = _weighted_unit_rows(_partners_of_each_node(network, layer))
        self._partners_transposed = self._partners.T.tocsr()
        self._directions = None
        if positions is not None:
            self._directions, _ = unit_rows(positions)

    def __call__(self, node: int) -> Floats:
        """Return the node's similarity to every node, between −1 and 1."""
        [similarities] = (self._partners[[node]] @ self._partners_transposed).toarray()
        if self._directions is not None:
            by_positions = self._directions @ self._directions[node]
            similarities += _WEIGHT_OF_POSITIONS * (by_positions - similarities)
        return similarities.clip(-1, 1)


def _partners_of_each_node(network: Network, layer: int | None) -> csr_array:
    """Return a row for each node, with a column for each layer, direction and partner."""
    layers = range(len(network.layers)) if layer is None else [layer]
    blocks = [network.layers[index] for index in layers]
    blocks += [network.layers[index].T for index in layers if network.is_directed(index)]
    if network.space.side is None and layer is not None:
        # Each node counts as its own partner, so that linked nodes are alike as well.
        identity = sparse.identity(network.space.n_nodes, format="csr")
        blocks = [block + identity for block in blocks]
    return csr_array(sparse.hstack(blocks, format="csr"))


def _weighted_unit_rows(partners: csr_array) -> csr_array:
    """Return the rows with busy partners discounted, at length 1 and without the empty columns.

    To share a busy partner says less. So a partner that d nodes have adds 1 / log(d + 1) to the
    product of two rows, much as in the Adamic–Adar index.
    """
    _, columns = np.unique(partners.indices, return_inverse=True)
    degrees = np.bincount(columns)
    values = 1 / np.sqrt(np.log(degrees + 1.0))[columns]
    shape = partners.shape[0], len(degrees)
    weighted = csr_array((values, columns, partners.indptr), shape=shape)
    lengths = np.sqrt(weighted.multiply(weighted).sum(axis=1)).clip(_LEAST_LENGTH)
    return csr_array(weighted.multiply(1 / lengths[:, None]))
