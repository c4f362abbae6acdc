"""The user's own split: the options `test` and `negatives`."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx
import numpy as np

from nx_netma.display.text import counted
from nx_netma.inputs import Nodes
from nx_netma.inputs.links import option_by_layer
from nx_netma.network import Network, csr
from nx_netma.network.history import Events
from nx_netma.network.sampling import Sample
from nx_netma.options import Job
from nx_netma.runtime.arrays import Flags, Indices, Pairs
from nx_netma.runtime.notices import warn

from .splits import Split, samples_to_score

_MIN_LINKS_FOR_LEAK = 10
"""With fewer links in the test, the last events could all be among them by chance."""


@dataclass(frozen=True)
class _GivenPairs:
    """Pairs in the user's order. An end is −1 if the graph lacks its node."""

    rows: Indices
    cols: Indices

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def in_graph(self) -> Flags:
        """Marks the pairs of which the graph has both nodes."""
        return (self.rows >= 0) & (self.cols >= 0)

    def where(self, keep: Flags) -> Pairs:
        return self.rows[keep], self.cols[keep]

    def usable(self) -> Pairs:
        return self.where(self.in_graph)


class _LenientNodes(Nodes):
    """Gives −1 for an unknown label, where `Nodes` raises an error."""

    def places(self, labels: Iterable[Any], what: str) -> Indices:
        return self.places_or_absent(labels.tolist() if isinstance(labels, np.ndarray) else labels)


def given_links(
    job: Job, layers: Sequence[int], test: Any, negatives: Any, rng: np.random.Generator
) -> Split:
    """Test on the links `test` of `layers`, against `negatives` or else all unlinked pairs."""
    names = job.schema.layers
    test_pairs = [
        _read_pairs(pairs if layer in layers else (), job, layer, "test")
        for layer, pairs in enumerate(option_by_layer(test, "test", names))
    ]
    truth = _truth_of(job.network, test_pairs)
    training = _training_of(job.network, truth)
    _warn_of_leaks(job.network, truth)
    scored_layers = [layer for layer in layers if truth.layers[layer].nnz]
    split = Split(
        training=training,
        truth=truth,
        present=np.ones(len(job.nodes), bool),
        samples={},
        title=_title(training, truth, scored_layers),
        ranked=True,
    )
    if negatives is None:
        return replace(split, samples=_against_all_pairs(split, job, scored_layers, rng))

    negatives_by_layer = option_by_layer(negatives, "negatives", names)
    samples = {}
    spans = {}
    for layer in scored_layers:
        samples[layer], spans[layer] = _against_negatives(
            split, job, layer, test_pairs[layer], negatives_by_layer[layer]
        )
    return replace(split, samples=samples, negative_spans=spans)


def _truth_of(network: Network, test_pairs: Sequence[_GivenPairs]) -> Network:
    """Return the network whose links are those to test."""
    links = [pairs.usable() for pairs in test_pairs]
    layers = tuple(network.adjacency(rows, cols, layer) for layer, (rows, cols) in enumerate(links))
    truth = replace(network, layers=layers, weights=(), history=None)
    if not sum(truth.link_counts):
        raise ValueError("test is empty; give the links to hide, or leave it out")
    for missing, (rows, cols) in zip(network.missing, links, strict=True):
        if csr.contains(missing, rows, cols).any():
            raise ValueError("a pair is in both test and missing; a link to test must be known")
    return truth


def _training_of(network: Network, truth: Network) -> Network:
    """Remove the links to test. With times they lie in the future, so nothing is removed."""
    training = network.without(truth.linked) if network.history is None else network
    if not sum(training.link_counts):
        raise ValueError(
            "test holds every link of G, which leaves nothing to learn from; test on a part"
        )
    return training


def _title(training: Network, truth: Network, layers: Sequence[int]) -> str:
    n_links = 0
    for layer in layers:
        rows, _ = truth.links(layer)
        n_links += len(rows)
    title = counted(n_links, "given link")
    return f"{title} hidden" if training.history is None else title


def _warn_of_leaks(network: Network, truth: Network) -> None:
    """With times nothing is removed from `G`, so it must end before the test begins."""
    n_links = sum(truth.link_counts)
    if network.history is None or n_links < _MIN_LINKS_FOR_LEAK:
        return

    def all_in_test(events: Events) -> bool:
        return bool(csr.each_contains(truth.layers, events.rows, events.cols, events.layers).all())

    events = network.history.events
    latest = events.select(slice(-n_links, None))
    has_no_new_pair = all(
        network.linked(*csr.entries(links), layer).all() for layer, links in enumerate(truth.layers)
    )
    # If the same pairs meet all the time, it says nothing that the latest events are in the test.
    if has_no_new_pair and all_in_test(latest) and not all_in_test(events):
        warn(
            "the latest events of G are just the pairs of test, so G seems to hold the test's own "
            "events; with time=, pass as G only the events from before the test"
        )


