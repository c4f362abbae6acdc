"""A whole model, to and from a file.

Each part of a model has a module that encodes it as entries of the JSON document and as arrays,
and that decodes and checks it again. The order of the entries and arrays is that of the file.
"""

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
from nx_netma.runtime.arrays import Floats
from nx_netma.specification import Specification

from . import archive, evidence, labels, legacy, networks, predictors
from .archive import Arrays, Document, Reader, checked_number, require
from .atomic import replacing

_ERRORS_OF_MALFORMED_FILES = (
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
"""What zipfile, json and NumPy raise on malformed bytes, and what a malformed document causes."""

_WEIGHT_SUM_TOLERANCE = 1e-9
"""How far the sum of the weights may be from 1. It is far more than rounding in float64 causes."""

_LAST_VERDICT = CONSTANT
"""The verdicts on a covariate's effect are numbered from 0 to this one."""


def save(path: str | os.PathLike[str], model: FittedModel) -> None:
    """Write a model. If it cannot be saved, an earlier file at `path` stays as it was."""
    document, arrays = _encode(model)
    with replacing(path) as file:
        archive.write(file, document, arrays)


def load(path: str | os.PathLike[str]) -> FittedModel:
    """Read a model. Any fault in the contents of the file raises `ValueError`."""
    with open(os.fspath(path), "rb") as file:
        try:
            return _decode(Reader(file))
        except _ERRORS_OF_MALFORMED_FILES as error:
            reason = f"it lacks a part ({error})" if isinstance(error, LookupError) else error
            raise ValueError(f"cannot load {os.fspath(path)!r} as a model: {reason}") from error


def _encode(model: FittedModel) -> tuple[Document, Arrays]:
    network_entries, network_arrays = networks.encode(model.network)
    evidence_entries, evidence_arrays = evidence.encode(model.network, model.schema)
    node_labels = [labels.encode(label) for label in model.nodes.labels]
    effect_arrays = _encode_effects(model)
    candidate_entries, candidate_arrays = _encode_candidates(model.average)
    document = {
        **network_entries,
        **evidence_entries,
        "separable": model.spec.separable,
        "weighting": model.weighting,
        "candidates": candidate_entries,
        "scores": model.findings.scores(),
        "nodes": node_labels,
    }
    arrays = {
        **network_arrays,
        **evidence_arrays,
        "losses": model.average.losses,
        "weights": model.average.netma_weights,
        **effect_arrays,
        **candidate_arrays,
    }
    return document, arrays


def _encode_effects(model: FittedModel) -> Arrays:
    """Return the effects of the covariates, or nothing if the loaded model can compute them.

    They take long to compute, so they wait until they are asked for. But they belong to the network
    of the fit, and an updated model saves another network, so there they cannot wait.
    """
    findings = model.findings
    is_computable_later = findings.network is None or findings.network is model.network
    if findings.known_effects is None and is_computable_later:
        return {}
    effects = findings.effects(model.workers)
    # A file holds only finite numbers, so 0 stands for an infinite standard error.
    errors = np.nan_to_num(effects.errors, posinf=0)
    return {
        "effects/values": np.array([effects.estimates, errors]),
        "effects/verdicts": effects.verdicts,
    }


def _encode_candidates(average: Average) -> tuple[list[Document], Arrays]:
    entries = []
    arrays = {}
    for index, (name, fit) in enumerate(zip(average.names, average.predictors, strict=True)):
        entry, fit_arrays = predictors.encode(name, fit)
        entries.append({"name": name, **entry})
        for array_name, array in fit_arrays.items():
            arrays[f"candidates/{index}/{array_name}"] = array
    return entries, arrays


def _decode(reader: Reader) -> FittedModel:
    legacy.upgrade(reader)
    nodes = _decode_nodes(reader)
    weighting = reader.document["weighting"]
    require(weighting in WEIGHTINGS, "its weighting is unknown")
    names = _decode_candidate_names(reader)
    losses = reader.floats("losses", "f8", len(names))
    weights = _decode_weights(reader, len(names))
    network = networks.decode(reader, len(nodes))
    network, schema = evidence.decode(reader, network)
    spec = _decode_specification(reader, network)
    fits = predictors.decode(reader, network, spec)
    average = Average(names, fits, losses, weights)
    findings = _decode_findings(reader, network, spec)
    return FittedModel(nodes, network, schema, spec, average, findings, weighting)


def _decode_nodes(reader: Reader) -> Nodes:
    stored_labels = reader.document["nodes"]
    require(isinstance(stored_labels, list), "its nodes are not a list")
    nodes = Nodes(map(labels.decode, stored_labels))
    require(len(set(nodes.labels)) == len(nodes), "two nodes have the same label")
    return nodes


def _decode_candidate_names(reader: Reader) -> tuple[str, ...]:
    names = tuple(entry["name"] for entry in reader.document["candidates"])
    require(
        set(map(type, names)) == {str} and len(set(names)) == len(names),
        "its candidates lack distinct names",
    )
    return names


def _decode_weights(reader: Reader, n_candidates: int) -> Floats:
    weights = reader.floats("weights", "f8", n_candidates)
    are_shares = ((weights >= 0) & (weights <= 1)).all()
    require(
        are_shares and abs(weights.sum() - 1) < _WEIGHT_SUM_TOLERANCE,
        "its weights do not add up to 1",
    )
    return weights


def _decode_specification(reader: Reader, network: Network) -> Specification:
    legacy.upgrade_specification(reader, network)
    separable = reader.document["separable"]
    require(type(separable) is bool, "its kind of model is unknown")
    return Specification(separable=separable)


def _decode_findings(reader: Reader, network: Network, spec: Specification) -> Findings:
    scores = {
        weighting: _decode_scores(entry) for weighting, entry in reader.document["scores"].items()
    }
    effects = None
    if reader.has("effects/values"):
        effects = _decode_effects(reader, len(network.covariates))
    network_with_covariates = network if network.covariates else None
    return Findings(network_with_covariates, spec, known_scores=scores, known_effects=effects)


def _decode_scores(entry: Document) -> dict[str, float]:
    """Return the held-out scores of one weighting, which has either all of them or none."""
    if not entry:
        return {}
    return {name: checked_number(entry[name], least=0) for name in SCORES}


def _decode_effects(reader: Reader, n_covariates: int) -> Effects:
    estimates, stored_errors = reader.floats("effects/values", "f8", 2, n_covariates)
    errors = np.where(stored_errors > 0, stored_errors, np.inf)
    verdicts = reader.integers("effects/verdicts", "i8", n_covariates, below=_LAST_VERDICT + 1)
    return Effects(estimates, errors, verdicts)
