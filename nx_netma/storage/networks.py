"""The network of a saved model: its links, missing pairs, kinds of node and covariates.

Its weights, events and node vectors are in `evidence`.
"""

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import Covariates, Network, PairSpace, csr
from nx_netma.network.covariates import MATRIX, RECEIVER, CovariateScale
from nx_netma.network.kinds import Kinds

from . import labels
from .archive import Arrays, Document, Reader, checked_number, checked_texts, require

INDEX_LIMIT = 2**31
"""Sparse arrays index their rows and columns in int32."""

_LEAST_UNIT = 1e-320
"""A covariate's unit must be above 0, but it is as small as the user's values, which may be
subnormal."""

_LAST_FORMULA = RECEIVER
"""The formulas of covariates are numbered from 0 to this one."""


def encode(network: Network) -> tuple[Document, Arrays]:
    covariates = network.covariates
    document = {
        "directed": [network.is_directed(layer) for layer in range(len(network.layers))],
        "kinds": [labels.encode(name) for name in network.kinds.names],
        "covariates": [_encode_scale(scale) for scale in covariates.scales],
    }
    arrays = {
        **encode_pairs("links", network.layers),
        **encode_pairs("missing", network.missing),
        "kinds/codes": network.kinds.codes,
        "kinds/joins": network.kinds.joins.astype(np.int8),
        "departed": np.array(network.departed, np.int64),
        "covariates/attributes": covariates.table.attributes,
        "covariates/matrices": covariates.table.matrices,
    }
    return document, arrays


def encode_pairs(folder: str, layers: tuple[csr_array, ...]) -> Arrays:
    """Return the CSR arrays of a set of pairs in each layer."""
    arrays = {}
    for layer, pairs in enumerate(layers):
        arrays[f"{folder}/{layer}/indptr"] = pairs.indptr.astype(np.int32, copy=False)
        arrays[f"{folder}/{layer}/indices"] = pairs.indices.astype(np.int32, copy=False)
    return arrays


def _encode_scale(scale: CovariateScale) -> Document:
    return {
        "name": labels.encode(scale.name),
        "kind": scale.formula,
        "unit": scale.unit,
        "offset": scale.offset,
        "center": scale.center,
        "categories": scale.categories,
    }


def decode(reader: Reader, n_nodes: int) -> Network:
    directed_layers = reader.document["directed"]
    require(
        isinstance(directed_layers, list) and set(map(type, directed_layers)) == {bool},
        "it has no layers",
    )
    n_layers = len(directed_layers)
    kinds = _decode_kinds(reader, n_nodes, n_layers)
    space = PairSpace(n_nodes, any(directed_layers), kinds.side)
    layers = decode_pairs(reader, "links", n_nodes)
    missing = decode_pairs(reader, "missing", n_nodes)
    departed = _decode_departed(reader, n_layers)
    network = Network(
        space=space,
        layers=layers,
        missing=missing,
        masks=((),) * n_layers,
        covariates=_decode_covariates(reader, n_nodes),
        kinds=kinds,
        symmetric=tuple(space.directed and not directed for directed in directed_layers),
        departed=departed,
    )
    for layer in range(n_layers):
        _check_layer(network, layer)
    return network


def _check_layer(network: Network, layer: int) -> None:
    """Refuse a layer whose links, missing pairs and kinds contradict one another."""
    links = network.layers[layer]
    missing = network.missing[layer]
    if missing.nnz:
        require(links.multiply(missing).nnz == 0, "a pair is both linked and missing")
    if network.kinds.names:
        for pairs in (links, missing):
            rows, cols = csr.entries(pairs)
            require(network.possible(rows, cols, layer).all(), "it has an impossible pair")


def _decode_kinds(reader: Reader, n_nodes: int, n_layers: int) -> Kinds:
    stored_names = reader.document["kinds"]
    require(isinstance(stored_names, list), "its kinds are not a list")
    names = tuple(map(labels.decode, stored_names))
    n_kinds = max(len(names), 1)  # Nodes without kinds all have the code 0.
    codes = reader.integers("kinds/codes", "i8", n_nodes, below=n_kinds)
    joins = reader.integers("kinds/joins", "i1", n_layers, n_kinds, n_kinds, below=2)
    return Kinds(names, codes, joins.astype(bool))


def _decode_departed(reader: Reader, n_layers: int) -> csr.Triples:
    """Return the links among the nodes that an update left behind."""
    n_parts = len(csr.Triples._fields)
    rows, cols, layers = reader.integers("departed", "i8", n_parts, None, below=INDEX_LIMIT)
    # These nodes have numbers of their own, and each link can bring at most two of them.
    most_nodes = 2 * len(rows)
    require(
        (rows < most_nodes).all() and (cols < most_nodes).all() and (layers < n_layers).all(),
        "departed has indices out of range",
    )
    return csr.Triples(rows, cols, layers)


def decode_pairs(reader: Reader, folder: str, n_nodes: int) -> tuple[csr_array, ...]:
    """Return a set of pairs for each layer, as an N×N array that marks them."""
    directed_layers = reader.document["directed"]
    spaces = {directed: PairSpace(n_nodes, directed) for directed in set(directed_layers)}
    return tuple(
        _decode_adjacency(reader, f"{folder}/{layer}", spaces[directed])
        for layer, directed in enumerate(directed_layers)
    )


def _decode_adjacency(reader: Reader, folder: str, space: PairSpace) -> csr_array:
    indices = reader.integers(f"{folder}/indices", "i4", None, below=space.n_nodes)
    indptr = reader.integers(f"{folder}/indptr", "i4", space.n_nodes + 1, below=len(indices) + 1)
    row_lengths = np.diff(indptr)
    require(
        indptr[0] == 0 and indptr[-1] == len(indices) and (row_lengths >= 0).all(),
        f"{folder} is torn",
    )
    # Kernels check no bounds and rely on sorted, symmetric rows, so they get a rebuilt array.
    adjacency = space.adjacency(np.repeat(np.arange(space.n_nodes), row_lengths), indices)
    require(
        np.array_equal(adjacency.indptr, indptr) and np.array_equal(adjacency.indices, indices),
        f"{folder} is not a set of possible pairs",
    )
    return adjacency


def _decode_covariates(reader: Reader, n_nodes: int) -> Covariates:
    entries = reader.document["covariates"]
    require(isinstance(entries, list), "its covariates are not a list")
    scales = tuple(map(_decode_scale, entries))
    names = {scale.name for scale in scales}
    require(len(names) == len(scales), "two covariates have the same name")
    formulas = [scale.formula for scale in scales]
    require(max(formulas, default=0) <= _LAST_FORMULA, "a covariate is of an unknown kind")

    # A covariate takes the next of the matrices, or else the next row of node attributes.
    n_matrices = formulas.count(MATRIX)
    n_attributes = len(formulas) - n_matrices
    attributes = iter(
        reader.floats("covariates/attributes", "f8", n_attributes, n_nodes, allow_nan=True)
    )
    matrices = iter(reader.floats("covariates/matrices", "f4", n_matrices, n_nodes, n_nodes))
    values = [next(matrices) if formula == MATRIX else next(attributes) for formula in formulas]
    return Covariates.of(scales, values, n_nodes)


def _decode_scale(entry: Document) -> CovariateScale:
    return CovariateScale(
        name=labels.decode(entry["name"]),
        formula=int(checked_number(entry["kind"], least=0)),
        unit=checked_number(entry["unit"], least=_LEAST_UNIT),
        offset=None if entry["offset"] is None else checked_number(entry["offset"]),
        center=checked_number(entry["center"]),
        categories=checked_texts(entry["categories"]),
    )
