"""The user's own split: the options `test` and `negatives`."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from nx_netma.display.text import counted
from nx_netma.inputs import Nodes
from nx_netma.inputs.links import for_each_layer
from nx_netma.network import Network, csr
from nx_netma.network.sampling import Sample
from nx_netma.options import Job
from nx_netma.runtime.arrays import Flags, Indices
from nx_netma.runtime.notices import warn

from .splits import Split, samples_of

_SUSPECT = 10
"""So many of the last events, all in the test, suggest that `G` still holds the test."""


def given_links(
    job: Job, layers: Sequence[int], test: Any, negatives: Any, rng: np.random.Generator
) -> Split:
    network, names = job.network, job.schema.layers
    given = for_each_layer(test, "test", names)
    listed = {
        t: _known_pairs(given[t] if t in layers else (), job, t, "test") for t in range(len(names))
    }
    links = {t: own[:, (own >= 0).all(axis=0)] for t, own in listed.items()}
    hidden = tuple(network.adjacency(own[0], own[1], t) for t, own in links.items())
    truth = replace(network, layers=hidden, weights=(), history=None)
    if not sum(truth.link_counts):
        raise ValueError("test is empty; give the links to hide, or leave it out")
    if any(csr.contains(network.missing[t], *own).any() for t, own in links.items()):
        raise ValueError("a pair is in both test and missing; a link to test must be known")
    timed = network.history is not None
    training = network if timed else network.without(truth.linked)
    if not sum(training.link_counts):
        raise ValueError(
            "test holds every link of G, which leaves nothing to learn from; test on a part"
        )
    _warn_of_leaks(network, truth)

    def tested(rows: Indices, cols: Indices, layer: int) -> Flags:
        return timed | ~training.linked(rows, cols, layer)

    scored = [t for t in layers if hidden[t].nnz]
    title = counted(sum(len(truth.links(t)[0]) for t in scored), "given link") + " hidden" * (
        not timed
    )
    split = Split(training, truth, np.ones(len(job.nodes), bool), {}, title, ranked=True)
    if negatives is None:
        most = job.plan.spec.budget.tested_pairs
        return replace(
            split,
            samples=samples_of(truth, job.plan.spec, scored, tested, most, most, training, rng),
        )
    spans, each = {}, for_each_layer(negatives, "negatives", names)
    for t in scored:
        known = (listed[t] >= 0).all(axis=0)
        others, own = _negatives(each[t], len(known), job, t)
        rows, cols = others.clip(0)
        real = truth.linked(rows, cols, t) | ~tested(rows, cols, t)
        if count := int(np.sum(real & (others >= 0).all(axis=0))):
            warn(f"negatives has {counted(count, 'pair')} that G or test links; these are left out")
        kept = ~real & (others >= 0).all(axis=0)
        if not kept.any():
            raise ValueError(
                "negatives holds no unlinked pair; leave it out to test against all of them"
            )
        rows, cols = np.hstack([links[t], others[:, kept]])
        rows, cols = network.canonical(rows, cols, t)
        split.samples[t] = Sample(
            rows, cols, np.arange(len(rows)) < known.sum(), np.ones(len(rows))
        )
        spans[t] = np.append(0, np.cumsum(kept))[own[known]]
    return replace(split, negative_spans=spans)


def _warn_of_leaks(network: Network, truth: Network) -> None:
    """With times nothing is removed from `G`, so it must end before the test begins."""
    if network.history is None or sum(truth.link_counts) < _SUSPECT:
        return
    latest = network.history.events.at(slice(-sum(truth.link_counts), None))
    repeats = all(network.linked(*csr.entries(own), t).all() for t, own in enumerate(truth.layers))
    new_ones = not csr.each_contains(truth.layers, *network.history.events[:3]).all()
    if repeats and new_ones and csr.each_contains(truth.layers, *latest[:3]).all():
        warn(
            "the latest events of G are just the pairs of test, so G seems to hold the test's own "
            "events; with time=, pass as G only the events from before the test"
        )


def _known_pairs(pairs: Any, job: Job, layer: int, what: str) -> Any:
    """Return the ends of each pair, and −1 for a node that the graph lacks."""
    ends = np.array(_Lenient(job.nodes.labels).pairs(pairs, what))
    return _checked(ends, job, layer, what)


def _checked(ends: Any, job: Job, layer: int, what: str) -> Any:
    known = (ends >= 0).all(axis=0)
    if len(known) and not known.any():
        raise nx.NodeNotFound(
            f"no pair of {what} has both its nodes in the graph; check the labels' types"
        )
    if not known.all():
        warn(
            f"{what} has {counted(int(np.sum(~known)), 'pair')} with a node that G lacks; "
            "these are left out"
        )
    for at in np.flatnonzero(known & ~job.network.possible(ends[0], ends[1], layer))[:1]:
        pair = tuple(job.nodes.labels[end] for end in ends[:, at])
        raise ValueError(f"the pair {pair!r} in {what} cannot be linked; remove such pairs")
    return ends


class _Lenient(Nodes):
    def places(self, labels: Iterable[Any], what: str) -> Indices:
        return self.places_or_absent(labels.tolist() if isinstance(labels, np.ndarray) else labels)


def _negatives(given: Any, count: int, job: Job, layer: int) -> tuple[Any, Indices]:
    """Return all the pairs, and for each of `count` links where its own start and stop."""
    nodes, nested = _Lenient(job.nodes.labels), False
    if not (hasattr(given, "columns") or (hasattr(given, "__array__") and np.ndim(given) == 2)):
        given = given if hasattr(given, "__array__") else list(given)
        first = list(given[0])[:2] if len(given) and hasattr(given[0], "__iter__") else None
        nested = first is not None and all(
            hasattr(item, "__len__") and not isinstance(item, str) and not nodes.has(item)
            for item in first
        )
    if not nested:
        pairs = _known_pairs(given, job, layer, "negatives")
        if not pairs.size:
            raise ValueError("negatives is empty; leave it out to test against all unlinked pairs")
        return pairs, np.tile(np.array([0, pairs.shape[1]], np.int64), (count, 1))
    if len(given) != count:
        raise ValueError(
            f"negatives has {len(given):,} lists for {count:,} test pairs; "
            "give one list of pairs, or one for each test pair"
        )
    lists = [np.array(nodes.pairs(own, "negatives")) for own in given]
    ends = np.cumsum([0, *(own.shape[1] for own in lists)], dtype=np.int64)
    return _checked(np.hstack(lists), job, layer, "negatives"), np.column_stack(
        [ends[:-1], ends[1:]]
    )
