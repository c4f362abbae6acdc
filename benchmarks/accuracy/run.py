"""What a section of the accuracy benchmark is given."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import numpy as np
from sklearn.metrics import average_precision_score, roc_auc_score

from benchmarks import datasets
from benchmarks.datasets import Split
from nx_netma.runtime.arrays import Floats, Indices


@dataclass(frozen=True)
class Run:
    data: Path
    methods: list[str]
    validate: bool = False
    """Whether to score pairs held out of the training part, and never the test pairs."""

    def files(self, folder: str) -> dict[str, list[nx.Graph]]:
        paths = sorted(self.data.glob(f"{folder}/*.edges"))
        return {path.stem: datasets.read_layers(path) for path in paths}

    def scores(self, method: Callable[[Split], Floats | None], splits: Iterable[Split]) -> Floats:
        """Return a row of AUC and AUPR for each split."""
        rows = []
        for seed, whole in enumerate(splits):
            split = datasets.validation(whole, seed) if self.validate else whole
            found, measures = method(split), (roc_auc_score, average_precision_score)
            rows.append(
                [np.nan if found is None else measure(split.linked, found) for measure in measures]
            )
        return np.array(rows)

    def removed(self, G: nx.Graph, seed: int) -> tuple[nx.Graph, Indices]:
        """Return the graph without a tenth of its links, and those links."""
        for _ in range(1 + self.validate):
            links = np.random.default_rng(seed).permutation(np.array(G.edges))
            hidden, G = links[: round(len(links) / 10)], G.copy()
            G.remove_edges_from(hidden.tolist())
        return G, hidden
