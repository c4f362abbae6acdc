"""A pair's log-odds, split into reasons by the model's own arithmetic."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np
from scipy.special import expit, logit

from nx_netma.candidates.predictors import Attribution, attribution
from nx_netma.display.text import printable
from nx_netma.prediction import FittedModel
from nx_netma.runtime.arrays import Floats, Pairs
from nx_netma.runtime.parallel import checkpoint

from .doubts import judge_of, objection
from .pair import Pair
from .paths import best_paths, context_of
from .words import in_words

_TYPICAL_LINKS = 200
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
    _doubt: str = field(default="", compare=False)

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
        return "\n".join(map(printable, filter(None, [*lines, self._doubt])))


def explain(
    fitted: FittedModel, asked: Pairs, layer: int, names: Sequence[Hashable] = ()
) -> list[Explanation]:
    """`names` stand for the nodes in the reasons, in the place of their labels."""
    network, used = fitted.network, np.flatnonzero(fitted.weights).tolist()
    pairs = _pairs(fitted, asked, layer, names)
    if not pairs:
        return []
    ends, weights = network.canonical(*asked, layer), fitted.weights[used]
    alone = np.array([fitted.average.alone(c, *ends, layer) for c in used])
    parts = [_attribution(fitted, c, ends, layer) for c in used]
    starts = np.array([own.baseline for own in parts])
    baseline, found = float(_logit(weights @ expit(starts))), []
    for at, (pair, own) in enumerate(zip(pairs, alone.T, strict=True)):
        changes = np.array([sum(part[at] for part in each.parts.values()) for each in parts])
        shares = _shares(weights, starts + changes, changes)
        # Past the margin a probability no longer follows its log-odds.
        wanted, total = float(_logit(weights @ own)) - baseline, float(shares @ changes)
        shares *= wanted / total if abs(total) > 1 else 1
        reasons = _reasons(pair, at, parts, shares)
        found.append(_explanation(fitted, pair, min(float(weights @ own), 1), baseline, reasons))
    linked = np.flatnonzero(network.linked(*ends, layer) & (objection(fitted) is None)).tolist()
    for at, why in zip(
        linked,
        explain_doubts(fitted, (asked[0][linked], asked[1][linked]), layer, names),
        strict=True,
    ):
        found[at] = replace(found[at], _doubt=_doubt_in_words(why))
    return found


def explain_doubts(
    fitted: FittedModel, asked: Pairs, layer: int, names: Sequence[Hashable] = ()
) -> list[Explanation]:
    """Explain links as `doubtful_links` judges them: without themselves, beside a typical link."""
    pairs, network = _pairs(fitted, asked, layer, names), fitted.network
    if not pairs:
        return []
    judge, (rows, cols) = judge_of(fitted), network.links(layer)
    ends, stride = network.canonical(*asked, layer), len(rows) // _TYPICAL_LINKS + 1
    typical = _attribution(
        fitted, judge, network.canonical(rows[::stride], cols[::stride], layer), layer
    )
    means = {topic: float(part.mean()) for topic, part in typical.parts.items()}
    parts = _attribution(fitted, judge, ends, layer).parts
    own = Attribution(
        typical.baseline + sum(means.values()), {t: parts[t] - means[t] for t in parts}
    )
    return [
        _explanation(fitted, pair, float(p), own.baseline, _reasons(pair, at, [own], np.ones(1)))
        for at, (pair, p) in enumerate(
            zip(pairs, fitted.average.alone(judge, *ends, layer), strict=True)
        )
    ]


def _doubt_in_words(why: Explanation) -> str:
    against = [words for words, value in why.reasons.items() if value < -0.5][:2]
    if why.probability >= expit(why.baseline) or not against:
        return ""
    return (
        f"  Judged without itself this link has {why.probability:.2g}, where a typical link has "
        f"{expit(why.baseline):.2g}. Against it: {'; '.join(against)}"
    )


def _pairs(fitted: FittedModel, asked: Pairs, layer: int, names: Sequence[Hashable]) -> list[Pair]:
    labels, network = fitted.nodes.labels, fitted.network
    context = context_of(fitted, layer, names or labels)
    pairs = [Pair(context, u, v) for u, v in np.transpose(asked).tolist()]
    for pair in compress(pairs, ~network.possible(*asked, layer)):
        why = (
            "are on the same side"
            if network.space.side is not None
            else "are of kinds that this layer does not join"
        )
        why = "are the same node" if pair.u == pair.v else why
        raise ValueError(f"{labels[pair.u]!r} and {labels[pair.v]!r} {why}, so cannot be linked")
    return pairs


def _attribution(fitted: FittedModel, candidate: int, ends: Pairs, layer: int) -> Attribution:
    name, fit = fitted.average.names[candidate], fitted.average.predictors[candidate]
    return attribution(name, fit, fitted.network, *ends, layer)


def _reasons(pair: Pair, at: int, parts: list[Attribution], shares: Floats) -> dict[str, float]:
    checkpoint()
    merged: dict[str, float] = defaultdict(float)
    for own, share in zip(parts, shares, strict=True):
        for topic, values in own.parts.items():
            if values[at]:
                merged[in_words(topic, pair)] += float(share * values[at])
    ranked = sorted(merged.items(), key=lambda reason: -abs(reason[1]))
    return {words: value for words, value in ranked if abs(value) > _NEGLIGIBLE}


def _explanation(
    fitted: FittedModel, pair: Pair, probability: float, baseline: float, reasons: dict[str, float]
) -> Explanation:
    labels = fitted.nodes.labels
    paths = [[labels[z] for z in path] for path in best_paths(pair)]
    return Explanation(labels[pair.u], labels[pair.v], probability, baseline, reasons, paths)


def _shares(weights: Floats, logits: Floats, changes: Floats) -> Floats:
    """Return how much of each candidate's change in log-odds reaches the average's.

    It is the mean slope of logit(Σ w·σ(θ)) in each θ, as all move from their baselines together.
    """
    along = (logits - np.outer((1 - _STEPS) / 2, changes)).clip(-200, 200)
    yes, no = expit(along), expit(-along)
    slopes = weights * yes * no / ((yes @ weights) * (no @ weights))[:, None]
    return _STEP_WEIGHTS / 2 @ slopes


def _logit(probabilities: Floats) -> Floats:
    return logit(np.clip(probabilities, _MARGIN, 1 - _MARGIN))
