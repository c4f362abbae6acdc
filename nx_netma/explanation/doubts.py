"""The links that are likeliest to be errors."""

from dataclasses import replace

import numpy as np
from scipy.special import logit

from nx_netma.candidates.neighborhood import NeighborhoodFit
from nx_netma.network import csr
from nx_netma.prediction import FittedModel, Triple


def objection(fitted: FittedModel) -> str | None:
    """Say why this model cannot judge its own links, if it cannot."""
    if fitted.network.history is not None:
        return "a model with time predicts coming events, not past links; fit without time="
    if not any(isinstance(fit, NeighborhoodFit) for fit in fitted.average.predictors):
        return "only nm.Neighborhood() can judge a link without seeing it; add it to the candidates"
    return None


def judge_of(fitted: FittedModel) -> int:
    """Return the place of the candidate that judges a link without seeing it."""
    return [isinstance(fit, NeighborhoodFit) for fit in fitted.average.predictors].index(True)


def doubtful_links(fitted: FittedModel, k: int, layer: int) -> list[Triple]:
    """Rank the links by their odds without themselves, against the odds of an error.

    Errors befall a node in proportion to its links. So a quiet node's link has low odds without
    being suspect, and between two busy nodes modest odds are damning.
    """
    if (reason := objection(fitted)) is not None:
        raise ValueError(f"doubtful_links is not available: {reason}")
    network, space = fitted.network, fitted.network.space
    rows, cols = network.links(layer)
    scorer = replace(fitted.scorer(layer), weights=np.eye(len(fitted.weights))[judge_of(fitted)])
    probabilities = scorer.scattered(rows, cols)
    degrees = csr.degrees(network.double_covers[layer])
    first, second = space.slots(rows, cols)
    trust = logit(probabilities.clip(1e-12, 1 - 1e-12)) - np.log(degrees[first] * degrees[second])
    worst = np.argsort(trust, kind="stable")[:k]
    return list(fitted.nodes.triples(rows[worst], cols[worst], probabilities[worst]))
