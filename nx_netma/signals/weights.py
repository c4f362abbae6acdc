"""The weights around a pair, as ranks, so that their unit does not matter.

The features are each end's mean and spread, sums along the paths of two steps, and the
self-regression on the ranks. Where some weights are 0 or less, their signs are a signal too.
"""

import numpy as np
from scipy.sparse import csr_array

from ..network import Network, csr
from ..runtime.arrays import Flags, Floats, Indices
from .self_regression import Regression
from .signal import Batch, Pair, Prepared, Signal
from .valued_paths import ValuedGraph
from .view import adjacency_of, seen, surroundings

_ROUNDING = 1e-9


class _Weighed:
    """One layer's links with a value each: on the slots, and between nodes without directions."""

    def __init__(self, prepared: Prepared, layer: int, signs: bool) -> None:
        network = prepared.network
        links, weights = network.layers[layer], network.weights[layer]
        values = np.where(_is_positive(weights), 1.0, -1.0) if signs else ranks(weights)
        ends, cover = csr.entries(links), adjacency_of(network, layer)
        self.cover = csr.valued(cover, _means(cover, network.space.slots(*ends), values))
        self.degrees = csr.degrees(cover)
        self.sums = [csr.valued(cover, self.cover.data**power).sum(axis=1) for power in (1, 2, 4)]
        skeleton = network.skeleton(layer)
        self.paths = ValuedGraph(skeleton, _means(skeleton, ends, values) + 1e-9)

    def moments(self, slots: Indices, others: Indices) -> list[Floats]:
        """Return each slot's means of some powers, without its link to the other."""
        own = csr.values_at(self.cover, slots, others)
        count = (self.degrees[slots] - (own != 0)).clip(1)
        return [
            (sums[slots] - own**p) / count for p, sums in zip((1, 2, 4), self.sums, strict=True)
        ]


def ranks(weights: Floats) -> Floats:
    """Return mid-ranks in (0, 1). Weights that differ only by rounding tie."""
    order = np.argsort(weights, kind="stable")
    ranked = np.where(_is_positive(np.abs(weights[order])), weights[order], 0)
    levels = np.cumsum(np.diff(ranked, prepend=-np.inf) > _ROUNDING * np.abs(ranked)) - 1
    sizes, found = np.bincount(levels), np.empty(len(weights))
    found[order] = (np.cumsum(sizes) - sizes / 2)[levels] / max(len(weights), 1)
    return found


def _is_positive(weights: Floats) -> Flags:
    """A sum such as 0.1 + 0.2 − 0.3 is not."""
    return weights > 1e-14 * np.abs(weights).sum() / max(len(weights), 1)


def _means(pattern: csr_array, ends: tuple[Indices, Indices], values: Floats) -> Floats:
    sums, counts = (csr.totals(pattern, ends, own, True) for own in (values, np.ones(len(values))))
    return sums / counts


def _regression(prepared: Prepared, layer: int) -> Regression:
    cover = prepared.once(_Weighed, layer, False).cover
    return Regression(prepared.network.space, csr.valued(cover, 0.25 + 2.25 * cover.data**2))


def _features(batch: Batch) -> Floats:
    pairs, weighed = batch.once(seen, False), batch.prepared.once(_Weighed, batch.layer, False)
    columns = [
        *weighed.moments(pairs.first, pairs.second),
        *weighed.moments(pairs.second, pairs.first),
    ]
    if batch.network.space.side is None:
        sums = weighed.paths.two_steps(*batch.network.space.nodes(pairs.first, pairs.second))
        means = (sums.first, sums.second, sums.product, sums.mismatch)
        columns += [total / sums.paths.clip(1) for total in means]
        columns += [sums.best, np.log(sums.product + 0.1), np.log(sums.allocation + 0.003)]
        columns.append(np.log(sums.strong_allocation + 0.001))
    regression = batch.prepared.once(_regression, batch.layer)
    return np.column_stack([*columns, regression.features(pairs.first, pairs.second, pairs.linked)])


def _signs(batch: Batch) -> Floats:
    pairs, signed = batch.once(seen, False), batch.prepared.once(_Weighed, batch.layer, True)
    sums = signed.paths.two_steps(*batch.network.space.nodes(pairs.first, pairs.second))
    ends = (
        signed.moments(pairs.first, pairs.second)[0],
        signed.moments(pairs.second, pairs.first)[0],
    )
    means = [total / sums.paths.clip(1) for total in (sums.first, sums.second, sums.product)]
    return np.column_stack([*ends, *means, np.arcsinh(sums.product)])


def _ties(pair: Pair, nodes: Indices, end: int) -> Floats:
    """Return the weights between `end` and each of `nodes`, in either direction."""
    network, ends = pair.network, np.full(len(nodes), end)
    links = csr.valued(network.layers[pair.layer], network.weights[pair.layer])
    return csr.values_at(links, ends, nodes) + network.directed * csr.values_at(links, nodes, ends)


def _in_words(pair: Pair) -> str:
    near = surroundings(pair, False)
    if len(common := np.intersect1d(near.around_u, near.around_v)):
        first, second = _ties(pair, common, pair.u), _ties(pair, common, pair.v)
        best = np.argmax(np.minimum(first, second))
        return (
            f"their strongest common tie is to {pair.name(common[best])}, "
            f"with weights {first[best]:.3g} and {second[best]:.3g}"
        )
    typical = [
        f"{np.median(_ties(pair, around, end)):.3g}" if len(around) else "nothing"
        for end, around in [(pair.u, near.around_u), (pair.v, near.around_v)]
    ]
    return (
        f"a typical link of {pair.name(pair.u)} weighs {typical[0]}, "
        f"and one of {pair.name(pair.v)} {typical[1]}"
    )


def _signs_in_words(pair: Pair) -> str:
    near = surroundings(pair, False)
    first, second = (
        np.count_nonzero(_ties(pair, around, end) <= 0)
        for end, around in [(pair.u, near.around_u), (pair.v, near.around_v)]
    )
    return (
        f"{first:,} of the ties of {pair.name(pair.u)} weigh 0 or less, "
        f"and {second:,} of those of {pair.name(pair.v)}"
    )


def _applies_to(network: Network) -> bool:
    return bool(network.weights)


def _has_signs(network: Network) -> bool:
    return any(not _is_positive(weights).all() for weights in network.weights)


SIGNAL = Signal("weights", _features, _in_words, _applies_to)
SIGNS = Signal("signs", _signs, _signs_in_words, _applies_to, _has_signs)
