"""Forecasts of real streams and snapshots."""

import networkx as nx
import numpy as np
from scipy.stats import gmean
from sklearn.metrics import average_precision_score, roc_auc_score

import nx_netma as nm
from benchmarks.datasets import STREAMS, read_events, timed
from benchmarks.markdown import table
from benchmarks.rules import RULES
from nx_netma.inputs import read_for_fit
from nx_netma.runtime.arrays import Floats, Indices

from .run import Run
from .tops import dense


def future(run: Run) -> str:
    rows = [[name, *_forecast(read_events(run.data, name), run.validate)] for name in STREAMS]
    rows.append(["geometric mean", *gmean([row[1:] for row in rows])])
    columns = [
        f"{pairs}: {column}"
        for pairs in ("new", "all")
        for column in ("best rule", "default", "ratio")
    ]
    return table(
        "Future: AP", ["stream", *columns, "expected over found", "given the events"], rows
    )


def _forecast(events: Indices, validate: bool) -> list[float]:
    for _ in range(1 + validate):
        cut = events[int(0.8 * len(events)), 2]
        events, coming = events[events[:, 2] < cut], events[events[:, 2] >= cut]
    horizon, seen = int(coming[-1, 2] - events[-1, 2]), np.unique(events[:, :2])
    count = len(coming)
    coming = coming[np.isin(coming[:, :2], seen).all(axis=1)]
    for part in (events, coming):
        part[:, :2] = np.searchsorted(seen, part[:, :2])

    def totals(part: Indices, weights: Floats | float) -> Floats:
        matrix = np.zeros((len(seen),) * 2, np.float32)
        np.add.at(matrix, (part[:, 0], part[:, 1]), weights)
        return matrix + matrix.T

    G = timed(len(seen), events)
    A, recent = dense(nx.Graph(G)), totals(events, np.exp(np.linspace(-1, 0, len(events)) / 0.15))
    activity = recent.sum(axis=0)
    rules = [recent, np.outer(activity, activity), *(rule(A) for rule in RULES.values())]
    model, met = nm.fit(G, time="time", horizon=horizon), totals(coming, 1) > 0
    ours, span = model.probability_matrix(), float(horizon)
    for _ in range(4):  # Find the horizon in which the model expects the true number of events.
        span *= count / read_for_fit(G, time="time", horizon=span).network.history.expected
    informed = nm.fit(G, time="time", horizon=span).probability_matrix()
    every, row = np.triu(np.ones_like(met), 1), []
    for pairs in (every & (A == 0), every):
        *others, own = (
            average_precision_score(met[pairs], scores[pairs]) for scores in (*rules, ours)
        )
        row += [max(others), own, own / max(others)]
    return [*row, *(own[every].sum() / met[every].sum() for own in (ours, informed))]


def _pairs(events: Indices, seen: Indices) -> int:
    return len(np.unique(np.sort(events[np.isin(events[:, :2], seen).all(axis=1), :2]), axis=0))


def short_horizons(run: Run) -> str:
    """From five origins, a fortieth of the span ahead."""
    rows, every = [], []
    for name in STREAMS:
        events, ratios = read_events(run.data, name), []
        horizon = int(np.ptp(events[:, 2]) / 40)
        for share in np.arange(0.5, 0.95, 0.1) - 0.05 * run.validate:
            past = events[events[:, 2] <= (now := events[int(share * len(events)), 2])]
            coming, seen = events[len(past) :], np.unique(past[:, :2])
            found = _pairs(coming[coming[:, 2] <= now + horizon], seen)
            ours = nm.fit(timed(0, past), time="time", horizon=horizon).probability_matrix().sum()
            ratios.append(
                [ours / 2 / found, _pairs(past[past[:, 2] > now - horizon], seen) / found]
            )
        rows.append([name, *_ratio_and_misses(ratios)])
        every += ratios
    header = ["stream", "expected over found", "typical miss", "that of the last window"]
    return table("Short horizons", header, [*rows, ["all", *_ratio_and_misses(every)]])


def _ratio_and_misses(ratios: list[list[float]]) -> list[float]:
    """Return geometric means: of our ratio, and of the factors by which both miss."""
    return [gmean(ratios)[0], *np.exp(np.abs(np.log(ratios)).mean(axis=0))]


def snapshots(run: Run) -> str:
    rows, rng = [], np.random.default_rng(0)
    for name, graphs in run.files("snapshots").items():
        scores, last = [], len(graphs) - 3 * run.validate
        for step in range(last - 3, last):
            ours = nm.fit(graphs[:step], time=True).probability_matrix()
            met, every = dense(graphs[step]) > 0, np.triu(np.ones(ours.shape, bool), 1)
            new = ours[every & met & (dense(graphs[step - 1]) == 0)]
            both = np.append(new, rng.choice(ours[every & ~met], 20 * len(new)))
            auc = roc_auc_score(np.arange(len(both)) < len(new), both)
            precision = average_precision_score(met[every], ours[every])
            scores.append([auc, precision, ours[every].sum() / met[every].sum()])
        rows.append([name, *np.mean(scores, axis=0)])
    header = ["data", "AUC of new links", "AP, all pairs", "expected over found"]
    return table("Snapshots", header, rows)


SECTIONS = (future, short_horizons, snapshots)
