"""The three ways to test a fit: on hidden pairs, on the user's links, and on the latest events."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..adapters import Nodes
from ..adapters.reading import by_layer, for_each_layer
from ..display.text import counted
from ..network import Network, csr
from ..network.cuts import random_cut
from ..network.history import History, count_within
from ..network.sampling import Sample, Sampler, census
from ..runtime.arrays import Flags, Indices, Pairs

_MAX_PAIRS = 400_000
_MAX_LINKS = 50_000
_MAX_DRAWS = 10_000_000

_MAX_UNLINKED = 4_000_000
"""Where one fit is scored on all pairs, up to this many are, and past it a sample of this size."""


@dataclass(frozen=True)
class Trial:
    """Fit `training`, and tell the states in `truth` of the pairs that are `tested`."""

    training: Network
    truth: Network
    tested: Callable[[Indices, Indices, int], Flags]
    samples: list[Sample]
    """For each layer the tested pairs, or a weighted sample if they are many."""
    title: str
    rivals: list[Indices] | None = None
    """With negatives: for each layer and link of its sample, the span of its own among the rest."""


def hidden_pairs(network: Network, share: float, rng: np.random.Generator) -> Trial:
    layers = range(len(network.layers))
    cuts = [random_cut(share, rng) for _ in layers]
    cuts = cuts[:1] * len(layers) if network.observed_alike else cuts

    def tested(rows: Indices, cols: Indices, layer: int) -> Flags:
        return network.within([cuts[layer]], rows, cols)

    pairs, links = (most / len(layers) / max(share, 1e-9) for most in (_MAX_PAIRS, _MAX_LINKS))
    samples = _samples(network, tested, int(links), int(min(pairs, _MAX_DRAWS)), None, rng)
    return Trial(
        network.hide(cuts), network, tested, samples, f"{share * 100:g}% of the pairs hidden"
    )


def latest_events(
    network: Network, share: float, horizon: float | None, rng: np.random.Generator
) -> Trial:
    """Without a `horizon`, that of the fit is the time that the latest events took."""
    assert network.history is not None
    events = network.history.events
    start = network.history.cut_near((1 - share) * len(events.times))
    earlier, last = events.at(slice(start)), events.times[: start or 1][-1]
    if start is None or earlier.times[0] == last:
        raise ValueError(
            f"the events before the latest {share:.0%} all have one time, which leaves nothing to "
            "learn from; use a smaller holdout, or finer times"
        )
    horizon = horizon or events.times[-1] - last
    stop = start + max(count_within(events.times, last, last + horizon), 0)
    past = replace(
        network.of_events(earlier, bool(network.weights)), history=History.of(earlier, horizon)
    )
    future, seen = network.of_events(events.at(slice(start, stop)), weighted=False), past.active()

    def tested(rows: Indices, cols: Indices, layer: int) -> Flags:
        return seen[rows] & seen[cols]

    samples = _samples(future, tested, _MAX_UNLINKED, _MAX_UNLINKED // len(past.layers), past, rng)
    return Trial(
        past, future, tested, samples, f"the latest {counted(stop - start, 'event')} hidden"
    )


def given_links(
    network: Network, nodes: Nodes, test: Any, negatives: Any, rng: np.random.Generator
) -> Trial:
    space, count = network.space, len(network.layers)
    listed = [
        _checked(network, nodes, pairs, "test") for pairs in by_layer(test, "test", nodes, count)
    ]
    truth = replace(network, layers=tuple(space.adjacency(*own) for own in listed), weights=())
    if not sum(truth.link_counts):
        raise ValueError("test is empty; give the links to hide, or leave it out")
    if any(csr.contains(network.missing[t], *own).any() for t, own in enumerate(listed)):
        raise ValueError("a pair is in both test and missing; a link to test must be known")
    training = network.without(truth.linked)

    def tested(rows: Indices, cols: Indices, layer: int) -> Flags:
        return ~training.linked(rows, cols, layer)

    title = f"{counted(sum(truth.link_counts), 'given link')} hidden"
    if negatives is None:
        samples = _samples(truth, tested, _MAX_UNLINKED, _MAX_UNLINKED // count, training, rng)
        return Trial(training, truth, tested, samples, title)
    samples, rivals = [], []
    for links, given in zip(listed, for_each_layer(negatives, "negatives", count), strict=True):
        others, spans = _negatives(given, len(links[0]), nodes)
        others = _checked(network, nodes, others, "negatives")
        rows, cols = np.concatenate([links, others], axis=1)
        samples.append(Sample(rows, cols, np.arange(len(rows)) < len(spans), np.ones(len(rows))))
        rivals.append(spans)
    return Trial(training, truth, tested, samples, title, rivals)


def _samples(
    truth: Network,
    tested: Callable[[Indices, Indices, int], Flags],
    links: int,
    draws: int,
    guide: Network | None,
    rng: np.random.Generator,
) -> list[Sample]:
    samples = []
    for layer in range(len(truth.layers)):
        if truth.space.count <= draws:
            sample = census(truth, layer)
        else:
            sample = Sampler(truth, layer, links, draws, guide).draw(rng)
        samples.append(sample.where(tested(sample.rows, sample.cols, layer)))
    return samples


def _checked(network: Network, nodes: Nodes, pairs: Pairs, what: str) -> Pairs:
    if len(wrong := np.flatnonzero(~network.space.possible(*pairs))):
        pair = tuple(nodes.labels[end[wrong[0]]] for end in pairs)
        raise ValueError(f"the pair {pair!r} in {what} cannot be linked; remove such pairs")
    return network.space.canonical(*pairs)


def _negatives(given: Any, count: int, nodes: Nodes) -> tuple[Pairs, Indices]:
    """Return all the pairs, and for each of `count` links where its own start and stop."""
    if hasattr(given, "columns") or (hasattr(given, "__array__") and np.ndim(given) == 2):
        nested = False
    else:
        given = given if hasattr(given, "__array__") else list(given)
        first = list(given[0])[:2] if len(given) and hasattr(given[0], "__iter__") else None
        nested = first is not None and all(
            hasattr(item, "__len__") and not isinstance(item, str) and not nodes.has(item)
            for item in first
        )
    if not nested:
        pairs = nodes.pairs(given, "negatives")
        if count and not len(pairs[0]):
            raise ValueError("negatives is empty; leave it out to test against all unlinked pairs")
        return pairs, np.tile(np.array([0, len(pairs[0])], np.int64), (count, 1))
    if len(given) != count:
        raise ValueError(
            f"negatives has {len(given):,} lists for {count:,} test pairs; "
            "give one list of pairs, or one for each test pair"
        )
    lists = [np.array(nodes.pairs(own, "negatives")) for own in given]
    ends = np.cumsum([0, *(own.shape[1] for own in lists)], dtype=np.int64)
    rows, cols = np.concatenate(lists, axis=1)
    return (rows, cols), np.column_stack([ends[:-1], ends[1:]])
