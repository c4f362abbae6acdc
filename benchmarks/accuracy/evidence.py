"""What weights and node vectors add, and how new nodes fare."""

from functools import partial

import networkx as nx
import numpy as np
from scipy.sparse import load_npz
from sklearn.metrics import roc_auc_score

import nx_netma as nm
from benchmarks.datasets import counted, hidden_links, read_events, read_weighted
from benchmarks.markdown import table

from .methods import netma
from .run import Run
from .tops import SPLITS, dense, precision_of_fit


def weights(run: Run) -> str:
    graphs = {name: read_weighted(run.data, name) for name in ("USAir", "celegans", "NS")}
    graphs |= {
        name: counted(read_events(run.data, name))
        for name in ("hospital", "primary_school", "enron")
    }
    rows = []
    for name, whole in graphs.items():
        splits = [run.removed(whole, seed) for seed in SPLITS]
        without, using = (
            np.mean([precision_of_fit(*split, weight=key) for split in splits])
            for key in (None, "weight")
        )
        G, hidden = splits[0]
        values = np.random.default_rng(0).permutation([w for *_, w in G.edges(data="weight")])
        nx.set_edge_attributes(G, dict(zip(G.edges, values, strict=True)), "shuffled")
        pairs = np.vstack([hidden, list(nx.non_edges(nx.compose(G, nx.Graph(hidden.tolist()))))])
        plain, shuffled = (
            roc_auc_score(
                np.arange(len(pairs)) < len(hidden), nm.fit(G, weight=key).probabilities(pairs)
            )
            for key in (None, "shuffled")
        )
        rows.append([name, without, using, using / without, shuffled - plain])
    return table(
        "Weights: AP", ["network", "without", "with", "ratio", "change in AUC if shuffled"], rows
    )


def vectors(run: Run) -> str:
    rows = []
    for name, [G] in run.files("features").items():
        own = load_npz(run.data / "features" / f"{name}.features.npz")
        noise = np.random.default_rng(0).normal(size=(len(G), 64))
        splits = [hidden_links(G, 0.1, seed) for seed in SPLITS]
        row = [
            run.scores(partial(netma, features=given), splits)[:, 0].mean()
            for given in (None, own, noise)
        ]
        rows.append([name, *(f"{auc:.4f}" for auc in row)])
    return table("Node vectors: AUC", ["network", "without", "with", "with noise"], rows)


def newcomers(run: Run) -> str:
    rows = []
    for name in ("cora", "citeseer"):
        [G] = run.files("features")[name]
        own = load_npz(run.data / "features" / f"{name}.features.npz").tocsr()
        rng = np.random.default_rng(int(run.validate))
        new = rng.random(len(G)) < 0.1
        old, arrived = np.flatnonzero(~new), np.flatnonzero(new)
        H = nx.empty_graph(old.tolist())
        H.add_edges_from(G.subgraph(H).edges)
        model = nm.fit(H, features=own[old])
        H.add_nodes_from(arrived.tolist())
        scores = model.updated(H, features=own[list(H)]).probability_matrix(range(len(G)))
        across = np.ix_(arrived, old)
        rows.append([name, roc_auc_score(dense(G)[across].ravel(), scores[across].ravel())])
    return table("A tenth of the nodes arrive with vectors and no links", ["network", "AUC"], rows)


SECTIONS = (weights, vectors, newcomers)
