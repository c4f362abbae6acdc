"""The network of a saved model."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..network import Covariates, Network, PairSpace
from ..network.covariates import MATRIX, CovariateTable
from . import labels
from .archive import Arrays, Reader, require


def encode(network: Network) -> tuple[dict[str, Any], Arrays]:
    space, covariates = network.space, network.covariates
    arrays: Arrays = {} if space.side is None else {"side": space.side.astype(np.int8)}
    for kind, layers in [("links", network.layers), ("missing", network.missing)]:
        for layer, pairs in enumerate(layers):
            arrays[f"{kind}/{layer}/indptr"] = pairs.indptr
            arrays[f"{kind}/{layer}/indices"] = pairs.indices
    for name in ("kinds", "centers", "attributes", "matrices"):
        arrays[f"covariates/{name}"] = getattr(covariates.table, name)
    arrays["covariates/scales"] = covariates.scales
    document = {
        "directed": space.directed,
        "bipartite": space.side is not None,
        "layers": len(network.layers),
        "covariates": [labels.encode(name) for name in covariates.names],
    }
    return document, arrays


def decode(reader: Reader, n: int) -> Network:
    directed, bipartite, count = (
        reader.document[key] for key in ("directed", "bipartite", "layers")
    )
    require(type(directed) is type(bipartite) is bool, "its kind of graph is unknown")
    require(type(count) is int and count > 0, "it has no layers")
    side = reader.integers("side", "i1", n, below=2).astype(bool) if bipartite else None
    space = PairSpace(n, directed, side)
    layers, missing = (
        tuple(_pairs(reader, f"{kind}/{layer}", space) for layer in range(count))
        for kind in ("links", "missing")
    )
    for links, unknown in zip(layers, missing, strict=True):
        require(links.multiply(unknown).nnz == 0, "a pair is both linked and missing")
    return Network(space, layers, missing, ((),) * count, _covariates(reader, n))


def _pairs(reader: Reader, name: str, space: PairSpace) -> csr_array:
    indices = reader.integers(f"{name}/indices", "i4", None, below=space.n_nodes)
    indptr = reader.integers(f"{name}/indptr", "i4", space.n_nodes + 1, below=len(indices) + 1)
    lengths = np.diff(indptr)
    require(
        indptr[0] == 0 and indptr[-1] == len(indices) and (lengths >= 0).all(), f"{name} is torn"
    )
    # Kernels check no bounds and rely on sorted, symmetric rows, so they get a rebuilt array.
    pairs = space.adjacency(np.repeat(np.arange(space.n_nodes), lengths), indices)
    require(
        np.array_equal(pairs.indptr, indptr) and np.array_equal(pairs.indices, indices),
        f"{name} is not a set of possible pairs",
    )
    return pairs


def _covariates(reader: Reader, n: int) -> Covariates:
    require(isinstance(reader.document["covariates"], list), "its covariates are not a list")
    names = tuple(map(labels.decode, reader.document["covariates"]))
    require(len(set(names)) == len(names), "two covariates have the same name")
    kinds = reader.integers("covariates/kinds", "i8", len(names), below=MATRIX + 1)
    dense = kinds == MATRIX
    table = CovariateTable(
        kinds,
        np.where(dense, np.cumsum(dense), np.cumsum(~dense)) - 1,
        reader.floats("covariates/centers", "f8", len(names)),
        reader.floats("covariates/attributes", "f8", np.sum(~dense), n, nan=True),
        reader.floats("covariates/matrices", "f4", np.sum(dense), n, n),
    )
    scales = reader.floats("covariates/scales", "f8", len(names))
    require((scales > 0).all(), "a covariate has no scale")
    return Covariates(names, scales, table)
