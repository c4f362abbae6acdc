"""The links that are likeliest to be errors.

Only the neighborhood model can judge a known link, since it computes a pair's features as if the
pair's own link were absent. Any other candidate has been fitted to the link, and so believes it.
"""

from dataclasses import replace

import numpy as np

from nx_netma.candidates.log_odds import finite_logit
from nx_netma.candidates.neighborhood import NeighborhoodFit
from nx_netma.network import csr
from nx_netma.prediction import FittedModel, Triple


def obstacle_to_judging(fitted: FittedModel) -> str | None:
    """Say why this model cannot judge its own links, or return None if it can."""
    if fitted.network.history is not None:
        return "a model with time predicts coming events, not past links; fit without time="
    if not any(isinstance(fit, NeighborhoodFit) for fit in fitted.average.predictors):
        return "only nm.Neighborhood() can judge a link without seeing it; add it to the candidates"
    return None


def judging_candidate(fitted: FittedModel) -> int:
    """Return the index of the first candidate that judges a link without seeing it."""
    can_judge = [isinstance(fit, NeighborhoodFit) for fit in fitted.average.predictors]
    return can_judge.index(True)


def doubtful_links(fitted: FittedModel, k: int, layer: int) -> list[Triple]:
    """Return the `k` least trusted links, each with the probability that it would have if unseen.

    Errors are taken to befall a node in proportion to its links. So a link's odds of being true,
    against its being an error, are in proportion to

        odds without the link / (degree of u · degree of v)

    A quiet node's link may thus have low odds without being suspect. Well-connected nodes are
    expected to be linked, so a middling probability between them is a warning sign.
    """
    obstacle = obstacle_to_judging(fitted)
    if obstacle is not None:
        raise ValueError(f"doubtful_links is not available: {obstacle}")
    network = fitted.network
    rows, cols = network.links(layer)
    judge_alone = np.zeros(len(fitted.weights))
    judge_alone[judging_candidate(fitted)] = 1
    probabilities = replace(fitted.scorer(layer), weights=judge_alone).score_scattered(rows, cols)

    degrees = csr.degrees(network.double_covers[layer])
    first_slots, second_slots = network.space.slots(rows, cols)
    trust = finite_logit(probabilities) - np.log(degrees[first_slots] * degrees[second_slots])
    worst = np.argsort(trust, kind="stable")[:k]
    return list(fitted.nodes.triples(rows[worst], cols[worst], probabilities[worst]))
