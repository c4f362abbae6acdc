"""The weights, events and node vectors of a saved model, and how they were read."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.inputs import Schema
from nx_netma.inputs.encoders.features import (
    QUANTILES,
    CountEncoder,
    FeatureEncoder,
    FieldEncoder,
    Projection,
    QuantityEncoder,
    VectorEncoder,
    encoder_type,
)
from nx_netma.inputs.times import FORMS, Clock
from nx_netma.network import Network, csr
from nx_netma.network.history import Events, History
from nx_netma.network.vectors import AXES, Field, Vectors

from . import labels
from .archive import Arrays, Reader, number, require, texts
from .networks import decode_pairs, encode_pairs

_NAMES = ("layer_attribute", "kind_attribute", "weight", "time")
_TEXTS = ("layers", "attributes", "vertex_names", "headers")


def encode(network: Network, schema: Schema) -> tuple[dict[str, Any], Arrays]:
    own: dict[str, Any] = {
        name: getattr(schema, name) for name in (*_TEXTS, "usual_weight", "clock")
    }
    own |= {name: _encode_name(getattr(schema, name)) for name in _NAMES} | {
        "hints": dict(schema.hints)
    }
    document: dict[str, Any] = {"schema": own}
    arrays = {f"links/{layer}/weights": values for layer, values in enumerate(network.weights)}
    arrays |= encode_pairs("listed", schema.missing)
    if (history := network.history) is not None:
        document["history"] = {
            name: float(getattr(history, name))
            for name in ("now", "horizon", "expected", "time_scale", "lifetime")
        } | {"has_backtests": history.has_backtests}
        arrays |= {f"events/{name}": part for name, part in history.events._asdict().items()}
    if (vectors := network.vectors) is not None and schema.encoder is not None:
        groups = {
            "given": schema.fields,
            "counts": vectors.counts,
            "quantities": vectors.quantities,
        }
        document["features"] = {
            group: [
                _encode_field(own, f"features/{group}/{at}", arrays)
                for at, own in enumerate(fields)
            ]
            for group, fields in groups.items()
        }
        arrays |= {"features/axes": vectors.axes} | encode_encoder(schema.encoder)
    return document, arrays


def _encode_name(name: Any) -> Any:
    return name if name is None or name is True else labels.encode(name)


def encode_encoder(encoder: FeatureEncoder) -> Arrays:
    return {
        f"encoders/{place}/{name}": array
        for place, own in enumerate([*encoder.fields, encoder.projection])
        for name, array in zip(own._fields, own, strict=True)
    }


def _encode_field(field: Field, folder: str, arrays: Arrays) -> dict[str, Any]:
    values, counted = field.values, sparse.issparse(field.values)
    if counted:
        arrays[f"{folder}/indptr"] = values.indptr.astype(np.int64)
        arrays[f"{folder}/indices"] = values.indices.astype(np.int64)
    arrays[f"{folder}/values"] = values.data if counted else values
    entry = {"name": field.name, "terms": field.terms, "prose": field.prose}
    return entry | {"sparse": counted, "width": values.shape[1]}


def decode(reader: Reader, network: Network) -> tuple[Network, Schema]:
    document, schema = reader.document, _schema(reader, network)
    if schema.weight is not None:
        weights = [
            reader.floats(f"links/{layer}/weights", "f8", links.nnz)
            for layer, links in enumerate(network.layers)
        ]
        network = replace(network, weights=tuple(weights))
    if schema.time is not None:
        require(schema.clock is not None, "its times have no clock")
        network = replace(network, history=_history(reader, network))
    if "features" in document:
        n = network.space.n_nodes
        given, counts, quantities = (
            decode_fields(reader, group, dtype, n)
            for group, dtype in [("given", "f8"), ("counts", "f4"), ("quantities", "f4")]
        )
        require(
            all(sparse.issparse(field.values) for field in counts)
            and all(isinstance(field.values, np.ndarray) for field in quantities),
            "its features are of the wrong kind",
        )
        axes = reader.floats("features/axes", "f4", n, AXES)
        network = replace(network, vectors=Vectors(axes, counts, quantities))
        schema = replace(schema, fields=given, encoder=_encoder(reader, given))
    return network, schema


def _schema(reader: Reader, network: Network) -> Schema:
    stored, count = reader.document["schema"], len(network.layers)
    found: dict[str, Any] = {name: texts(stored[name]) for name in _TEXTS}
    for name in _NAMES:
        own = stored[name]
        found[name] = own if own is None or own is True else labels.decode(own)
    require(
        len(set(found["layers"])) == len(found["layers"]) == count, "its layers lack distinct names"
    )
    require(
        len(found["headers"]) in (0, 2) and isinstance(stored["hints"], dict), "its schema is torn"
    )
    if stored["clock"] is not None:
        form, origin, seconds = stored["clock"]
        require(
            form in FORMS and (origin is None or np.isfinite(number(origin))),
            "its clock is unknown",
        )
        found["clock"] = Clock(form, origin, number(seconds, 0))
    listed = decode_pairs(reader, "listed", reader.document["directed"], network.space.n_nodes)
    return Schema(
        missing=listed, usual_weight=number(stored["usual_weight"]), hints=stored["hints"], **found
    )


def _encoder(reader: Reader, fields: tuple[Field, ...]) -> FeatureEncoder:
    def projection(folder: str, width: int | None) -> Projection:
        components = reader.floats(f"{folder}/components", "f4", width, AXES)
        return Projection(components, reader.floats(f"{folder}/center", "f4", AXES))

    found: list[FieldEncoder] = []
    for place, field in enumerate(fields):
        folder, width, kind = f"encoders/{place}", field.values.shape[1], encoder_type(field)
        if kind is CountEncoder:
            found.append(CountEncoder(reader.floats(f"{folder}/idf", "f8", None)))
            continue
        moments = reader.floats(f"{folder}/moments", "f8", 2, width)
        require((moments[1] > 0).all(), f"{folder} has no scale")
        if kind is VectorEncoder:
            found.append(VectorEncoder(moments, *projection(folder, width)))
        else:
            found.append(
                QuantityEncoder(
                    moments, reader.floats(f"{folder}/quantiles", "f8", width, QUANTILES)
                )
            )
    return FeatureEncoder(tuple(found), projection(f"encoders/{len(fields)}", None))


def _history(reader: Reader, network: Network) -> History:
    times = reader.floats("events/times", "f8", None)
    events = Events(
        reader.integers("events/rows", "i8", len(times), below=network.space.n_nodes),
        reader.integers("events/cols", "i8", len(times), below=network.space.n_nodes),
        reader.integers("events/layers", "i8", len(times), below=len(network.layers)),
        times,
        reader.floats("events/weights", "f8", len(times)),
    )
    require(csr.each_contains(network.layers, *events[:3]).all(), "an event is not of a link")
    require(
        (np.diff(times) >= 0).all() and len(times) and times[-1] > times[0], "its history is torn"
    )
    stored = reader.document["history"]
    least = {"now": times[-1], "horizon": 1e-300, "expected": 1e-300, "time_scale": 1}
    now, horizon, expected, scale = (number(stored[name], own) for name, own in least.items())
    lifetime = number(stored["lifetime"], 0.01)
    return History(events, now, horizon, expected, scale, bool(stored["has_backtests"]), lifetime)


def decode_fields(reader: Reader, group: str, dtype: str, n: int) -> tuple[Field, ...]:
    fields = []
    for place, entry in enumerate(reader.document["features"][group]):
        folder, width, terms = f"features/{group}/{place}", entry["width"], texts(entry["terms"])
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
        fields.append(Field(texts([entry["name"]])[0], values, terms, bool(entry["prose"])))
    return tuple(fields)
