"""The schema of a saved model: how its data was read, so that later data can be read alike.

The schema's fields and their encoder are in `features`.
"""

from collections.abc import Hashable
from typing import Any

from nx_netma.inputs import Schema
from nx_netma.inputs.times import TIME_FORMS, Clock
from nx_netma.network import Network

from . import labels, networks
from .archive import Arrays, Document, Reader, checked_number, checked_texts, require


def encode(schema: Schema) -> tuple[Document, Arrays]:
    """Return the schema's entry in the document, and its arrays."""
    entry = {
        "layers": schema.layers,
        "attributes": schema.attributes,
        "vertex_names": schema.vertex_names,
        "headers": schema.headers,
        "usual_weight": schema.usual_weight,
        "clock": schema.clock,
        "layer_attribute": _encode_option(schema.layer_attribute),
        "kind_attribute": _encode_option(schema.kind_attribute),
        "weight": _encode_option(schema.weight),
        "time": _encode_option(schema.time),
        "hints": dict(schema.hints),
    }
    return entry, networks.encode_pairs("listed", schema.missing)


def _encode_option(option: Hashable) -> Any:
    """Return the JSON value for an option that is None, True, or the name of an attribute."""
    if option is None or option is True:
        return option
    return labels.encode(option)


def decode(reader: Reader, network: Network) -> Schema:
    entry = reader.document["schema"]
    layers = checked_texts(entry["layers"])
    require(
        len(set(layers)) == len(layers) == len(network.layers), "its layers lack distinct names"
    )
    headers = checked_texts(entry["headers"])
    require(len(headers) in (0, 2) and isinstance(entry["hints"], dict), "its schema is torn")
    return Schema(
        layers=layers,
        attributes=checked_texts(entry["attributes"]),
        vertex_names=checked_texts(entry["vertex_names"]),
        headers=headers,
        layer_attribute=_decode_option(entry["layer_attribute"]),
        kind_attribute=_decode_option(entry["kind_attribute"]),
        weight=_decode_option(entry["weight"]),
        time=_decode_option(entry["time"]),
        clock=_decode_clock(entry["clock"]),
        missing=networks.decode_pairs(reader, "listed", network.space.n_nodes),
        usual_weight=checked_number(entry["usual_weight"]),
        hints=entry["hints"],
    )


def _decode_option(stored: Any) -> Hashable:
    if stored is None or stored is True:
        return stored
    return labels.decode(stored)


def _decode_clock(stored: Any) -> Clock | None:
    if stored is None:
        return None
    form, origin, seconds = stored
    require(form in TIME_FORMS, "its clock is unknown")
    if origin is not None:
        checked_number(origin)  # It is kept as it is, since a float could round an integer.
    return Clock(form, origin, checked_number(seconds, least=0))
