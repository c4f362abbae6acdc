"""Whether the summary's intervals and scores hold."""

from pathlib import Path

import networkx as nx
import numpy as np
from joblib import Parallel, delayed

import nx_netma as nm
from benchmarks.datasets import read_layers
from benchmarks.markdown import table
from tests.planted import with_effect

_HEADER = ["graphs", "intervals that hold β", "mean estimate", "standard error over spread"]


def _estimate(how: str, beta: float, n: int, seed: int, blocks: bool) -> list[float]:
    G, covariates = with_effect(how, beta, n, seed, blocks=blocks)
    # The intervals do not depend on the candidates, so a cheap one will do.
    model = nm.fit(G, covariates=covariates, dimensions=[1], folds=2, n_jobs=1)
    return list(model.summary().coefficients["x"].values())


def _row(how: str, beta: float, sizes: list[int], blocks: bool = False) -> list[object]:
    tasks = (delayed(_estimate)(how, beta, n, seed, blocks) for seed, n in enumerate(sizes))
    estimates, errors, low, high = np.transpose(Parallel(-1)(tasks))
    name = f"{how}, β = {beta:g}" + ", blocks" * blocks
    held = np.mean((low < beta) & (beta < high))
    return [name, held, estimates.mean(), errors.mean() / estimates.std(ddof=1)]


def coverage(data: Path) -> str:
    sizes = np.linspace(60, 150, 50).round().astype(int).tolist()
    kinds = [("same", 1), ("difference", -0.7), ("sum", 0.5), ("same", 0), ("mutual", 1)]
    rows = [*(_row(*kind, sizes) for kind in kinds), _row("same", 1, sizes, blocks=True)]
    return table("Fifty graphs of 60 to 150 nodes each", _HEADER, rows)


def large_coverage(data: Path) -> str:
    sizes = [5000] * 10
    rows = [_row(*kind, sizes) for kind in [("same", 1), ("difference", -0.7), ("sum", 0.5)]]
    rows.append(_row("same", 1, sizes, blocks=True))
    return table("Ten graphs of 5,000 nodes each", _HEADER, rows)


def held_out_scores(data: Path) -> str:
    graphs = {path.stem: read_layers(path)[0] for path in sorted(data.glob("single/*.edges"))}
    rows = [
        [
            name,
            nm.fit(G).summary().scores["auroc"],
            nm.evaluate(G, repeats=3).scores["netma"]["auroc"].mean(),
        ]
        for name, G in (graphs | {"random": nx.gnp_random_graph(200, 0.05, seed=0)}).items()
    ]
    return table("AUROC", ["network", "`summary`", "`evaluate`"], rows)


SECTIONS = (coverage, large_coverage, held_out_scores)
