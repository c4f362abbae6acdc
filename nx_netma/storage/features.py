"""The node features of a saved model, and the encoders that were fitted to them.

Fields are saved in three groups. "given" holds them as the user gave them, in float64, which an
update needs. "counts" and "quantities" hold them as the signals read them, encoded and in float32.
"""

import numpy as np
from scipy import sparse
from scipy.sparse import csr_array

from nx_netma.inputs.encoders.features import (
    N_QUANTILES,
    CountEncoder,
    FeatureEncoder,
    FieldEncoder,
    Projection,
    QuantityEncoder,
    VectorEncoder,
    encoder_type,
)
from nx_netma.network.vectors import AXES, Field, Vectors

from .archive import Arrays, Document, Reader, checked_text, checked_texts, require
from .networks import INDEX_LIMIT


def encode(given: tuple[Field, ...], vectors: Vectors) -> tuple[Document, Arrays]:
    """Return the entries of the fields, as a list for each group, and their arrays."""
    groups = {"given": given, "counts": vectors.counts, "quantities": vectors.quantities}
    entries = {}
    arrays: Arrays = {}
    for group, fields in groups.items():
        entries[group] = [_field_entry(field) for field in fields]
        for index, field in enumerate(fields):
            arrays |= _field_arrays(f"features/{group}/{index}", field)
    arrays["features/axes"] = vectors.axes
    return entries, arrays


def _field_entry(field: Field) -> Document:
    return {
        "name": field.name,
        "terms": field.terms,
        "prose": field.prose,
        "sparse": sparse.issparse(field.values),
        "width": field.values.shape[1],
    }


def _field_arrays(folder: str, field: Field) -> Arrays:
    if not sparse.issparse(field.values):
        return {f"{folder}/values": field.values}
    return {
        f"{folder}/indptr": field.values.indptr.astype(np.int64),
        f"{folder}/indices": field.values.indices.astype(np.int64),
        f"{folder}/values": field.values.data,
    }


def encode_encoder(encoder: FeatureEncoder) -> Arrays:
    """Return a folder of arrays for each field's encoder, and a last one for the projection.

    Each of these is a named tuple of arrays, so its names are part of the format.
    """
    arrays = {}
    for index, part in enumerate([*encoder.fields, encoder.projection]):
        for name, array in zip(part._fields, part, strict=True):
            arrays[f"encoders/{index}/{name}"] = array
    return arrays


def decode_given_fields(reader: Reader, n_nodes: int) -> tuple[Field, ...]:
    return _decode_group(reader, "given", "f8", n_nodes)


def decode_vectors(reader: Reader, n_nodes: int) -> Vectors:
    counts = _decode_group(reader, "counts", "f4", n_nodes)
    quantities = _decode_group(reader, "quantities", "f4", n_nodes)
    counts_are_sparse = all(sparse.issparse(field.values) for field in counts)
    quantities_are_dense = all(isinstance(field.values, np.ndarray) for field in quantities)
    require(counts_are_sparse and quantities_are_dense, "its features are of the wrong kind")
    axes = reader.floats("features/axes", "f4", n_nodes, AXES)
    return Vectors(axes, counts, quantities)


def _decode_group(reader: Reader, group: str, dtype: str, n_nodes: int) -> tuple[Field, ...]:
    return tuple(
        _decode_field(reader, f"features/{group}/{index}", entry, dtype, n_nodes)
        for index, entry in enumerate(reader.document["features"][group])
    )


def _decode_field(reader: Reader, folder: str, entry: Document, dtype: str, n_nodes: int) -> Field:
    width = entry["width"]
    terms = checked_texts(entry["terms"])
    require(
        type(width) is int and 0 < width < INDEX_LIMIT and len(terms) in (0, width),
        f"{folder} has no such width",
    )
    if entry["sparse"]:
        values = _decode_sparse(reader, folder, dtype, n_nodes, width)
    else:
        values = reader.floats(f"{folder}/values", dtype, n_nodes, width, allow_nan=True)
    return Field(checked_text(entry["name"]), values, terms, prose=bool(entry["prose"]))


def _decode_sparse(reader: Reader, folder: str, dtype: str, n_nodes: int, width: int) -> csr_array:
    data = reader.floats(f"{folder}/values", dtype, None)
    indices = reader.integers(f"{folder}/indices", "i8", len(data), below=width)
    indptr = reader.integers(f"{folder}/indptr", "i8", n_nodes + 1, below=len(data) + 1)
    # From coordinates, SciPy builds a valid array with sorted rows, whatever the file holds.
    rows = np.repeat(np.arange(n_nodes, dtype=np.int32), np.diff(indptr))
    return csr_array((data, (rows, indices.astype(np.int32))), shape=(n_nodes, width))


def decode_encoder(reader: Reader, given: tuple[Field, ...]) -> FeatureEncoder:
    """Return the encoder that was fitted to the `given` fields."""
    field_encoders = tuple(
        _decode_field_encoder(reader, f"encoders/{index}", field)
        for index, field in enumerate(given)
    )
    projection = _decode_projection(reader, f"encoders/{len(given)}", width=None)
    return FeatureEncoder(field_encoders, projection)


def _decode_field_encoder(reader: Reader, folder: str, field: Field) -> FieldEncoder:
    if encoder_type(field) is CountEncoder:
        return CountEncoder(reader.floats(f"{folder}/idf", "f8", None))
    width = field.values.shape[1]
    moments = reader.floats(f"{folder}/moments", "f8", 2, width)
    _means, deviations = moments
    require((deviations > 0).all(), f"{folder} has no scale")
    if encoder_type(field) is VectorEncoder:
        components, center = _decode_projection(reader, folder, width)
        return VectorEncoder(moments, components, center)
    quantiles = reader.floats(f"{folder}/quantiles", "f8", width, N_QUANTILES)
    return QuantityEncoder(moments, quantiles)


def _decode_projection(reader: Reader, folder: str, width: int | None) -> Projection:
    components = reader.floats(f"{folder}/components", "f4", width, AXES)
    center = reader.floats(f"{folder}/center", "f4", AXES)
    return Projection(components, center)
