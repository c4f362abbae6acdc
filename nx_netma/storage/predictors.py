"""The fitted candidates of a saved model.

Each has an entry in the document, whose "kind" names its family, and arrays in the folder
``candidates/m/``. In a model with times, each also has the calibrations that make it a forecast.
"""

from typing import Any

import numpy as np

from nx_netma.candidates.block_model import BlockFit
from nx_netma.candidates.latent import LatentFit
from nx_netma.candidates.latent.parameters import FORMS, Parameters
from nx_netma.candidates.neighborhood import NeighborhoodFit
from nx_netma.candidates.neighborhood.neighborhood_fit import zero_corrections
from nx_netma.candidates.neighborhood.perceptron import UNITS, Perceptron
from nx_netma.candidates.protocol import Predictor
from nx_netma.candidates.usvt import SpectralFit
from nx_netma.forecasting.calibration import Calibration
from nx_netma.forecasting.forecast import Forecast, Outlook
from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats
from nx_netma.signals import SIGNALS, Extractor
from nx_netma.signals.signal import Signal
from nx_netma.signals.structure import self_regression
from nx_netma.specification import Specification

from .archive import Arrays, Document, Reader, checked_number, require

_ALWAYS_ALLOWED_DIMENSION = 64
"""Latent positions may have as many dimensions as there are slots, or this many if that is more,
since an update can leave a model with fewer nodes than dimensions."""

_RANGE_ROWS = 4
"""A perceptron's ranges hold each feature's least and greatest value, its mean, and 1/scale."""

_EXTRA_WEIGHT_ROWS = 2
"""After a row for each feature, a perceptron has one for the constant and one for its output."""

# A forecast divides by its dispersion. These bounds lie well outside the range that a fit allows.
_LEAST_DISPERSION = 1e-3
_GREATEST_DISPERSION = 10


def encode(name: str, fit: Any) -> tuple[Document, Arrays]:
    """Return a fit's entry in the document, and its arrays by their names within its folder."""
    # A subclass may hold a user's code, which would be lost, so types must match exactly.
    if type(fit) is Forecast:
        entry, arrays = encode(name, fit.candidate)
        return entry, arrays | {"calibrations": np.array(fit.calibrations, float)}
    if type(fit) is LatentFit:
        return _encode_latent(fit)
    if type(fit) is NeighborhoodFit:
        return _encode_neighborhood(fit)
    if type(fit) is BlockFit:
        return _encode_blocks(fit)
    if type(fit) is SpectralFit:
        return _encode_spectral(fit)
    raise ValueError(
        f"cannot save the candidate {name!r}: a saved model holds no code, so only built-in "
        "candidates can be saved; use pickle for a model with your own"
    )


def _encode_latent(fit: LatentFit) -> tuple[Document, Arrays]:
    arrays = {
        "popularity": fit.parameters.popularity,
        "intercepts": fit.parameters.intercepts,
        "coefficients": fit.parameters.coefficients,
    }
    if fit.effects is not None:
        arrays["effects"] = fit.effects
    arrays["scales"] = fit.scales
    arrays |= _by_layer("positions", fit.parameters.positions)
    return {"kind": FORMS[fit.form]}, arrays


def _encode_neighborhood(fit: NeighborhoodFit) -> tuple[Document, Arrays]:
    extractor = fit.features
    arrays: Arrays = {}
    if self_regression.SIGNAL in extractor.signals:
        arrays |= self_regression.worth_keeping(extractor.prepared)
    arrays["ranges"] = np.array([regression.ranges for regression in fit.regressions])
    arrays["weights"] = np.array([regression.weights for regression in fit.regressions])
    arrays["intercepts"] = fit.intercepts
    arrays["corrections"] = fit.corrections
    entry = {
        "kind": "neighborhood",
        "signals": [signal.name for signal in extractor.signals],
        "choices": extractor.prepared.choices,
    }
    return entry, arrays


def _encode_blocks(fit: BlockFit) -> tuple[Document, Arrays]:
    arrays: Arrays = {
        "blocks": fit.blocks.astype(np.int64),
        "activity": fit.activity,
        "rates": fit.rates,
    }
    return {"kind": "blocks"}, arrays


def _encode_spectral(fit: SpectralFit) -> tuple[Document, Arrays]:
    arrays = _by_layer("values", fit.values) | _by_layer("vectors", fit.vectors)
    return {"kind": "spectral"}, arrays


def _by_layer(name: str, arrays: tuple[Floats, ...]) -> Arrays:
    return {f"{name}/{layer}": array for layer, array in enumerate(arrays)}


def decode(reader: Reader, network: Network, spec: Specification) -> tuple[Predictor, ...]:
    """Return all fitted candidates, in the order of their entries."""
    outlook = Outlook(network, spec)
    fits = []
    for index, entry in enumerate(reader.document["candidates"]):
        folder = f"candidates/{index}"
        fit = _decode_candidate(reader, folder, entry, network, spec)
        if network.history is not None:
            fit = Forecast(entry["name"], fit, outlook, _decode_calibrations(reader, folder))
        fits.append(fit)
    return tuple(fits)


def _decode_candidate(
    reader: Reader, folder: str, entry: Document, network: Network, spec: Specification
) -> Predictor:
    family = entry["kind"]
    if family in FORMS:
        return _decode_latent(reader, folder, network, form=FORMS.index(family))
    if family == "neighborhood":
        return _decode_neighborhood(reader, folder, entry, network, spec)
    if family == "blocks":
        return _decode_blocks(reader, folder, network)
    if family == "spectral":
        return _decode_spectral(reader, folder, network)
    raise ValueError(f"it has a candidate of unknown kind {family!r}")


