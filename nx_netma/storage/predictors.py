"""The fitted candidates of a saved model."""

from typing import Any

import numpy as np

from ..candidates.block_model import BlockFit
from ..candidates.latent import LatentFit
from ..candidates.latent.parameters import Parameters
from ..candidates.neighborhood import NeighborhoodFit
from ..candidates.neighborhood.perceptron import UNITS, Perceptron
from ..candidates.protocol import Predictor
from ..candidates.usvt import SpectralFit
from ..network import Network
from ..signals import FORMAT_1, Features
from .archive import Arrays, Reader, require


def encode(name: str, fit: Any) -> tuple[str, Arrays]:
    """Return the kind of a fit, and its arrays."""
    if type(fit) is LatentFit:
        at = fit.parameters
        return "distance" if fit.distance else "inner", {
            "popularity": at.popularity,
            "intercepts": at.intercepts,
            "coefficients": at.coefficients,
            "effects": fit.effects,
            "scales": fit.scales,
            **_by_layer("positions", at.positions),
        }
    if type(fit) is NeighborhoodFit:
        ranges, weights = map(np.array, zip(*fit.regressions, strict=True))
        return "neighborhood", {"ranges": ranges, "weights": weights}
    if type(fit) is BlockFit:
        return "blocks", {
            "blocks": fit.blocks.astype(np.int64),
            "activity": fit.activity,
            "rates": fit.rates,
        }
    if type(fit) is SpectralFit:
        return "spectral", _by_layer("values", fit.values) | _by_layer("vectors", fit.vectors)
    raise ValueError(
        f"cannot save the candidate {name!r}: a saved model holds no code, so only built-in "
        "candidates can be saved; use pickle for a model with your own"
    )


def _by_layer(name: str, arrays: tuple[Any, ...]) -> Arrays:
    return {f"{name}/{layer}": array for layer, array in enumerate(arrays)}


def decode(reader: Reader, kinds: list[str], network: Network) -> tuple[Predictor, ...]:
    signals = [signal for signal in FORMAT_1 if signal.applies_to(network)]
    features = Features(network, signals) if "neighborhood" in kinds else None
    fits: list[Predictor] = []
    for place, kind in enumerate(kinds):
        folder = f"candidates/{place}"
        if kind in ("inner", "distance"):
            fits.append(_latent(reader, folder, network, kind == "distance"))
        elif kind == "neighborhood" and features is not None:
            fits.append(_neighborhood(reader, folder, features))
        else:
            require(kind in ("blocks", "spectral"), f"it has a candidate of unknown kind {kind!r}")
            fits.append((_blocks if kind == "blocks" else _spectral)(reader, folder, network))
    return tuple(fits)


def _latent(reader: Reader, folder: str, network: Network, distance: bool) -> LatentFit:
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
    effects = reader.floats(f"{folder}/effects", "f4", covariates)
    return LatentFit(network.space, network.covariates, at, distance, scales, effects)


def _neighborhood(reader: Reader, folder: str, features: Features) -> NeighborhoodFit:
    layers, count = len(features.network.layers), features.width
    ranges = reader.floats(f"{folder}/ranges", "f4", layers, 4, count)
    weights = reader.floats(f"{folder}/weights", "f4", layers, count + 2, UNITS)
    return NeighborhoodFit(features, tuple(map(Perceptron, ranges, weights)))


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
