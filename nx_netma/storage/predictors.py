"""The fitted candidates of a saved model."""

from typing import Any

import numpy as np

from nx_netma.candidates.block_model import BlockFit
from nx_netma.candidates.latent import LatentFit
from nx_netma.candidates.latent.parameters import FORMS, Parameters
from nx_netma.candidates.neighborhood import NeighborhoodFit
from nx_netma.candidates.neighborhood.neighborhood_fit import no_shifts
from nx_netma.candidates.neighborhood.perceptron import UNITS, Perceptron
from nx_netma.candidates.protocol import Predictor
from nx_netma.candidates.usvt import SpectralFit
from nx_netma.forecasting.calibration import Calibration
from nx_netma.forecasting.forecast import Forecast, Outlook
from nx_netma.network import Network
from nx_netma.signals import SIGNALS, Extractor
from nx_netma.signals.structure import self_regression
from nx_netma.specification import Specification

from .archive import Arrays, Reader, number, require


def encode(name: str, fit: Any) -> tuple[dict[str, Any], Arrays]:
    """Return a fit's entry in the document, and its arrays."""
    if type(fit) is Forecast:
        entry, arrays = encode(name, fit.candidate)
        return entry, arrays | {"calibrations": np.array(fit.calibrations, float)}
    if type(fit) is LatentFit:
        at = fit.parameters
        return {"kind": FORMS[fit.form]}, {
            "popularity": at.popularity,
            "intercepts": at.intercepts,
            "coefficients": at.coefficients,
            **({} if fit.effects is None else {"effects": fit.effects}),
            "scales": fit.scales,
            **_by_layer("positions", at.positions),
        }
    if type(fit) is NeighborhoodFit:
        ranges, weights = map(np.array, zip(*fit.regressions, strict=True))
        entry = {"kind": "neighborhood", "signals": [each.name for each in fit.features.signals]}
        prepared, regressed = fit.features.prepared, self_regression.SIGNAL in fit.features.signals
        return entry | {"choices": prepared.choices}, {
            **(self_regression.worth_keeping(prepared) if regressed else {}),
            "ranges": ranges,
            "weights": weights,
            "intercepts": fit.intercepts,
            "corrections": fit.corrections,
        }
    if type(fit) is BlockFit:
        return {"kind": "blocks"}, {
            "blocks": fit.blocks.astype(np.int64),
            "activity": fit.activity,
            "rates": fit.rates,
        }
    if type(fit) is SpectralFit:
        return {"kind": "spectral"}, _by_layer("values", fit.values) | _by_layer(
            "vectors", fit.vectors
        )
    raise ValueError(
        f"cannot save the candidate {name!r}: a saved model holds no code, so only built-in "
        "candidates can be saved; use pickle for a model with your own"
    )


def _by_layer(name: str, arrays: tuple[Any, ...]) -> Arrays:
    return {f"{name}/{layer}": array for layer, array in enumerate(arrays)}


def decode(
    reader: Reader, entries: list[dict[str, Any]], network: Network, spec: Specification
) -> tuple[Predictor, ...]:
    fits: list[Predictor] = []
    outlook = Outlook(network, spec)
    for place, entry in enumerate(entries):
        folder, kind = f"candidates/{place}", entry["kind"]
        if kind in FORMS:
            fits.append(_latent(reader, folder, network, FORMS.index(kind)))
        elif kind == "neighborhood":
            fits.append(_neighborhood(reader, folder, network, spec, entry))
        else:
            require(kind in ("blocks", "spectral"), f"it has a candidate of unknown kind {kind!r}")
            fits.append((_blocks if kind == "blocks" else _spectral)(reader, folder, network))
        if network.history is not None:
            curves = reader.floats(f"{folder}/calibrations", "f8", 2, len(Calibration._fields))
            require(
                ((curves[:, -1] > 1e-3) & (curves[:, -1] < 10)).all(), f"{folder} has no dispersion"
            )
            calibrations = tuple(map(Calibration._make, curves.tolist()))
            fits[-1] = Forecast(entry["name"], fits[-1], outlook, calibrations)
    return tuple(fits)


