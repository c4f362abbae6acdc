"""A pair's log-odds, split into reasons by the model's own arithmetic."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, logit

from ..candidates.fit import Fit, Reasons
from ..display.text import printable
from ..network import csr
from ..network.sampling import ordinary_pairs
from ..prediction import Fitted
from ..runtime.arrays import Floats
from ..signals import Pair, times
from .paths import best_paths

_MARGIN = 1e-12
_PRINTED = 5
_NEGLIGIBLE = 1e-6
_STEPS, _STEP_WEIGHTS = np.polynomial.legendre.leggauss(64)


@dataclass(frozen=True, repr=False)
class Explanation:
    """Why two nodes are likely to be linked, or not. Printed, it is a few plain lines.

    Attributes
    ----------
    u, v : node
    probability : float
    baseline : float
        The log-odds of an ordinary pair of this network.
    reasons : dict
        From words to log-odds, the largest magnitude first. With `baseline` they add up to the
        logit of `probability`, which is kept 1e-12 away from 0 and 1.
    paths : list of lists
        The few paths from u to v that matter most. They may cross arcs backward and use any layer.

    Examples
    --------
    >>> why = nm.fit(nx.les_miserables_graph()).explain("Javert", "Marius")
    >>> total = why.baseline + sum(why.reasons.values())
    >>> bool(np.isclose(1 / (1 + np.exp(-total)), why.probability))
    True
    """

    u: Hashable
    v: Hashable
    probability: float
    baseline: float
    reasons: dict[str, float]
    paths: list[list[Hashable]]

    def __repr__(self) -> str:
        lines = [
            f"{self.u} and {self.v}: probability {self.probability:.2g}, "
            f"where an ordinary pair has {expit(self.baseline):.2g}"
        ]
        shown = list(self.reasons.items())[:_PRINTED]
        lines += [f"  {value:+5.1f}  {words}" for words, value in shown]
        if rest := list(self.reasons.values())[_PRINTED:]:
            lines.append(f"  {sum(rest):+5.1f}  smaller reasons")
        lines += [f"  path   {' - '.join(map(str, path))}" for path in self.paths[:3]]
        return "\n".join(map(printable, lines))


def explain(
    fitted: Fitted, u: int, v: int, layer: int, names: Sequence[Hashable] = ()
) -> Explanation:
    """`names` stand for the nodes in the reasons, in the place of their labels."""
    labels, network = fitted.nodes.labels, fitted.network
    if not network.space.possible(np.array([u]), np.array([v]))[0]:
        why = "are the same node" if u == v else "are on the same side"
        raise ValueError(f"{labels[u]!r} and {labels[v]!r} {why}, so they cannot be linked")
    pair = Pair(network, names or labels, u, v, layer)
    used = np.flatnonzero(fitted.weights)
    alone = np.array([fitted.average.alone(c, *pair.canonical, layer)[0] for c in used])
    parts = [_reasons_of(fitted, c, pair, p) for c, p in zip(used, alone, strict=True)]
    changes = np.array([sum(value for _, value in own) for own in parts])
    merged: dict[str, float] = defaultdict(float)
    for own, share in zip(
        parts, _shares(fitted.weights[used], _logit(alone), changes), strict=True
    ):
        for words, value in own:
            merged[words] += float(share * value)
    ranked = sorted(merged.items(), key=lambda reason: -abs(reason[1]))
    reasons = {words: value for words, value in ranked if abs(value) > _NEGLIGIBLE}
    probability = min(float(fitted.weights[used] @ alone), 1.0)
    baseline = float(_logit(np.array(probability))) - sum(reasons.values())
    paths = [[labels[node] for node in path] for path in best_paths(network.union(), u, v)]
    return Explanation(labels[u], labels[v], probability, baseline, reasons, paths)


def _reasons_of(fitted: Fitted, candidate: int, pair: Pair, probability: float) -> Reasons:
    average, layer = fitted.average, pair.layer
    fit = average.predictors[candidate]
    reasons = fit.reasons(pair) if isinstance(fit, Fit) else None
    if reasons is not None and (average.forecast is None or getattr(fit, "forecasts", False)):
        return reasons
    usual = average.alone(candidate, *ordinary_pairs(fitted.network.space), layer).mean()
    change = float(_logit(np.array(probability)) - _logit(usual))
    if reasons is None or average.forecast is None:
        if not isinstance(fit, Fit):
            return [(f"the candidate {average.names[candidate]} says so", change)]
        return [
            (
                f"lie {'in the same part' if change > 0 else 'in different parts'} of the network",
                change,
            )
        ]
    slope = float(average.forecast.line(candidate, *pair.canonical, layer)[0, 0])
    reasons = [(words, slope * value) for words, value in reasons]
    if csr.contains(fitted.network.layers[layer], *pair.canonical)[0]:
        reasons.append((times.pair_in_words(pair), change - sum(value for _, value in reasons)))
    return reasons


def _shares(weights: Floats, logits: Floats, changes: Floats) -> Floats:
    """Return how much of each candidate's change in log-odds reaches the average's.

    It is the mean slope of logit(Σ w·σ(θ)) in each θ, as all move from their baselines together.
    """
    along = logits - np.outer((1 - _STEPS) / 2, changes)
    yes, no = expit(along), expit(-along)
    slopes = weights * yes * no / ((yes @ weights) * (no @ weights))[:, None]
    return _STEP_WEIGHTS / 2 @ slopes


def _logit(probabilities: Floats) -> Floats:
    return logit(np.clip(probabilities, _MARGIN, 1 - _MARGIN))
