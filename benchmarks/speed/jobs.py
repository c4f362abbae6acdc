"""What the jobs around a fit cost: reading, further evidence, updates, reasons and the report."""

import gc
import tempfile
import timeit
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np
from scipy.sparse import load_npz
from sklearn.metrics import roc_auc_score

import nx_netma as nm
from benchmarks.accuracy.methods import predictions
from benchmarks.datasets import STREAMS, counted, hidden_links, read_events, read_layers, timed
from benchmarks.markdown import table

from .measure import Work
from .work import SHAPES


def _seconds(work: Work, repeats: int = 2) -> float:
    """The quickest run, which is never the one that loads the kernels."""
    return min(timeit.repeat(work, gc.enable, number=1, repeat=repeats))


def reading(data: Path) -> str:
    import pandas as pd

    def with_pandas(source: Path | pd.DataFrame, kind: type) -> nx.Graph:
        frame = pd.read_csv(source, parse_dates=["date"]) if isinstance(source, Path) else source
        return nx.from_pandas_edgelist(frame, edge_attr=True, create_using=kind)

    rows, rng = [], np.random.default_rng(0)
    for count in (100_000, 1_000_000):
        source, target = np.char.add("n", rng.integers(count // 10, size=(2, count)).astype(str))
        dates = np.datetime64("2024-01-01") + rng.integers(10**7, size=count).astype("m8[s]")
        weights = rng.random(count).round(3)
        frame = pd.DataFrame({"source": source, "target": target, "weight": weights, "date": dates})
        with tempfile.TemporaryDirectory() as folder:
            frame.to_csv(path := Path(folder, "log.csv"), index=False)
            kind = type(nm.read(path))
            for name, given in [("CSV", path), ("DataFrame", frame)]:
                ours = _seconds(partial(nm.read, given))
                theirs = _seconds(partial(with_pandas, given, kind))
                rows.append([f"{count:,}", name, ours, theirs, ours / theirs])
    return table("Reading", ["rows", "from", "`nm.read` s", "pandas and NetworkX s", "ratio"], rows)


def evidence(data: Path) -> str:
    cases = []
    for name in STREAMS:
        events = read_events(data, name)
        cases.append((name, timed(events[:, :2].max() + 1, events), "time", "time"))
        cases.append((name, counted(events), "weight", "weight"))
    for path in sorted(data.glob("features/*.edges")):
        vectors = load_npz(path.with_suffix(".features.npz"))
        cases.append((path.stem, read_layers(path)[0], "features", vectors))
    rows = []
    for name, G, option, value in cases:
        without, using = (_seconds(partial(nm.fit, G, **given)) for given in ({}, {option: value}))
        rows.append([name, f"`{option}`", without, using, using / without])
    return table("Further evidence", ["network", "option", "without s", "with s", "ratio"], rows)


def event_growth(data: Path) -> str:
    rows, rng = [], np.random.default_rng(0)
    for n in (5000, 50_000):
        links = np.array(SHAPES["power law"](n).edges)
        pairs = links[rng.integers(len(links), size=10 * n)]
        G = timed(n, np.column_stack([pairs, np.arange(len(pairs))]))
        rows.append([f"{len(pairs):,}", _seconds(partial(nm.fit, G, time="time"))])
    return table("A fit with `time`", ["events", "wall s"], rows)


def updates(data: Path) -> str:
    rows = []
    for path in sorted(data.glob("large/*.edges")):
        split = hidden_links(read_layers(path)[0], 0.1, 0)
        [G], rng = split.layers, np.random.default_rng(0)
        earlier = G.copy()
        earlier.remove_nodes_from(np.flatnonzero(rng.random(len(G)) < 0.05).tolist())
        earlier.remove_edges_from([link for link in earlier.edges if rng.random() < 0.05])
        ways = partial(nm.fit, G), partial(nm.fit(earlier).updated, G)
        fit, update = (_seconds(way, 3) for way in ways)
        scores = (f"{roc_auc_score(split.linked, predictions(way(), split)):.4f}" for way in ways)
        rows.append([path.stem, fit, update, f"{fit / update:.1f}", *scores])
    header = ["network", "fit s", "`updated` s", "times faster", "AUC, fit", "AUC, `updated`"]
    return table("A graph grown by 5% of its nodes and links", header, rows)


def reasons(data: Path) -> str:
    [G] = read_layers(data / "large" / "ca_astroph.edges")
    model = nm.fit(G)
    best = model.top_k(20)
    with tempfile.TemporaryDirectory() as folder:
        page = Path(folder, "links.html")
        jobs = {
            "fit": partial(nm.fit, G),
            "`explain`, 20 pairs": lambda: [model.explain(u, v) for u, v, _ in best],
            "`doubtful_links`": model.doubtful_links,
            "`report`": partial(model.report, page),
        }
        rows = [[name, _seconds(job)] for name, job in jobs.items()]
        size = f"\nThe report has {page.stat().st_size / 1e6:.1f} MB."
    return table("ca_astroph", ["work", "wall s"], rows) + size


SECTIONS = (reading, evidence, event_growth, updates, reasons)
