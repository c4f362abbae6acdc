"""Small generated networks under the real ones' names, on which `--quick` runs the benchmarks.

Their figures mean nothing. They show that a benchmark still runs, without the real data.
"""

from pathlib import Path

import networkx as nx
import numpy as np
from scipy.sparse import csr_array, save_npz

from nx_netma.runtime.arrays import Indices

from .accuracy.relations import GRAPHS
from .datasets import STANDARD, STREAMS
from .shops import CHOICES, Shop

_NODES = 50
_LAYERS = 3


def write_networks(data: Path) -> None:
    """Fill a folder as "The data" in docs/accuracy.md describes it, as far as `--quick` reads."""
    rng = np.random.default_rng(0)
    folders = "single splits large multi directed features events snapshots choices relations"
    for folder in folders.split():
        (data / folder).mkdir()

    for name in (*STANDARD, "jazz", "football"):
        links = _links(rng)
        _write_edges(data / "single" / f"{name}.edges", links)
        for number in (1, 2, 3):
            _write_split(data / "splits" / f"{name}_{number}.npz", links, rng)
    _write_edges(data / "large" / "ca_astroph.edges", _links(rng))
    _write_edges(data / "directed" / "lazega_advice.edges", _links(rng))
    _write_edges(data / "multi" / "aucs.edges", _layered_links(_LAYERS, rng))
    _write_edges(data / "snapshots" / "dblp.edges", _layered_links(2 * _LAYERS, rng))
    _write_edges(data / "features" / "cora.edges", _links(rng))
    save_npz(data / "features" / "cora.features.npz", csr_array(rng.poisson(0.3, (_NODES, 20))))
    for name in STREAMS:
        _write_events(data / "events" / f"{name}.csv.gz", rng)
    shop = Shop.generated(users=_NODES, items=2 * _NODES, links=12 * _NODES)
    for name in CHOICES:
        np.savez(data / "choices" / f"{name}.npz", train=shop.train, test=shop.test)
    for name in GRAPHS:
        _write_relations(data / "relations" / f"{name}.npz", rng)


def _links(rng: np.random.Generator) -> Indices:
    G = nx.powerlaw_cluster_graph(_NODES, 4, 0.6, seed=rng)
    return np.array(G.edges)


def _layered_links(count: int, rng: np.random.Generator) -> Indices:
    """Return rows of layer, u and v."""
    return np.vstack([np.insert(_links(rng), 0, layer, axis=1) for layer in range(count)])


def _write_edges(path: Path, rows: Indices) -> None:
    np.savetxt(path, rows, fmt="%d", header=f"nodes {_NODES}")


def _write_split(path: Path, links: Indices, rng: np.random.Generator) -> None:
    tested, training = np.split(rng.permutation(links), [len(links) // 10])
    non_links = np.array(list(nx.non_edges(nx.Graph(links.tolist()))))
    negatives = rng.permutation(non_links)[: len(tested)]
    np.savez(path, train_pos=training, test_pos=tested, test_neg=negatives)


def _write_events(path: Path, rng: np.random.Generator) -> None:
    links = _links(rng)
    pairs = rng.choice(links, 2 * len(links))
    events = np.column_stack([pairs, np.arange(len(pairs))])
    np.savetxt(path, events, fmt="%d", delimiter=",", header="source,target,time", comments="")


def _write_relations(path: Path, rng: np.random.Generator) -> None:
    relations, heads, tails = rng.permutation(_layered_links(_LAYERS, rng)).T
    triples = np.column_stack([heads, relations, tails])
    valid, test, train = np.split(triples, [10, 20])
    np.savez(
        path,
        train=train,
        valid=valid,
        test=test,
        nodes=np.arange(_NODES).astype(str),
        relations=[f"relation {layer}" for layer in range(_LAYERS)],
    )
