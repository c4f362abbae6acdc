"""A whole model, to and from a file."""

import os
import struct
import zipfile
from tokenize import TokenError

from ..adapters import Nodes
from ..averaging import WEIGHTINGS, Average
from ..averaging.backtests import Forecast
from ..prediction import Fitted
from . import archive, evidence, labels, networks, predictors
from .archive import Reader, require
from .atomic import replacing

# What zipfile, json and NumPy raise on malformed bytes, and what a malformed document causes.
_MALFORMED = (
    ArithmeticError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    SyntaxError,
    TokenError,
    TypeError,
    ValueError,
    struct.error,
    zipfile.BadZipFile,
)


def save(path: str | os.PathLike[str], model: Fitted) -> None:
    average = model.average
    document, arrays = networks.encode(model.network)
    more_document, more_arrays = evidence.encode(model.network, model.sources)
    document |= more_document | {
        "weighting": model.weighting,
        "candidates": [],
        "nodes": [labels.encode(label) for label in model.nodes.labels],
    }
    arrays |= more_arrays | {"losses": average.losses, "weights": average.netma_weights}
    if average.forecast is not None:
        arrays["forecast"] = average.forecast.lines
    for place, (name, fit) in enumerate(zip(average.names, average.predictors, strict=True)):
        entry, own = predictors.encode(name, fit)
        document["candidates"].append({"name": name, **entry})
        arrays |= {f"candidates/{place}/{key}": array for key, array in own.items()}
    with replacing(path) as file:
        archive.write(file, document, arrays)


def load(path: str | os.PathLike[str]) -> Fitted:
    with open(os.fspath(path), "rb") as file:
        try:
            return _decode(Reader(file))
        except _MALFORMED as error:
            reason = f"it lacks a part ({error})" if isinstance(error, LookupError) else error
            raise ValueError(f"cannot load {os.fspath(path)!r} as a model: {reason}") from error


def _decode(reader: Reader) -> Fitted:
    document = reader.document
    require(isinstance(document["nodes"], list), "its nodes are not a list")
    nodes = Nodes(map(labels.decode, document["nodes"]))
    require(len(set(nodes.labels)) == len(nodes), "two nodes have the same label")
    require(document["weighting"] in WEIGHTINGS, "its weighting is unknown")
    names = tuple(candidate["name"] for candidate in document["candidates"])
    require(
        set(map(type, names)) == {str} and len(set(names)) == len(names),
        "its candidates lack distinct names",
    )
    losses, weights = (reader.floats(name, "f8", len(names)) for name in ("losses", "weights"))
    require(
        ((weights >= 0) & (weights <= 1)).all() and abs(weights.sum() - 1) < 1e-9,
        "its weights do not add up to 1",
    )
    network, sources = evidence.decode(reader, networks.decode(reader, len(nodes)))
    fits = predictors.decode(reader, document["candidates"], network)
    forecast = None
    if network.history is not None:
        forecast = Forecast(network, reader.floats("forecast", "f8", len(names), 2, 2))
    average = Average(names, fits, losses, weights, forecast)
    return Fitted(nodes, network, sources, average, document["weighting"])
