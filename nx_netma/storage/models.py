"""A whole model, to and from a file."""

import os
import struct
import zipfile
from tokenize import TokenError

import numpy as np

from nx_netma.averaging.average import Average
from nx_netma.averaging.weights import WEIGHTINGS
from nx_netma.inference.coefficients import CONSTANT, Effects
from nx_netma.inference.findings import SCORES, Findings
from nx_netma.inputs import Nodes
from nx_netma.network import Network
from nx_netma.prediction import FittedModel
from nx_netma.specification import Specification

from . import archive, evidence, labels, legacy, networks, predictors
from .archive import Reader, number, require
from .atomic import replacing

# What zipfile, json and NumPy raise on malformed bytes, and what a malformed document causes.
_MALFORMED = (
    ArithmeticError,
    AttributeError,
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


def save(path: str | os.PathLike[str], model: FittedModel) -> None:
    average = model.average
    document, arrays = networks.encode(model.network)
    more_document, more_arrays = evidence.encode(model.network, model.schema)
    document |= more_document | {
        "separable": model.spec.separable,
        "weighting": model.weighting,
        "candidates": [],
        "scores": model.findings.scores(),
        "nodes": [labels.encode(label) for label in model.nodes.labels],
    }
    arrays |= more_arrays | {"losses": average.losses, "weights": average.netma_weights}
    findings = model.findings
    # The effects can wait until they are asked for, unless the fitted network is not the one saved.
    if findings.known_effects is not None or findings.network not in (None, model.network):
        effects = findings.effects(model.workers)
        finite = np.nan_to_num(effects.errors, posinf=0)
        arrays |= {
            "effects/values": np.array([effects.estimates, finite]),
            "effects/verdicts": effects.verdicts,
        }
    for place, (name, fit) in enumerate(zip(average.names, average.predictors, strict=True)):
        entry, own = predictors.encode(name, fit)
        document["candidates"].append({"name": name, **entry})
        arrays |= {f"candidates/{place}/{key}": array for key, array in own.items()}
    with replacing(path) as file:
        archive.write(file, document, arrays)


def load(path: str | os.PathLike[str]) -> FittedModel:
    with open(os.fspath(path), "rb") as file:
        try:
            return _decode(Reader(file))
        except _MALFORMED as error:
            reason = f"it lacks a part ({error})" if isinstance(error, LookupError) else error
            raise ValueError(f"cannot load {os.fspath(path)!r} as a model: {reason}") from error


def _decode(reader: Reader) -> FittedModel:
    if reader.version < archive.VERSION:
        legacy.upgrade(reader)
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
    network, schema = evidence.decode(reader, networks.decode(reader, len(nodes)))
    require(type(document["separable"]) is bool, "its kind of model is unknown")
    spec = Specification(document["separable"])
    fits = predictors.decode(reader, document["candidates"], network, spec)
    average, findings = (
        Average(names, fits, losses, weights),
        _findings(reader, network, spec),
    )
    return FittedModel(nodes, network, schema, spec, average, findings, document["weighting"])


def _findings(reader: Reader, network: Network, spec: Specification) -> Findings:
    covariates, fitted = len(network.covariates), network if network.covariates else None
    scores = {
        weighting: {name: number(own[name], 0) for name in SCORES} if own else {}
        for weighting, own in reader.document["scores"].items()
    }
    if not reader.has("effects/values"):
        return Findings(fitted, spec, None, scores)
    estimates, errors = reader.floats("effects/values", "f8", 2, covariates)
    verdicts = reader.integers("effects/verdicts", "i8", covariates, below=CONSTANT + 1)
    return Findings(
        fitted,
        spec,
        None,
        scores,
        Effects(estimates, np.where(errors > 0, errors, np.inf), verdicts),
    )
