"""Forecasts of simulated streams, whose rates are known."""

from pathlib import Path

import networkx as nx
import numpy as np

import nx_netma as nm
from benchmarks.markdown import table
from tests.planted import pairs_expected, stream, unequal_rates

_SEEDS = range(3)
_SPAN = 400


def _total(model: nm.Model) -> float:
    return model.probability_matrix().sum() / 2


def horizons(data: Path) -> str:
    rows = []
    for share in (0.001, 0.01, 0.1, 0.4, 0.75):
        ratios, ours, truth = [], [], []
        for seed in _SEEDS:
            rates = unequal_rates(10, seed)
            model = nm.fit(G := stream(rates, 0, _SPAN, seed), time="t", horizon=share * _SPAN)
            pairs = list(nx.complete_graph(G).edges)
            own = np.array([rates.get(pair, rates.get(pair[::-1], 0)) for pair in pairs])
            ours += model.probabilities(pairs).tolist()
            truth += (-np.expm1(-share * _SPAN * own)).tolist()
            ratios.append(_total(model) / pairs_expected(rates, share * _SPAN))
        tenths = (np.array(ours) * 10).astype(int)
        sizes = np.bincount(tenths)
        gaps = np.bincount(tenths, np.subtract(ours, truth))[sizes >= 10] / sizes[sizes >= 10]
        rows.append([f"{share:g}", min(ratios), max(ratios), np.abs(gaps).max()])
    header = ["horizon over history", "least", "greatest", "largest gap in a tenth of p"]
    return table("Pairs expected over the truth", header, rows)


def changes(data: Path) -> str:
    rows = []
    for before, after in [(4, 20), (20, 4)]:
        ratios = []
        for seed in _SEEDS:
            old, new = unequal_rates(before, seed), unequal_rates(after, seed)
            model = nm.fit(stream(old, 0, 300, seed), time="t", horizon=3)
            model = model.updated(stream(new, 300, 390, seed + 9), append=True)
            ratios.append(_total(model) / pairs_expected(new, 3))
        rows.append([f"from {before} events a day to {after}", min(ratios), max(ratios)])
    for count in (2, 8):
        ratios = []
        for seed in _SEEDS:
            rates = unequal_rates(200, seed)
            graphs = [nx.Graph(stream(rates, 0, 1, 10 * seed + step)) for step in range(count)]
            ratios.append(_total(nm.fit(graphs, time=True)) / pairs_expected(rates, 1))
        rows.append([f"{count} snapshots", min(ratios), max(ratios)])
    return table("Pairs expected over the truth", ["history", "least", "greatest"], rows)


SECTIONS = (horizons, changes)
