"""The top of the list: hidden links against all unlinked pairs, or against hard ones."""

from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import load_npz
from scipy.stats import gmean
from sklearn.metrics import average_precision_score

import nx_netma as nm
from benchmarks.datasets import graph_of, read_layers
from benchmarks.markdown import table
from benchmarks.rules import RULES, two_way_ease
from nx_netma.runtime.arrays import Flags, Floats, Indices

from .run import Run

SPLITS = range(3)


def dense(G: nx.Graph) -> Floats:
    return nx.to_numpy_array(G, dtype=np.float32, weight=None)


def among_unlinked(G: nx.Graph, hidden: Indices, scores: Floats) -> tuple[Flags, Floats]:
    """Return for each unlinked pair whether it is hidden, and its score."""
    unlinked = np.triu(dense(G) == 0, 1)
    return dense(graph_of(len(G), hidden))[unlinked] > 0, scores[unlinked]


def precision_of_fit(G: nx.Graph, hidden: Indices, **options: Any) -> float:
    scores = nm.fit(G, **options).probability_matrix()
    return average_precision_score(*among_unlinked(G, hidden, scores))


def top(run: Run) -> str:
    rows = []
    for name, [whole] in run.files("single").items():
        splits = [run.removed(whole, seed) for seed in SPLITS]
        rules = [
            np.mean(
                [
                    average_precision_score(*among_unlinked(G, hidden, rule(dense(G))))
                    for G, hidden in splits
                ]
            )
            for rule in RULES.values()
        ]
        ours = np.mean([precision_of_fit(*split) for split in splits])
        rows.append([name, *rules, ours, ours / max(rules)])
    rows.append(["geometric mean", *gmean([row[1:] for row in rows])])
    return table("Top of the list: AP", ["network", *RULES, "default", "over the best rule"], rows)


def proteins(run: Run) -> str:
    [G], [later] = (
        read_layers(run.data / "proteins" / f"{name}.edges")
        for name in ("until_2014", "found_2020")
    )
    G, hidden = run.removed(G, 0) if run.validate else (G, np.array(later.edges))
    methods = {name: RULES[name](dense(G)) for name in ("resource allocation", "EASE", "L3")}
    rows = []
    for name, matrix in (methods | {"default": nm.fit(G).probability_matrix()}).items():
        linked, scores = among_unlinked(G, hidden, matrix)
        best = np.argpartition(scores, -500)[-500:]
        rows.append([name, f"{average_precision_score(linked, scores):.4f}", linked[best].mean()])
    return table("Proteins, from 2014 to 2020", ["method", "AP", "precision of the best 500"], rows)


def large_top(run: Run) -> str:
    rows = []
    for name, [whole] in run.files("large").items():
        G, hidden = run.removed(whole, 0)
        truth, found = graph_of(len(G), hidden), nm.fit(G).top_k(len(hidden))
        rows.append(
            [name, len(hidden), f"{np.mean([truth.has_edge(u, v) for u, v, _ in found]):.4f}"]
        )
    return table("Large networks: `top_k(k)`", ["network", "k", "precision"], rows)


def ddi(run: Run) -> str:
    arrays, part = np.load(run.data / "ddi" / "ogbl_ddi.npz"), "valid" if run.validate else "test"
    G, rows = graph_of(arrays["train_pos"].max() + 1, arrays["train_pos"]), []
    rule, model = two_way_ease(dense(G).astype(np.float64)), nm.fit(G)
    for name, score in {
        "EASE": lambda pairs: rule[*pairs.T],
        "default": model.probabilities,
    }.items():
        links, others = score(arrays[f"{part}_pos"]), score(arrays[f"{part}_neg"])
        rows.append([name, np.mean(links > np.sort(others)[-20])])
    return table("ogbl-ddi", ["method", "Hits@20"], rows)


def heart(run: Run) -> str:
    rows, part = [], "valid" if run.validate else "test"
    vectors = load_npz(run.data / "features" / "citeseer.features.npz")
    for name, features in [("citeseer", None), ("citeseer", vectors), ("pubmed", None)]:
        arrays = np.load(run.data / "features" / f"{name}.heart.npz")
        [path] = run.data.glob(f"*/{name}.edges")
        model = nm.fit(graph_of(len(read_layers(path)[0]), arrays["train_pos"]), features=features)
        links, row = model.probabilities(arrays[f"{part}_pos"])[:, None], []
        for pairs in (arrays.get(f"{part}_neg"), arrays.get(f"{part}_hard")):
            if pairs is None:
                row.append(np.nan)
                continue
            others = model.probabilities(pairs.reshape(-1, 2)).reshape(pairs.shape[:-1])
            row.append(
                np.mean(1 / (1 + (others > links).sum(axis=1) + (others == links).sum(axis=1) / 2))
            )
        rows.append([name + " with vectors" * (features is not None), *row])
    return table("HeaRT: MRR", ["network", "uniform negatives", "hard negatives"], rows)


SECTIONS = (top, proteins, large_top, ddi, heart)
