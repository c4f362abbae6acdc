"""A pair's log-odds, split into reasons by the model's own arithmetic.

Each candidate gives an *attribution*: the log-odds of an ordinary pair, and what each topic adds to
them for the pair in question. The model averages probabilities and not log-odds, so these parts do
not simply add up. Integrated gradients (Sundararajan et al., 2017) carry them through the average.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit

from nx_netma.candidates.log_odds import finite_logit
from nx_netma.candidates.predictors import Attribution, attribution
from nx_netma.prediction import FittedModel
from nx_netma.runtime.arrays import Floats, Pairs
from nx_netma.runtime.parallel import checkpoint

from .context import LayerContext
from .doubts import judging_candidate, obstacle_to_judging
from .explanation import Explanation
from .pair import Pair
from .paths import best_paths
from .words import in_words

_QUADRATURE_POINTS, _QUADRATURE_WEIGHTS = np.polynomial.legendre.leggauss(64)
"""Gauss–Legendre quadrature on [−1, 1]. The integrand turns sharply where one candidate overtakes
another, which a few points would miss, and it is cheap to evaluate."""

_MAX_LOG_ODDS = 200
"""Within this bound no probability, and no product of two, underflows to 0 in float64."""

_LEAST_TOTAL_TO_RESCALE = 1
"""Reasons whose sum is within this many log-odds of 0 are not rescaled, since a ratio of two small
numbers could blow them up."""

_NEGLIGIBLE_LOG_ODDS = 1e-6
"""A smaller reason is about the size of float32's rounding error, and is left out."""

_TYPICAL_LINKS = 200
"""A typical link is the mean of up to this many, spread evenly over the layer's links. More would
steady that mean, but each costs an attribution whenever a link is explained."""

# The line on a doubted link cites its two strongest objections. Each must take more than this from
# the log-odds, which is to divide the odds by about 1.6.
_LEAST_OBJECTION = 0.5
_MAX_OBJECTIONS = 2


def explain(
    fitted: FittedModel, asked: Pairs, layer: int, names: Sequence[Hashable] = ()
) -> list[Explanation]:
    """Explain the model's probability of each asked pair.

    If `names` are given, they stand for the nodes in the reasons, in the place of their labels.
    """
    pairs = _possible_pairs(fitted, asked, layer, names)
    if not pairs:
        return []
    canonical = fitted.network.canonical(*asked, layer)
    candidates = np.flatnonzero(fitted.weights).tolist()
    weights = fitted.weights[candidates]
    predictions = np.array(
        [fitted.average.predict_alone(candidate, *canonical, layer) for candidate in candidates]
    )
    attributions = [_attribute(fitted, candidate, canonical, layer) for candidate in candidates]
    baselines = np.array([attributed.baseline for attributed in attributions])
    baseline = float(finite_logit(weights @ expit(baselines)))

    explanations = []
    for index, pair in enumerate(pairs):
        probability = weights @ predictions[:, index]
        changes = np.array([_total_change(attributed, index) for attributed in attributions])
        change_of_average = float(finite_logit(probability)) - baseline
        shares = _shares_of_candidates(weights, baselines, changes, change_of_average)
        reasons = _reasons(pair, index, attributions, shares)
        explanations.append(
            _explanation(fitted, pair, min(float(probability), 1), baseline, reasons)
        )
    return _with_doubts(fitted, explanations, asked, layer, names)


def explain_doubts(
    fitted: FittedModel, asked: Pairs, layer: int, names: Sequence[Hashable] = ()
) -> list[Explanation]:
    """Explain links as `doubtful_links` judges them: without themselves, beside a typical link.

    The baseline is then the log-odds of a typical link, and not those of an ordinary pair.
    """
    pairs = _possible_pairs(fitted, asked, layer, names)
    if not pairs:
        return []
    judge = judging_candidate(fitted)
    canonical = fitted.network.canonical(*asked, layer)
    attributed = _attribute_against_typical_link(fitted, judge, canonical, layer)
    probabilities = fitted.average.predict_alone(judge, *canonical, layer)

    explanations = []
    for index, pair in enumerate(pairs):
        reasons = _reasons(pair, index, [attributed], shares=np.ones(1))
        probability = float(probabilities[index])
        explanations.append(_explanation(fitted, pair, probability, attributed.baseline, reasons))
    return explanations


def _possible_pairs(
    fitted: FittedModel, asked: Pairs, layer: int, names: Sequence[Hashable]
) -> list[Pair]:
    """Return the asked pairs, ready to be put into words. Refuse any that cannot be linked."""
    rows, cols = asked
    context = LayerContext.of(fitted, layer, names or fitted.nodes.labels)
    pairs = [Pair(context, u, v) for u, v in zip(rows.tolist(), cols.tolist(), strict=True)]
    for pair, possible in zip(pairs, fitted.network.possible(rows, cols, layer), strict=True):
        if not possible:
            raise ValueError(_why_impossible(fitted, pair))
    return pairs


def _why_impossible(fitted: FittedModel, pair: Pair) -> str:
    if pair.u == pair.v:
        reason = "are the same node"
    elif fitted.network.space.side is not None:
        reason = "are on the same side"
    else:
        reason = "are of kinds that this layer does not join"
    labels = fitted.nodes.labels
    return f"{labels[pair.u]!r} and {labels[pair.v]!r} {reason}, so cannot be linked"


