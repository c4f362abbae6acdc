"""The benchmark networks, and the protocols that hide a part of each. See docs/accuracy.md."""

import csv
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from nx_netma.runtime.arrays import Flags, Indices

STANDARD = ("USAir", "NS", "PB", "Yeast", "Celegans", "Power", "Router", "Ecoli")
STREAMS = ("hospital", "enron", "primary_school", "college_msg", "bitcoin_otc")


@dataclass(frozen=True)
class Split:
    """What a predictor is given, and for each layer the pairs that it is asked about."""

    layers: list[nx.Graph]
    pairs: list[Indices]
    linked: Flags
    options: dict[str, Any] = field(default_factory=dict)


def read_layers(path: Path) -> list[nx.Graph]:
    """Read ``# nodes N`` and then lines ``u v`` or ``layer u v``, with any table of attributes."""
    with path.open() as file:
        n, rows = int(file.readline().split()[-1]), np.loadtxt(file, dtype=int, ndmin=2)
    layer_of = rows[:, 0] if rows.shape[1] == 3 else np.zeros(len(rows))
    kind = nx.DiGraph if path.parent.name == "directed" else nx.Graph
    layers = [graph_of(n, rows[layer_of == t, -2:], kind) for t in np.unique(layer_of)]
    if (table := path.with_suffix(".nodes.csv")).exists():
        for row in csv.DictReader(table.read_text().splitlines()):
            layers[0].nodes[int(row.pop("node"))].update(row)
    return layers


def graph_of(n: int, links: Indices, kind: type = nx.Graph) -> nx.Graph:
    G = nx.empty_graph(n, kind)
    G.add_edges_from(links.tolist())
    return G


def read_weighted(data: Path, name: str) -> nx.Graph:
    with (data / "weighted" / f"{name}.edges").open() as file:
        G = nx.empty_graph(int(file.readline().split()[-1]))
        G.add_weighted_edges_from((int(u), int(v), w) for u, v, w in np.loadtxt(file).tolist())
    return G


def read_events(data: Path, name: str) -> Indices:
    """Return rows of source, target and time, in order of time and without loops."""
    events = np.loadtxt(data / "events" / f"{name}.csv.gz", np.int64, delimiter=",", skiprows=1)
    events = events[events[:, 0] != events[:, 1]]
    events[:, :2] = np.searchsorted(np.unique(events[:, :2]), events[:, :2])
    return events[np.argsort(events[:, 2], kind="stable")]


def timed(n: int, events: Indices) -> nx.MultiGraph:
    G = nx.empty_graph(n, nx.MultiGraph)
    G.add_weighted_edges_from(events.tolist(), "time")
    return G


def counted(events: Indices) -> nx.Graph:
    """Return the graph whose weights count each pair's events."""
    pairs, counts = np.unique(np.sort(events[:, :2]), axis=0, return_counts=True)
    G = nx.empty_graph(pairs.max() + 1)
    G.add_weighted_edges_from(np.column_stack([pairs, counts]).tolist())
    return G


def published_split(data: Path, name: str, number: int) -> Split:
    """One of WalkPool's 90/10 splits."""
    arrays = np.load(data / "splits" / f"{name}_{number}.npz")
    n = len(read_layers(data / "single" / f"{name}.edges")[0])
    pairs = np.vstack([arrays["test_pos"], arrays["test_neg"]])
    linked = np.arange(len(pairs)) < len(arrays["test_pos"])
    return Split([graph_of(n, arrays["train_pos"])], [pairs], linked)


def hidden_links(G: nx.Graph, share: float, seed: int, side: Flags | None = None) -> Split:
    """Remove a share of the links, to be told from uniform non-links (across `side`, if any)."""
    rng = np.random.default_rng(seed)
    links = rng.permutation(np.array(G.edges))
    count = max(round(share * len(links)), 1)
    drawn = rng.integers(len(G), size=(max(10 * count, 10_000), 2))
    groups = np.arange(len(G)) if side is None else side
    drawn = drawn[groups[drawn[:, 0]] != groups[drawn[:, 1]]]
    pairs = np.vstack([links[:count], [pair for pair in drawn.tolist() if not G.has_edge(*pair)]])
    return Split([graph_of(len(G), links[count:])], [pairs], np.arange(len(pairs)) < count)


def hidden_pairs(layers: list[nx.Graph], share: float, seed: int) -> Split:
    """Declare a share of each layer's pairs missing."""
    rng, n = np.random.default_rng(seed), len(layers[0])
    among = ~np.eye(n, dtype=bool) if layers[0].is_directed() else np.triu(np.ones((n, n), bool), 1)
    every = np.argwhere(among)
    pairs = [every[rng.random(len(every)) < share] for _ in layers]
    training, linked = [], []
    for G, hidden in zip(layers, pairs, strict=True):
        linked.append(nx.to_numpy_array(G, dtype=bool)[hidden[:, 0], hidden[:, 1]])
        training.append(G.copy())
        training[-1].remove_edges_from(hidden[linked[-1]].tolist())
    return Split(training, pairs, np.concatenate(linked), {"missing": dict(enumerate(pairs))})


def validation(split: Split, seed: int) -> Split:
    """Split the training part again, so that settings can be chosen without the test pairs."""
    if "missing" not in split.options:
        return hidden_links(split.layers[0], 0.1, seed)
    inner = hidden_pairs(split.layers, 0.15, seed + 1000)
    n, fresh, missing = len(split.layers[0]), [], {}
    for layer, (test, pairs) in enumerate(zip(split.pairs, inner.pairs, strict=True)):
        fresh.append(~np.isin(pairs @ [n, 1], test @ [n, 1]))
        missing[layer] = np.vstack([test, pairs])
    pairs = [own[keep] for own, keep in zip(inner.pairs, fresh, strict=True)]
    return Split(inner.layers, pairs, inner.linked[np.concatenate(fresh)], {"missing": missing})
