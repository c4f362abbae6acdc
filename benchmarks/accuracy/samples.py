"""How well each method tells hidden links from a sample of the other pairs."""

import csv
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from sklearn.metrics import roc_auc_score

import nx_netma as nm
from benchmarks import datasets
from benchmarks.datasets import STANDARD, Split, hidden_links, hidden_pairs, published_split
from benchmarks.markdown import table, with_error
from nx_netma.runtime.arrays import Floats

from .methods import METHODS, layers_apart, netma
from .run import Run

# Zhang and Chen, "Link Prediction Based on Graph Neural Networks" (2018), Table 1.
SEAL = (0.966, 0.989, 0.947, 0.979, 0.903, 0.876, 0.964, 0.976)


def splits(run: Run) -> str:
    networks = [[published_split(run.data, name, n) for n in (1, 2, 3)] for name in STANDARD]
    rows = {"SEAL (published)": list(SEAL)}
    for name in run.methods:
        count = 1 if name == "paper's estimator" else 3  # It is slow.
        rows[name] = [run.scores(METHODS[name], own[:count])[:, 0].mean() for own in networks]
    if "default" in run.methods and not run.validate:
        rows["its best single candidate"] = [
            np.mean(list(map(_best_single, own))) for own in networks
        ]
    body = [[name, *row, np.mean(row)] for name, row in rows.items()]
    return table("Published splits: AUC", ["method", *STANDARD, "mean"], body)


def _best_single(split: Split) -> float:
    fits = nm.fit(split.layers)._fitted.average.predictors
    rows, cols = np.sort(split.pairs[0]).T.astype(np.int64, order="C")
    return max(roc_auc_score(split.linked, fit(rows, cols, 0)) for fit in fits)


def corpus(run: Run) -> str:
    networks = run.files("corpus")
    index = csv.DictReader((run.data / "corpus" / "index.csv").read_text().splitlines())
    domain_of = {Path(row["file"]).stem: row["domain"] for row in index}
    domains = np.array([domain_of[name] for name in networks])
    hidden = [hidden_links(G, 0.2, 0) for [G] in networks.values()]
    scores = {name: run.scores(METHODS[name], hidden) for name in run.methods}
    kinds = sorted(set(domains))
    rows = [
        [name, *(own[domains == kind, 0].mean() for kind in kinds), *own.mean(axis=0)]
        for name, own in scores.items()
    ]
    text = table("Corpus: AUC", ["method", *map(str.lower, kinds), "all", "AUPR, all"], rows)
    if {"default", "resource allocation", "preferential attachment"} <= scores.keys():
        best = np.maximum(scores["resource allocation"], scores["preferential attachment"])[:, 0]
        behind = [
            n for n, gap in zip(networks, best - scores["default"][:, 0], strict=True) if gap > 0.02
        ]
        text += f"\nOver 0.02 behind the better heuristic: {len(behind)} of {len(best)} {behind}"
    return text


def bipartite(run: Run) -> str:
    declared = []
    for name, [G] in run.files("corpus").items():
        if int(name) in (0, 40, 110) or 250 <= int(name) <= 380:
            side = np.array([color for _, color in sorted(nx.bipartite.color(G).items())], bool)
            split = hidden_links(G, 0.2, 0, side)
            declared.append(replace(split, options={"bipartite": np.flatnonzero(side)}))
    undeclared = [replace(split, options={}) for split in declared]
    scores = {"declared": run.scores(netma, declared), "undeclared": run.scores(netma, undeclared)}
    rows = [[name, *own.mean(axis=0)] for name, own in scores.items()]
    rows.append(["difference", *map(with_error, (scores["declared"] - scores["undeclared"]).T)])
    return table(
        f"{len(declared)} bipartite networks, across the sides", ["sides", "AUC", "AUPR"], rows
    )


def large(run: Run) -> str:
    hidden = {name: hidden_links(G, 0.1, 0) for name, [G] in run.files("large").items()}
    rows = [[name, *run.scores(METHODS[name], hidden.values()).ravel()] for name in run.methods]
    header = [f"{name} {measure}" for name in hidden for measure in ("AUC", "AUPR")]
    return table("Large networks", ["method", *header], rows)


def _hidden_pairs_table(run: Run, folder: str, extra: dict[str, Callable[[Split], Floats]]) -> str:
    networks = {
        name: [hidden_pairs(layers, 0.2, s) for s in range(5)]
        for name, layers in run.files(folder).items()
    }
    methods = {name: METHODS[name] for name in run.methods} | (
        extra if "default" in run.methods else {}
    )
    rows = [
        [name, *(run.scores(m, own)[:, 1].mean() for own in networks.values())]
        for name, m in methods.items()
    ]
    return table(f"{folder}: AUPR, mean of five splits", ["method", *networks], rows)


def multi(run: Run) -> str:
    return _hidden_pairs_table(run, "multi", {"default, each layer alone": layers_apart})


def directed(run: Run) -> str:
    return _hidden_pairs_table(run, "directed", {})


def attributes(run: Run) -> str:
    rows = []
    for name, layers in run.files("attributes").items():
        given = {
            key: "difference" if key in ("age", "seniority") else "same"
            for key in layers[0].nodes[0]
        }
        hidden = [hidden_pairs(layers, 0.2, seed) for seed in range(10)]
        for label, options in [("default", {}), ("paper's estimator", {"estimator": "paper"})]:
            without, using = (
                run.scores(partial(netma, covariates=covariates, **options), hidden)[:, 1]
                for covariates in (None, given)
            )
            rows.append([name, label, without.mean(), using.mean(), with_error(using - without)])
    return table(
        "Covariates: AUPR, mean of ten splits",
        ["network", "method", "without", "with", "gain"],
        rows,
    )


def calibration(run: Run) -> str:
    ratios = {}
    for name, layers in run.files("single").items():
        hidden = (hidden_pairs(layers, 0.2, seed) for seed in range(5))
        hidden = (datasets.validation(split, 0) if run.validate else split for split in hidden)
        ratios[name] = np.mean([netma(split).sum() / split.linked.sum() for split in hidden])
    return table("Links predicted over links found", ["network", "ratio"], ratios.items())


SECTIONS = (splits, corpus, bipartite, large, multi, directed, attributes, calibration)
