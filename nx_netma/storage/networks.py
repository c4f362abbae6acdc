"""The network of a saved model."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Covariates, Network, PairSpace, csr
from nx_netma.network.covariates import MATRIX, RECEIVER, CovariateScale
from nx_netma.network.kinds import Kinds

from . import labels
from .archive import Arrays, Reader, number, require, texts


def encode(network: Network) -> tuple[dict[str, Any], Arrays]:
    kinds, covariates = network.kinds, network.covariates
    arrays = encode_pairs("links", network.layers) | encode_pairs("missing", network.missing)
    arrays |= {
        "kinds/codes": kinds.codes,
        "kinds/joins": kinds.joins.astype(np.int8),
        "departed": np.array(network.departed, np.int64),
        "covariates/attributes": covariates.table.attributes,
        "covariates/matrices": covariates.table.matrices,
    }
    document = {
        "directed": list(map(network.is_directed, range(len(network.layers)))),
        "kinds": list(map(labels.encode, kinds.names)),
        "covariates": [
            {
                "name": labels.encode(scale.name),
                "kind": scale.formula,
                "unit": scale.unit,
                "offset": scale.offset,
                "center": scale.center,
                "categories": scale.categories,
            }
            for scale in covariates.scales
        ],
    }
    return document, arrays


def encode_pairs(folder: str, layers: tuple[csr_array, ...]) -> Arrays:
    return {
        f"{folder}/{layer}/{part}": getattr(pairs, part).astype(np.int32, copy=False)
        for layer, pairs in enumerate(layers)
        for part in ("indptr", "indices")
    }


def decode(reader: Reader, n: int) -> Network:
    directed, names = reader.document["directed"], reader.document["kinds"]
    require(isinstance(directed, list) and set(map(type, directed)) == {bool}, "it has no layers")
    require(isinstance(names, list), "its kinds are not a list")
    count, size = len(directed), max(len(names), 1)
    kinds = Kinds(
        tuple(map(labels.decode, names)),
        reader.integers("kinds/codes", "i8", n, below=size),
        reader.integers("kinds/joins", "i1", count, size, size, below=2).astype(bool),
    )
    space = PairSpace(n, any(directed), kinds.side)
    symmetric = tuple(space.directed and not own for own in directed)
    layers, missing = (decode_pairs(reader, own, directed, n) for own in ("links", "missing"))
    departed = reader.integers("departed", "i8", 3, None, below=2**31)
    require(
        (departed[:2] < 2 * departed.shape[1]).all() and (departed[2] < count).all(),
        "departed has indices out of range",
    )
    network = Network(
        space,
        layers,
        missing,
        ((),) * count,
        _covariates(reader, n),
        kinds,
        symmetric,
        departed=csr.Triples(*departed),
    )
    for layer, (links, unknown) in enumerate(zip(layers, missing, strict=True)):
        require(
            not unknown.nnz or links.multiply(unknown).nnz == 0, "a pair is both linked and missing"
        )
        for pairs in (links, unknown) if kinds.names else ():
            require(network.possible(*csr.entries(pairs), layer).all(), "it has an impossible pair")
    return network


def decode_pairs(
    reader: Reader, folder: str, directed: list[bool], n: int
) -> tuple[csr_array, ...]:
    spaces = {own: PairSpace(n, own) for own in set(directed)}
    return tuple(_pairs(reader, f"{folder}/{t}", spaces[own]) for t, own in enumerate(directed))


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
    scales = tuple(
        CovariateScale(
            labels.decode(own["name"]),
            int(number(own["kind"], 0)),
            number(own["unit"], 1e-320),
            None if own["offset"] is None else number(own["offset"]),
            number(own["center"]),
            texts(own["categories"]),
        )
        for own in reader.document["covariates"]
    )
    require(len({own.name for own in scales}) == len(scales), "two covariates have the same name")
    require(all(own.formula <= RECEIVER for own in scales), "a covariate is of an unknown kind")
    dense = [own.formula == MATRIX for own in scales]
    attributes = iter(reader.floats("covariates/attributes", "f8", dense.count(False), n, nan=True))
    matrices = iter(reader.floats("covariates/matrices", "f4", sum(dense), n, n))
    return Covariates.of(scales, [next(matrices if own else attributes) for own in dense], n)