def _attribute(fitted: FittedModel, candidate: int, canonical: Pairs, layer: int) -> Attribution:
    """Return one candidate's log-odds of the pairs, split by topic."""
    name = fitted.average.names[candidate]
    fit = fitted.average.predictors[candidate]
    return attribution(name, fit, fitted.network, *canonical, layer)


def _attribute_against_typical_link(
    fitted: FittedModel, candidate: int, canonical: Pairs, layer: int
) -> Attribution:
    """Return an attribution whose baseline includes each topic's mean over the layer's links."""
    rows, cols = fitted.network.links(layer)
    stride = len(rows) // _TYPICAL_LINKS + 1
    sample = fitted.network.canonical(rows[::stride], cols[::stride], layer)
    typical = _attribute(fitted, candidate, sample, layer)
    means = {topic: float(values.mean()) for topic, values in typical.parts.items()}
    parts = _attribute(fitted, candidate, canonical, layer).parts
    return Attribution(
        baseline=typical.baseline + sum(means.values()),
        parts={topic: values - means[topic] for topic, values in parts.items()},
    )


def _total_change(attributed: Attribution, index: int) -> float:
    """Return what all topics together add to the baseline, for one of the pairs."""
    return sum(values[index] for values in attributed.parts.values())


def _shares_of_candidates(
    weights: Floats, baselines: Floats, changes: Floats, change_of_average: float
) -> Floats:
    """Return how much of each candidate's change in log-odds reaches those of the average.

    With θ the candidates' log-odds, the average has P = Σ w·σ(θ), and

        ∂ logit P / ∂θ_c = w_c · σ(θ_c) · (1 − σ(θ_c)) / (P · (1 − P))

    A share is the mean of this gradient as all θ move together, in a straight line, from their
    `baselines` by their `changes`. So the shares times the changes add up to `change_of_average`.
    """
    # The line is parameterized on [0, 1], so the quadrature's points and weights are halved.
    fractions_remaining = (1 - _QUADRATURE_POINTS) / 2
    log_odds = (baselines + changes) - np.outer(fractions_remaining, changes)
    log_odds = log_odds.clip(-_MAX_LOG_ODDS, _MAX_LOG_ODDS)
    linked = expit(log_odds)
    unlinked = expit(-log_odds)  # Unlike 1 − linked, this stays accurate where it is tiny.
    variances = (linked @ weights) * (unlinked @ weights)
    gradients = weights * linked * unlinked / variances[:, None]
    shares = (_QUADRATURE_WEIGHTS / 2) @ gradients

    # Very near 0 or 1, a probability no longer follows its log-odds, and the sum would be off.
    total = float(shares @ changes)
    if abs(total) > _LEAST_TOTAL_TO_RESCALE:
        shares *= change_of_average / total
    return shares


def _reasons(
    pair: Pair, index: int, attributions: list[Attribution], shares: Floats
) -> dict[str, float]:
    """Return the log-odds that each sentence about the pair stands for, the largest first.

    `index` is the pair's position in the candidates' attributions.
    """
    checkpoint()
    by_sentence: dict[str, float] = defaultdict(float)
    for attributed, share in zip(attributions, shares, strict=True):
        for topic, values in attributed.parts.items():
            if values[index] != 0:
                by_sentence[in_words(topic, pair)] += float(share * values[index])
    ranked = sorted(by_sentence, key=lambda sentence: -abs(by_sentence[sentence]))
    return {
        sentence: by_sentence[sentence]
        for sentence in ranked
        if abs(by_sentence[sentence]) > _NEGLIGIBLE_LOG_ODDS
    }


def _explanation(
    fitted: FittedModel, pair: Pair, probability: float, baseline: float, reasons: dict[str, float]
) -> Explanation:
    """Add the pair's paths, and give its nodes their labels."""
    labels = fitted.nodes.labels
    paths = [[labels[node] for node in path] for path in best_paths(pair)]
    return Explanation(labels[pair.u], labels[pair.v], probability, baseline, reasons, paths)


def _with_doubts(
    fitted: FittedModel,
    explanations: list[Explanation],
    asked: Pairs,
    layer: int,
    names: Sequence[Hashable],
) -> list[Explanation]:
    """Return the explanations, with one more line for each known link that is doubted."""
    if obstacle_to_judging(fitted) is not None:
        return explanations
    network = fitted.network
    rows, cols = asked
    linked = np.flatnonzero(network.linked(*network.canonical(rows, cols, layer), layer))
    judgments = explain_doubts(fitted, (rows[linked], cols[linked]), layer, names)
    annotated = list(explanations)
    for index, judgment in zip(linked.tolist(), judgments, strict=True):
        annotated[index] = replace(explanations[index], _doubt=_doubt_in_words(judgment))
    return annotated


def _doubt_in_words(judgment: Explanation) -> str:
    """Say what speaks against a link that is less likely than a typical one, or else nothing."""
    typical_probability = expit(judgment.baseline)
    objections = [
        sentence for sentence, log_odds in judgment.reasons.items() if log_odds < -_LEAST_OBJECTION
    ]
    if judgment.probability >= typical_probability or not objections:
        return ""
    return (
        f"  Judged without itself this link has {judgment.probability:.2g}, where a typical link "
        f"has {typical_probability:.2g}. Against it: {'; '.join(objections[:_MAX_OBJECTIONS])}"
    )
