"""Knowledge graphs, by the protocol "Relations" of docs/accuracy.md."""

import time
from typing import Any

import networkx as nx
import numpy as np
from sklearn.metrics import average_precision_score

import nx_netma as nm
from benchmarks.datasets import graph_of
from benchmarks.markdown import table
from nx_netma.runtime.arrays import Floats, Indices

from .run import Run

GRAPHS = ("umls", "kinship", "family", "codex_s", "wn18rr", "fb15k_237")
INDUCTIVE = ("fb237_v1", "wn18rr_v1")
_TESTED = 2000


def read(run: Run, name: str) -> dict[str, Any]:
    return dict(np.load(run.data / "relations" / f"{name}.npz"))


def layers_of(data: dict[str, Any], first: int = 0) -> dict[str, nx.DiGraph]:
    """The nodes are numbered from `first`. One layer that has them all is enough."""
    train, layers = data["train"], {}
    for place, name in enumerate(data["relations"].tolist()):
        layers[name] = graph_of(0, first + train[train[:, 1] == place][:, ::2], nx.DiGraph)
    next(iter(layers.values())).add_nodes_from(range(first, first + len(data["nodes"])))
    return layers


def filtered_ranks(
    model: nm.Model, data: dict[str, Any], tested: Indices, first: int = 0
) -> Floats:
    """Rank each triple's tail among all nodes, and its head, without the other true triples."""
    known = np.vstack([data[part] for part in ("train", "valid", "test")])
    nodes, names, ranks = np.arange(len(data["nodes"])), data["relations"].tolist(), []
    for triple in tested:
        same = known[known[:, 1] == triple[1]]
        for given, wanted in [(0, 2), (2, 0)]:
            pairs = np.column_stack([np.full(len(nodes), triple[given]), nodes])[:, :: 1 - given]
            scores = model.probabilities(first + pairs, layer=names[triple[1]])
            own = scores[triple[wanted]]
            others = np.delete(scores, same[same[:, given] == triple[given], wanted])
            ranks.append(1 + (others > own).sum() + (others == own).sum() / 2)
    return np.array(ranks)


def _scores(ranks: Floats) -> list[float]:
    return [float(np.mean(1 / ranks)), float(np.mean(ranks <= 10))]


def relations(run: Run) -> str:
    rows = []
    for name in GRAPHS:
        data = read(run, name)
        layers, start = layers_of(data), time.perf_counter()
        model, seconds = nm.fit(layers), time.perf_counter() - start
        tested = np.random.default_rng(0).permutation(data["valid" if run.validate else "test"])
        ranks = filtered_ranks(model, data, tested[:_TESTED])
        rows.append([name, *_scores(ranks), f"{seconds:.0f}"])
    return table("Relations", ["data", "filtered MRR", "Hits@10", "seconds to fit"], rows)


def unseen_entities(run: Run) -> str:
    rows = []
    for name in INDUCTIVE:
        old, new = read(run, name), read(run, f"{name}_new")
        model = nm.fit(layers_of(old)).updated(layers_of(new, len(old["nodes"])))
        tested = np.vstack([new["valid"], new["test"]])
        rows.append([name, *_scores(filtered_ranks(model, new, tested, len(old["nodes"])))])
    return table("Unseen entities", ["data", "filtered MRR", "Hits@10"], rows)


def drugs(run: Run) -> str:
    data = read(run, "hetionet")
    treats, hidden = data["test"][0, 1], data["test"]
    if run.validate:
        places = np.random.default_rng(0).permutation(np.flatnonzero(data["train"][:, 1] == treats))
        hidden = data["train"][places[: len(hidden)]]
        data["train"] = np.delete(data["train"], places[: len(hidden)], axis=0)
    model = nm.fit(layers_of(data), kinds=dict(enumerate(data["kinds"].tolist())))
    found, wanted = list(model.predict(layer=int(treats))), set(map(tuple, hidden[:, ::2].tolist()))
    score = average_precision_score([(u, v) in wanted for u, v, _ in found], [p for *_, p in found])
    return table("Hetionet", ["relation", "AP"], [[data["relations"][treats], score]])


def unknown_triples(run: Run) -> str:
    rows = []
    for name in GRAPHS[:2]:
        data = read(run, name)
        data["train"] = np.vstack([data[part] for part in ("train", "valid", "test")])
        layers, rng = layers_of(data), np.random.default_rng(int(run.validate))
        every = np.argwhere(~np.eye(len(data["nodes"]), dtype=bool))
        missing = {own: every[rng.random(len(every)) < 0.2] for own in layers}
        model = nm.fit(layers, missing=missing)
        expected = sum(model.probabilities(missing[own], layer=own).sum() for own in layers)
        found = sum(layers[own].has_edge(*pair) for own in layers for pair in missing[own].tolist())
        rows.append([name, float(expected / found)])
    return table("A missing fifth of the pairs", ["data", "expected over found"], rows)


SECTIONS = (relations, unseen_entities, drugs, unknown_triples)