def _against_all_pairs(
    split: Split, job: Job, layers: Sequence[int], rng: np.random.Generator
) -> dict[int, Sample]:
    spec = job.plan.spec
    max_pairs = spec.budget.tested_pairs
    return samples_to_score(
        split.truth,
        spec,
        layers,
        split.can_become_link,
        rng,
        links=max_pairs,
        draws=max_pairs,
        guide=split.training,
    )


def _against_negatives(
    split: Split, job: Job, layer: int, test_pairs: _GivenPairs, given_negatives: Any
) -> tuple[Sample, Indices]:
    """Return a layer's sample of links and negatives, and its `Split.negative_spans`."""
    negatives, spans = _read_negatives(given_negatives, len(test_pairs), job, layer)
    kept = _true_negatives(split, negatives, layer)
    link_rows, link_cols = test_pairs.usable()
    negative_rows, negative_cols = negatives.where(kept)
    rows, cols = job.network.canonical(
        np.append(link_rows, negative_rows), np.append(link_cols, negative_cols), layer
    )
    linked = np.arange(len(rows)) < len(link_rows)
    # The spans count all negatives given, and must count only those that are kept.
    kept_before = np.append(0, np.cumsum(kept))
    return Sample(rows, cols, linked, np.ones(len(rows))), kept_before[spans[test_pairs.in_graph]]


def _true_negatives(split: Split, negatives: _GivenPairs, layer: int) -> Flags:
    """Mark the negatives that can be scored and are not links, and warn of those that are."""
    rows, cols = negatives.usable()
    is_link = split.truth.linked(rows, cols, layer) | ~split.can_become_link(rows, cols, layer)
    n_links = int(is_link.sum())
    if n_links:
        warn(f"negatives has {counted(n_links, 'pair')} that G or test links; these are left out")
    if is_link.all():
        raise ValueError(
            "negatives holds no unlinked pair; leave it out to test against all of them"
        )
    kept = np.zeros(len(negatives), bool)
    kept[negatives.in_graph] = ~is_link
    return kept


def _read_negatives(given: Any, n_links: int, job: Job, layer: int) -> tuple[_GivenPairs, Indices]:
    """Return all negatives, and a row for each link with the start and the stop of its own."""
    nodes = _LenientNodes(job.nodes.labels)
    if not hasattr(given, "columns") and not hasattr(given, "__array__"):
        given = list(given)  # An iterator can be walked only once.

    if not _is_list_of_lists(given, nodes):
        pairs = _read_pairs(given, job, layer, "negatives")
        if not len(pairs):
            raise ValueError("negatives is empty; leave it out to test against all unlinked pairs")
        whole_list = np.array([0, len(pairs)], np.int64)
        return pairs, np.tile(whole_list, (n_links, 1))

    if len(given) != n_links:
        raise ValueError(
            f"negatives has {len(given):,} lists for {n_links:,} test pairs; "
            "give one list of pairs, or one for each test pair"
        )
    lists = [nodes.pairs(link_negatives, "negatives") for link_negatives in given]
    pairs = _GivenPairs(*np.concatenate(lists, axis=1))
    _check_pairs(pairs, job, layer, "negatives")
    bounds = np.cumsum([0, *(len(rows) for rows, _ in lists)], dtype=np.int64)
    return pairs, np.column_stack([bounds[:-1], bounds[1:]])


def _is_list_of_lists(given: Any, nodes: Nodes) -> bool:
    """Whether the first item of `given` is a list of pairs, rather than a pair of labels."""
    is_table = hasattr(given, "columns") or (hasattr(given, "__array__") and np.ndim(given) == 2)
    if is_table or not len(given) or not hasattr(given[0], "__iter__"):
        return False
    # A label can be a tuple too, so only what is no node can be a pair.
    return all(
        hasattr(item, "__len__") and not isinstance(item, str) and not nodes.has(item)
        for item in list(given[0])[:2]
    )


def _read_pairs(given: Any, job: Job, layer: int, option: str) -> _GivenPairs:
    rows, cols = _LenientNodes(job.nodes.labels).pairs(given, option)
    pairs = _GivenPairs(rows, cols)
    _check_pairs(pairs, job, layer, option)
    return pairs


def _check_pairs(pairs: _GivenPairs, job: Job, layer: int, option: str) -> None:
    """Warn of pairs with an unknown node, and refuse those that the layer cannot link."""
    in_graph = pairs.in_graph
    if len(pairs) and not in_graph.any():
        raise nx.NodeNotFound(
            f"no pair of {option} has both its nodes in the graph; check the labels' types"
        )
    if not in_graph.all():
        warn(
            f"{option} has {counted(int(np.sum(~in_graph)), 'pair')} with a node that G lacks; "
            "these are left out"
        )
    impossible = in_graph & ~job.network.possible(pairs.rows, pairs.cols, layer)
    if impossible.any():
        first = np.argmax(impossible)
        labels = job.nodes.labels
        pair = (labels[pairs.rows[first]], labels[pairs.cols[first]])
        raise ValueError(f"the pair {pair!r} in {option} cannot be linked; remove such pairs")