def _latent(reader: Reader, folder: str, network: Network, form: int) -> LatentFit:
    slots, layers, covariates = network.space.n_slots, len(network.layers), len(network.covariates)
    positions = [reader.floats(f"{folder}/positions/{t}", "f4", slots, None) for t in range(layers)]
    dimensions = [own.shape[1] for own in positions]
    require(
        min(dimensions) > 0 and max(dimensions) <= max(slots, 64), f"{folder} has no such dimension"
    )
    at = Parameters.zeros(network, dimensions)
    at.popularity[:] = reader.floats(f"{folder}/popularity", "f4", slots)
    at.intercepts[:] = reader.floats(f"{folder}/intercepts", "f4", layers)
    at.coefficients[:] = reader.floats(f"{folder}/coefficients", "f4", covariates)
    for own, stored in zip(at.positions, positions, strict=True):
        own[:] = stored
    scales = reader.floats(f"{folder}/scales", "f8", layers)
    require((scales > 0).all(), f"{folder} has a scale that is not positive")
    reported = reader.has(f"{folder}/effects")
    effects = reader.floats(f"{folder}/effects", "f4", covariates) if reported else None
    return LatentFit(network.space, network.covariates, at, form, scales, effects)


def _neighborhood(
    reader: Reader, folder: str, network: Network, spec: Specification, entry: dict[str, Any]
) -> NeighborhoodFit:
    layers, names = len(network.layers), entry["signals"]
    weights = reader.floats(f"{folder}/weights", "f4", None, None, None, UNITS)
    require(len(weights) in (1, layers), f"{folder}/weights has the wrong shape")
    intercepts = reader.floats(f"{folder}/intercepts", "f8", layers)
    corrections = reader.floats(f"{folder}/corrections", "f8", *no_shifts(network).shape)
    choices = {str(name): number(value) for name, value in dict(entry["choices"]).items()}
    known = {signal.name: signal for signal in SIGNALS}
    for name in names:
        require(
            name in known, f"it has the signal {name!r}, which a newer release of nx-netma may know"
        )
    require(len(set(names)) == len(names) > 0, f"{folder} lacks distinct signals")
    for name in set(names) - {"missing"}:
        require(known[name].applies_to(network), f"its network cannot give the signal {name!r}")
    kept = {
        name: reader.floats(f"{folder}/{name}", "f4", None)
        for name in (f"resolvent/{layer}" for layer in range(layers))
        if reader.has(f"{folder}/{name}")
    }
    features = Extractor(network, spec, [known[name] for name in names], choices, kept)
    require(
        weights.shape[1] and weights.shape[2] == features.width + 2,
        f"{folder}/weights has the wrong shape",
    )
    ranges = reader.floats(f"{folder}/ranges", "f4", len(weights), 4, features.width)
    return NeighborhoodFit(
        features, tuple(map(Perceptron, ranges, weights)), intercepts, corrections
    )


def _blocks(reader: Reader, folder: str, network: Network) -> BlockFit:
    layers, slots = len(network.layers), network.space.n_slots
    rates = reader.floats(f"{folder}/rates", "f8", layers, None, None)
    activity = reader.floats(f"{folder}/activity", "f8", layers, slots)
    blocks = reader.integers(f"{folder}/blocks", "i8", layers, slots, below=min(rates.shape[1:]))
    require((rates >= 0).all() and (activity >= 0).all(), f"{folder} has negative rates")
    return BlockFit(network.space, blocks, activity, rates)


def _spectral(reader: Reader, folder: str, network: Network) -> SpectralFit:
    values = tuple(
        reader.floats(f"{folder}/values/{t}", "f8", None) for t in range(len(network.layers))
    )
    vectors = tuple(
        reader.floats(f"{folder}/vectors/{t}", "f4", len(own), network.space.n_slots)
        for t, own in enumerate(values)
    )
    return SpectralFit(network.space, values, vectors)