def _decode_calibrations(reader: Reader, folder: str) -> tuple[Calibration, ...]:
    """Return the calibration for pairs without an event so far, and that for pairs with one."""
    rows = reader.floats(f"{folder}/calibrations", "f8", 2, len(Calibration._fields))
    calibrations = tuple(Calibration._make(row) for row in rows.tolist())
    for calibration in calibrations:
        in_range = _LEAST_DISPERSION < calibration.dispersion < _GREATEST_DISPERSION
        require(in_range, f"{folder} has no dispersion")
    return calibrations


def _decode_latent(reader: Reader, folder: str, network: Network, form: int) -> LatentFit:
    parameters = _decode_parameters(reader, folder, network)
    scales = reader.floats(f"{folder}/scales", "f8", len(network.layers))
    require((scales > 0).all(), f"{folder} has a scale that is not positive")
    effects = None
    if reader.has(f"{folder}/effects"):
        effects = reader.floats(f"{folder}/effects", "f4", len(network.covariates))
    return LatentFit(network.space, network.covariates, parameters, form, scales, effects)


def _decode_parameters(reader: Reader, folder: str, network: Network) -> Parameters:
    n_slots = network.space.n_slots
    n_layers = len(network.layers)
    n_covariates = len(network.covariates)
    positions_by_layer = [
        reader.floats(f"{folder}/positions/{layer}", "f4", n_slots, None)
        for layer in range(n_layers)
    ]
    dimensions = [positions.shape[1] for positions in positions_by_layer]
    require(
        min(dimensions) > 0 and max(dimensions) <= max(n_slots, _ALWAYS_ALLOWED_DIMENSION),
        f"{folder} has no such dimension",
    )
    # The parameters are views of one flat array, so they are filled in place.
    parameters = Parameters.zeros(network, dimensions)
    parameters.popularity[:] = reader.floats(f"{folder}/popularity", "f4", n_slots)
    parameters.intercepts[:] = reader.floats(f"{folder}/intercepts", "f4", n_layers)
    parameters.coefficients[:] = reader.floats(f"{folder}/coefficients", "f4", n_covariates)
    for layer, positions in enumerate(positions_by_layer):
        parameters.positions[layer][:] = positions
    return parameters


def _decode_neighborhood(
    reader: Reader, folder: str, entry: Document, network: Network, spec: Specification
) -> NeighborhoodFit:
    n_layers = len(network.layers)
    weights = reader.floats(f"{folder}/weights", "f4", None, None, None, UNITS)
    n_regressions, n_members, n_weight_rows, _ = weights.shape
    require(n_regressions in (1, n_layers), f"{folder}/weights has the wrong shape")
    intercepts = reader.floats(f"{folder}/intercepts", "f8", n_layers)
    corrections = reader.floats(f"{folder}/corrections", "f8", *zero_corrections(network).shape)
    extractor = _decode_extractor(reader, folder, entry, network, spec)
    require(
        n_members > 0 and n_weight_rows == extractor.width + _EXTRA_WEIGHT_ROWS,
        f"{folder}/weights has the wrong shape",
    )
    ranges = reader.floats(f"{folder}/ranges", "f4", n_regressions, _RANGE_ROWS, extractor.width)
    regressions = tuple(map(Perceptron, ranges, weights))
    return NeighborhoodFit(extractor, regressions, intercepts, corrections)


def _decode_extractor(
    reader: Reader, folder: str, entry: Document, network: Network, spec: Specification
) -> Extractor:
    """Return what computes the features of pairs again, with the choices of the saved fit."""
    choices = {str(name): checked_number(value) for name, value in dict(entry["choices"]).items()}
    signals = _signals_named(entry["signals"], folder, network)
    resolvents = {}
    for layer in range(len(network.layers)):
        name = f"resolvent/{layer}"
        if reader.has(f"{folder}/{name}"):
            resolvents[name] = reader.floats(f"{folder}/{name}", "f4", None)
    return Extractor(network, spec, signals, choices, resolvents)


def _signals_named(names: list[str], folder: str, network: Network) -> list[Signal]:
    """Return the signals, which must be known, distinct, and offered by the network."""
    known = {signal.name: signal for signal in SIGNALS}
    for name in names:
        require(
            name in known, f"it has the signal {name!r}, which a newer release of nx-netma may know"
        )
    require(len(set(names)) == len(names) > 0, f"{folder} lacks distinct signals")
    # An updated model keeps its signals, even if its network has no missing pairs any more.
    for name in set(names) - {"missing"}:
        require(known[name].applies_to(network), f"its network cannot give the signal {name!r}")
    return [known[name] for name in names]


def _decode_blocks(reader: Reader, folder: str, network: Network) -> BlockFit:
    n_layers = len(network.layers)
    n_slots = network.space.n_slots
    rates = reader.floats(f"{folder}/rates", "f8", n_layers, None, None)
    activity = reader.floats(f"{folder}/activity", "f8", n_layers, n_slots)
    n_blocks = min(rates.shape[1:])  # A block indexes both the rows and the columns of the rates.
    blocks = reader.integers(f"{folder}/blocks", "i8", n_layers, n_slots, below=n_blocks)
    require((rates >= 0).all() and (activity >= 0).all(), f"{folder} has negative rates")
    return BlockFit(network.space, blocks, activity, rates)


def _decode_spectral(reader: Reader, folder: str, network: Network) -> SpectralFit:
    values_by_layer = tuple(
        reader.floats(f"{folder}/values/{layer}", "f8", None)
        for layer in range(len(network.layers))
    )
    vectors_by_layer = tuple(
        reader.floats(f"{folder}/vectors/{layer}", "f4", len(values), network.space.n_slots)
        for layer, values in enumerate(values_by_layer)
    )
    return SpectralFit(network.space, values_by_layer, vectors_by_layer)
