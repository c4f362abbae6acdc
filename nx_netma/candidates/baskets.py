"""The likely partners of a node that is not in the network, from its few links: a *basket*.

The model's own features would need the network to be prepared again. So a small regression on
walks and on the self-regression stands in for it. It learns from baskets of real nodes, whose links
are taken out of the network first.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.special import expit

from nx_netma.network import csr
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.runtime.parallel import checkpoint
from nx_netma.signals.signal import Prepared, logarithms
from nx_netma.signals.structure.self_regression import regression_of

from .neighborhood.perceptron import Perceptron, Schedule, Training, train

_FEWEST_BASKETS, _MOST_BASKETS = 500, 4000
_STEPS_FOR_ALL = 5e8
"""A basket takes about a step for each link, and ten for each slot."""

_FOLDS = 6
_SIZES = (1, 2, 3, 5, 8, 0, 2, 4, 6, 15, 40)
_HARD, _EASY = 80, 60
"""About how many non-links of a basket are drawn by their features, and how many evenly."""

_MOST_LINKS = 15
_RIDGE = 3.0
_SCHEDULE = Schedule(members=3, steps=3000, rate=0.01)


class BasketFeatures:
    """For the slots of one group of a layer, as partners of a basket of the same group."""

    def __init__(self, prepared: Prepared, layer: int, group: int) -> None:
        self._slots = prepared.network.space.groups()[group]
        self._graph = prepared.network.double_covers[layer].astype(np.float32)
        self._inward, self._degrees = self._graph[self._slots], csr.degrees(self._graph)
        self._damping = (1 / np.sqrt(self._degrees + 0.5)).astype(np.float32)
        self._resolvent = prepared.once(regression_of, layer).resolvent

    def __call__(self, basket: Indices) -> Floats:
        """Return a row for each slot of the group."""
        damping, own, size = self._damping, self._slots, len(basket) + 1
        near = self._graph[basket].T @ np.column_stack([damping[basket], damping[basket] ** 2])
        # Squared, so that a peer who shares much of the basket outweighs many who share a little.
        peers = np.column_stack([near[:, 0], near[:, 1] * damping, near[:, 0] ** 2 * damping])
        far = self._inward @ (peers * damping[:, None]) * damping[own, None]
        further = self._inward @ (self._inward.T @ (far[:, 0] * damping[own]) * damping**2)
        sums = self._resolvent.column_sums(basket)[own]
        regressed = -sums.imag / self._resolvent.diagonal[own].imag.clip(1e-9)
        columns = [
            np.arcsinh(30 * regressed),
            5 * regressed / np.sqrt(size),
            np.arcsinh(-30 * sums.real * self._resolvent.damping[own]),
            *logarithms(far, (0.01, 1e-3, 1e-4)).T,
            *logarithms(near[own], (0.05, 0.01)).T,
            np.log(self._degrees[own] + 0.5),
            3 * np.log((further + 1e-3) * damping[own] ** 2 / size),
            np.full(len(far), np.log(size)),
            np.full(len(far), np.log(self._degrees[basket] + 0.5).sum() / max(len(basket), 1)),
        ]
        return np.ascontiguousarray(np.array(columns, np.float32).T)


class BasketModel:
    """Nothing in it changes once it is made, so threads can share it."""

    def __init__(self, prepared: Prepared, layer: int, group: int) -> None:
        self._features, rng = BasketFeatures(prepared, layer, group), np.random.default_rng(0)
        examples = list(_examples(prepared, layer, group, rng))
        self._regression: Perceptron | None = (
            train(Training.of(examples), _RIDGE, _SCHEDULE, rng) if examples else None
        )

    def __call__(self, basket: Indices) -> Floats:
        """Return the probability of each slot of the group; in a layer without links, 0."""
        features = self._features(basket)
        if self._regression is None:
            return np.zeros(len(features))
        return expit(self._regression.logits(features))


def _examples(
    prepared: Prepared, layer: int, group: int, rng: np.random.Generator
) -> Iterator[Training]:
    network, space = prepared.network.only(layer), prepared.network.space
    graph, targets, owners = network.double_covers[0], space.groups()[group], space.groups()[~group]
    ranked = owners.start + rng.permutation(np.flatnonzero(csr.degrees(graph)[owners]))
    wanted = np.clip(
        _STEPS_FOR_ALL / (graph.nnz + 10 * space.n_slots), _FEWEST_BASKETS, _MOST_BASKETS
    )
    # A sixth of the nodes is taken out at a time, and each of them gives a few baskets.
    size, each = (
        min(len(ranked) // _FOLDS + 1, int(wanted)),
        int(np.clip(wanted / (len(ranked) + 1), 1, 5)),
    )
    for start in range(0, min(len(ranked), int(wanted) // 2 if each == 1 else len(ranked)), size):
        held_out = ranked[start : start + size]
        gone = np.isin(np.arange(space.n_nodes), space.slot_nodes[held_out])
        rest = network.without(partial(_touch, gone))
        features = BasketFeatures(Prepared(rest, prepared.spec), 0, group)
        present = np.flatnonzero(~gone[space.slot_nodes[targets]] & network.open_slots(0)[targets])
        for slot in np.tile(held_out, each):
            checkpoint()
            links = rng.permutation(np.intersect1d(csr.row(graph, slot), targets.start + present))
            if len(links):
                count = rng.choice([own for own in _SIZES if own < len(links)])
                found, links = features(links[:count]), links - targets.start
                yield _sampled(found, np.setdiff1d(present, links), links[count:], count, rng)


def _touch(marked: Flags, rows: Indices, cols: Indices, layer: int) -> Flags:
    return marked[rows] | marked[cols]


def _sampled(
    features: Floats, others: Indices, links: Indices, size: int, rng: np.random.Generator
) -> Training:
    """A basket's further links count for about as many as it has, as they do in the model."""
    promise = np.exp(features[:, 0].clip(0)) * np.exp(features[:, 3]) * np.exp(features[:, 8] / 2)
    rates = _HARD * promise / (promise[others].sum() + 1e-30) + _EASY / max(len(others), 1)
    inclusion, links = np.minimum(rates, 1), links[:_MOST_LINKS]
    rows = np.append(links, others[rng.random(len(others)) < inclusion[others]])
    outcomes = np.where(np.arange(len(rows)) < len(links), 1.0, -1.0)
    return Training(features[rows], outcomes, np.log(len(links) / max(size, 1) / inclusion[rows]))
