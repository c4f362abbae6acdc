"""What a saved model may know beyond its links: their weights, their events, and node vectors.

The schema says which of these a model has, so it is saved and loaded with them.
"""

from dataclasses import replace

import numpy as np

from nx_netma.inputs import Schema
from nx_netma.network import Network, csr
from nx_netma.network.history import Events, History

from . import features, schemas
from .archive import LEAST_POSITIVE, Arrays, Document, Reader, checked_number, require

_LEAST_LIFETIME = 0.01
"""Ages are divided by the lifetime. This bound is far below the shortest that a fit chooses."""


def encode(network: Network, schema: Schema) -> tuple[Document, Arrays]:
    document: Document = {}
    arrays = {f"links/{layer}/weights": weights for layer, weights in enumerate(network.weights)}
    document["schema"], schema_arrays = schemas.encode(schema)
    arrays |= schema_arrays
    if network.history is not None:
        document["history"], event_arrays = _encode_history(network.history)
        arrays |= event_arrays
    if network.vectors is not None and schema.encoder is not None:
        document["features"], feature_arrays = features.encode(schema.fields, network.vectors)
        arrays |= feature_arrays
        arrays |= features.encode_encoder(schema.encoder)
    return document, arrays


def _encode_history(history: History) -> tuple[Document, Arrays]:
    entry = {
        "now": float(history.now),
        "horizon": float(history.horizon),
        "expected": float(history.expected),
        "time_scale": float(history.time_scale),
        "lifetime": float(history.lifetime),
        "has_backtests": history.has_backtests,
    }
    events = history.events
    arrays: Arrays = {
        "events/rows": events.rows,
        "events/cols": events.cols,
        "events/layers": events.layers,
        "events/times": events.times,
        "events/weights": events.weights,
    }
    return entry, arrays


def decode(reader: Reader, network: Network) -> tuple[Network, Schema]:
    """Return `network` with the weights, events and vectors that the file holds, and its schema."""
    schema = schemas.decode(reader, network)
    if schema.weight is not None:
        weights = tuple(
            reader.floats(f"links/{layer}/weights", "f8", links.nnz)
            for layer, links in enumerate(network.layers)
        )
        network = replace(network, weights=weights)
    if schema.time is not None:
        require(schema.clock is not None, "its times have no clock")
        network = replace(network, history=_decode_history(reader, network))
    if "features" in reader.document:
        n_nodes = network.space.n_nodes
        fields = features.decode_given_fields(reader, n_nodes)
        network = replace(network, vectors=features.decode_vectors(reader, n_nodes))
        schema = replace(schema, fields=fields, encoder=features.decode_encoder(reader, fields))
    return network, schema


def _decode_history(reader: Reader, network: Network) -> History:
    events = _decode_events(reader, network)
    entry = reader.document["history"]
    return History(
        events=events,
        now=checked_number(entry["now"], least=events.times[-1]),
        horizon=checked_number(entry["horizon"], least=LEAST_POSITIVE),
        expected=checked_number(entry["expected"], least=LEAST_POSITIVE),
        time_scale=checked_number(entry["time_scale"], least=1),
        lifetime=checked_number(entry["lifetime"], least=_LEAST_LIFETIME),
        has_backtests=bool(entry["has_backtests"]),
    )


def _decode_events(reader: Reader, network: Network) -> Events:
    """Return events that belong to links, are in order of time, and span more than one time."""
    times = reader.floats("events/times", "f8", None)
    n_events = len(times)
    rows = reader.integers("events/rows", "i8", n_events, below=network.space.n_nodes)
    cols = reader.integers("events/cols", "i8", n_events, below=network.space.n_nodes)
    layers = reader.integers("events/layers", "i8", n_events, below=len(network.layers))
    weights = reader.floats("events/weights", "f8", n_events)
    linked = csr.each_contains(network.layers, rows, cols, layers)
    require(linked.all(), "an event is not of a link")
    in_order = (np.diff(times) >= 0).all()
    require(in_order and n_events > 0 and times[-1] > times[0], "its history is torn")
    return Events(rows, cols, layers, times, weights)
