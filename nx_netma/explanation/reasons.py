"""A pair's log-odds, split into reasons by the model's own arithmetic."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
from scipy.special import expit, logit

from ..candidates.fit import NEAR, Fit, Reasons
from ..display.text import printable
from ..network.sampling import ordinary_pairs
from ..prediction import Fitted
from ..runtime.arrays import Floats, Pairs
from ..runtime.parallel import checkpoint
from ..signals import Pair, canonical, times
from .paths import best_paths, likeness_of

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
    fitted: Fitted, asked: Pairs, layer: int, names: Sequence[Hashable] = ()
) -> list[Explanation]:
    """`names` stand for the nodes in the reasons, in the place of their labels."""
    labels, network = fitted.nodes.labels, fitted.network
    pairs = [Pair(network, names or labels, u, v, layer) for u, v in np.transpose(asked).tolist()]
    for pair in compress(pairs, ~network.space.possible(*asked)):
        why = "are the same node" if pair.u == pair.v else "are on the same side"
        raise ValueError(f"{labels[pair.u]!r} and {labels[pair.v]!r} {why}, so cannot be linked")
    if not pairs:
        return []
    likeness = likeness_of(fitted, layer)
    used, found = np.flatnonzero(fitted.weights).tolist(), []
    alone = np.array([fitted.average.alone(c, *canonical(pairs), layer) for c in used])
    parts = [_reasons_of(fitted, c, pairs, own) for c, own in zip(used, alone, strict=True)]
    for pair, own, *reasons in zip(pairs, alone.T, *parts, strict=True):
        checkpoint()
        merged = _merged(fitted.weights[used], own, reasons)
        probability = min(float(fitted.weights[used] @ own), 1.0)
        baseline = float(_logit(np.array(probability))) - sum(merged.values())
        paths = [[labels[z] for z in path] for path in best_paths(pair, likeness)]
        found.append(
            Explanation(labels[pair.u], labels[pair.v], probability, baseline, merged, paths)
        )
    return found


def _merged(weights: Floats, probabilities: Floats, parts: list[Reasons]) -> dict[str, float]:
    changes = np.array([sum(value for _, value in own) for own in parts])
    merged: dict[str, float] = defaultdict(float)
    for own, share in zip(parts, _shares(weights, _logit(probabilities), changes), strict=True):
        for words, value in own:
            merged[words] += float(share * value)
    if merged.get(NEAR, 0) < 0:
        merged["lie far apart on the model's map of the network"] = merged.pop(NEAR)
    ranked = sorted(merged.items(), key=lambda reason: -abs(reason[1]))
    return {words: value for words, value in ranked if abs(value) > _NEGLIGIBLE}


def _reasons_of(
    fitted: Fitted, candidate: int, pairs: list[Pair], probabilities: Floats
) -> list[Reasons]:
    average, layer = fitted.average, pairs[0].layer
    fit, name = average.predictors[candidate], average.names[candidate]
    found = fit.reasons(pairs) if isinstance(fit, Fit) else None
    if found is not None and (average.forecast is None or getattr(fit, "forecasts", False)):
        return found
    usual = average.alone(candidate, *ordinary_pairs(fitted.network.space), layer).mean()
    changes = (_logit(probabilities) - _logit(usual)).tolist()
    if found is None or average.forecast is None:
        words = NEAR if isinstance(fit, Fit) else f"what the candidate {name} says"
        return [[(words, change)] for change in changes]
    slopes = average.forecast.line(candidate, *canonical(pairs), layer)[0].tolist()
    had = fitted.network.linked(*canonical(pairs), layer)
    for pair, reasons, slope, change, met in zip(pairs, found, slopes, changes, had, strict=True):
        reasons[:] = [(words, slope * value) for words, value in reasons]
        if met:  # Such pairs have a line of their own.
            reasons.append((times.pair_in_words(pair), change - sum(v for _, v in reasons)))
    return found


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
