"""The predictors that the accuracy benchmark compares."""

from collections.abc import Callable
from functools import partial
from typing import Any

import networkx as nx
import numpy as np

import nx_netma as nm
from benchmarks.datasets import Split
from nx_netma.candidates.defaults import default_candidates
from nx_netma.inputs import read_for_fit
from nx_netma.runtime.arrays import Floats
from nx_netma.specification import Specification

_PAPER_NODES = 3000
"""The paper's estimator takes more, but then needs minutes for each fit."""


def predictions(model: nm.Model, split: Split) -> Floats:
    return np.concatenate(
        [model.probabilities(pairs, layer=t) for t, pairs in enumerate(split.pairs)]
    )


def netma(split: Split, **options: Any) -> Floats:
    return predictions(nm.fit(split.layers, **split.options, **options), split)


def paper(split: Split) -> Floats | None:
    if split.layers[0].is_directed() or len(split.layers[0]) > _PAPER_NODES:
        return None
    return netma(split, estimator="paper")


def latent_alone(split: Split) -> Floats:
    network = read_for_fit(split.layers, **split.options).network
    default = default_candidates(network, Specification.of(network))
    return netma(split, candidates=[each for each in default if isinstance(each, nm.LatentSpace)])


def layers_apart(split: Split) -> Floats:
    layers = zip(split.layers, split.pairs, split.options["missing"].values(), strict=True)
    return np.concatenate(
        [nm.fit(G, missing=missing).probabilities(pairs) for G, pairs, missing in layers]
    )


def heuristic(predictor: Callable[..., Any], split: Split) -> Floats:
    layers = zip(map(nx.Graph, split.layers), split.pairs, strict=True)
    return np.array([score for G, pairs in layers for *_, score in predictor(G, pairs.tolist())])


METHODS: dict[str, Callable[[Split], Floats | None]] = {
    "preferential attachment": partial(heuristic, nx.preferential_attachment),
    "Adamic-Adar": partial(heuristic, nx.adamic_adar_index),
    "resource allocation": partial(heuristic, nx.resource_allocation_index),
    "paper's estimator": paper,
    "latent models alone": latent_alone,
    "default": netma,
}
