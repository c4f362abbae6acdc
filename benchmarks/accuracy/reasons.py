"""Whether doubtful links are false, and whether an explanation's first path matters most."""

from itertools import pairwise

import networkx as nx
import numpy as np
from sklearn.metrics import average_precision_score

import nx_netma as nm
from benchmarks.markdown import table

from .run import Run

NETWORKS = ("USAir", "Celegans", "jazz", "NS", "PB")


def planted(G: nx.Graph, seed: int) -> nx.Graph:
    """Add 5% more links, with ends drawn in proportion to degree."""
    rng, ends, H = np.random.default_rng(seed), np.ravel(G.edges), G.copy()
    while H.number_of_edges() < 1.05 * G.number_of_edges():
        u, v = rng.choice(ends, 2).tolist()
        if u != v:
            H.add_edge(u, v)
    return H


def doubts(run: Run) -> str:
    rows, networks = [], run.files("single")
    for name in NETWORKS:
        [G], scores = networks[name], []
        for seed in range(3):
            H = planted(G, seed + 100 * run.validate)
            found = nm.fit(H).doubtful_links(H.number_of_edges())
            false = [not G.has_edge(u, v) for u, v, _ in found]
            rankings = [-p for *_, p in found], -np.arange(len(found))
            scores.append([average_precision_score(false, ranking) for ranking in rankings])
        rows.append([name, *np.mean(scores, axis=0)])
    rows.append(["mean", *np.mean([row[1:] for row in rows], axis=0)])
    return table("Planted false links: AP", ["network", "by a low p", "`doubtful_links`"], rows)


def paths(run: Run) -> str:
    rows, networks, rng = [], run.files("single"), np.random.default_rng(0)
    for name in NETWORKS:
        [G] = networks[name]
        model, wins = nm.fit(G), []
        for u, v, _ in model.top_k(20):
            first = model.explain(u, v).paths[0]
            alike = nx.all_simple_paths(G, u, v, len(first) - 1)
            if others := [path for path in alike if len(path) == len(first) and path != first]:
                without_first, without_other = (
                    model.updated(nx.restricted_view(G, [], list(pairwise(path)))).probabilities(
                        [(u, v)]
                    )[0]
                    for path in (first, others[rng.integers(len(others))])
                )
                wins.append(without_first < without_other)
        rows.append([name, len(wins), sum(wins)])
    rows.append(["all", *np.sum([row[1:] for row in rows], axis=0)])
    return table(
        "Removing the first path, or another", ["network", "pairs", "the first lowers p more"], rows
    )


SECTIONS = (doubts, paths)
