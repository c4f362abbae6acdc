"""The weights, events and node vectors of a saved model, and where they came from."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from ..adapters import Sources
from ..network import Network, csr
from ..network.history import Events, History
from ..network.vectors import AXES, Field, Vectors
from . import labels
from .archive import Arrays, Reader, require


def encode(network: Network, sources: Sources) -> tuple[dict[str, Any], Arrays]:
    document: dict[str, Any] = {}
    arrays = {f"links/{layer}/weights": own for layer, own in enumerate(network.weights)}
    if sources.weight is not None:
        document["weight"] = labels.encode(sources.weight)
    if (history := network.history) is not None:
        name = labels.encode(sources.time)
        document["time"] = {"name": name, "expected": history.expected, "pace": history.pace}
        arrays |= {f"events/{name}": part for name, part in history.events._asdict().items()}
    if (vectors := network.vectors) is not None:
        document["features"] = {"attributes": sources.attributes}
        arrays["features/axes"] = vectors.axes
        groups = {
            "given": sources.fields,
            "counts": vectors.counts,
            "quantities": vectors.quantities,
        }
        for group, fields in groups.items():
            document["features"][group] = [
                _encode_field(field, f"features/{group}/{place}", arrays)
                for place, field in enumerate(fields)
            ]
    return document, arrays


def _encode_field(field: Field, folder: str, arrays: Arrays) -> dict[str, Any]:
    values, counted = field.values, sparse.issparse(field.values)
    if counted:
        arrays[f"{folder}/indptr"] = values.indptr.astype(np.int64)
        arrays[f"{folder}/indices"] = values.indices.astype(np.int64)
    arrays[f"{folder}/values"] = values.data if counted else values
    return {"name": field.name, "terms": field.terms, "sparse": counted, "width": values.shape[1]}


def decode(reader: Reader, network: Network) -> tuple[Network, Sources]:
    document, sources = reader.document, Sources()
    if "weight" in document:
        weights = [
            reader.floats(f"links/{layer}/weights", "f8", links.nnz)
            for layer, links in enumerate(network.layers)
        ]
        network = replace(network, weights=tuple(weights))
        sources = replace(sources, weight=labels.decode(document["weight"]))
    if "time" in document:
        network = replace(network, history=_history(reader, network))
        sources = replace(sources, time=labels.decode(document["time"]["name"]))
    if "features" in document:
        n, attributes = network.space.n_nodes, _texts(document["features"]["attributes"])
        given, counts, quantities = (
            _fields(reader, group, dtype, n)
            for group, dtype in [("given", "f8"), ("counts", "f4"), ("quantities", "f4")]
        )
        require(
            all(sparse.issparse(field.values) for field in counts)
            and all(isinstance(field.values, np.ndarray) for field in quantities),
            "its features are of the wrong kind",
        )
        axes = reader.floats("features/axes", "f4", n, AXES)
        network = replace(network, vectors=Vectors(axes, counts, quantities))
        sources = replace(sources, attributes=attributes, fields=given)
    return network, sources


def _history(reader: Reader, network: Network) -> History:
    times = reader.floats("events/times", "f8", None)
    events = Events(
        reader.integers("events/rows", "i8", len(times), below=network.space.n_nodes),
        reader.integers("events/cols", "i8", len(times), below=network.space.n_nodes),
        reader.integers("events/layers", "i8", len(times), below=len(network.layers)),
        times,
        reader.floats("events/weights", "f8", len(times)),
    )
    for layer, links in enumerate(network.layers):
        own = events.at(events.layers == layer)
        require(csr.contains(links, own.rows, own.cols).all(), "an event is not of a link")
    expected, pace = (float(reader.document["time"][key]) for key in ("expected", "pace"))
    require((np.diff(times) >= 0).all() and expected > 0 and pace >= 1, "its history is torn")
    return History(events, expected, pace)


def _fields(reader: Reader, group: str, dtype: str, n: int) -> tuple[Field, ...]:
    fields = []
    for place, entry in enumerate(reader.document["features"][group]):
        folder, width, terms = f"features/{group}/{place}", entry["width"], _texts(entry["terms"])
        require(
            type(width) is int and 0 < width < 2**31 and len(terms) in (0, width),
            f"{folder} has no such width",
        )
        if entry["sparse"]:
            data = reader.floats(f"{folder}/values", dtype, None)
            indices = reader.integers(f"{folder}/indices", "i8", len(data), below=width)
            indptr = reader.integers(f"{folder}/indptr", "i8", n + 1, below=len(data) + 1)
            rows = np.repeat(np.arange(n, dtype=np.int32), np.diff(indptr))
            values: Any = csr_array((data, (rows, indices.astype(np.int32))), shape=(n, width))
        else:
            values = reader.floats(f"{folder}/values", dtype, n, width, nan=True)
        fields.append(Field(_texts([entry["name"]])[0], values, terms))
    return tuple(fields)


def _texts(stored: Any) -> tuple[str, ...]:
    require(isinstance(stored, list) and set(map(type, stored)) <= {str}, "a name is not text")
    return tuple(stored)
