"""What a fit and a ranking cost."""

import os
import subprocess
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path

from benchmarks.markdown import table

from . import work
from .measure import COLUMNS, measure


def heuristics(data: Path) -> str:
    small, large = data / "single" / "PB.edges", data / "large" / "ca_astroph.edges"
    names = [name for name in work.ALL_PAIRS if find_spec(name)]
    costs = {name: measure(work.all_pairs, small, name, repeats=5) for name in names}
    rows = [
        [f"PB, every unlinked pair: {name}", *cost.cells(), cost.wall / costs["networkx"].wall]
        for name, cost in costs.items()
    ]
    ranked = measure(work.fit_and_rank, large, repeats=3)
    sample = measure(work.sampled_allocation, large, repeats=3)
    scale = sample.result / work.SAMPLE
    scaled = sample._replace(wall=sample.wall * scale, cpu=sample.cpu * scale)
    share = f"1/{scaled.wall / ranked.wall:.0f}"
    rows.append([f"ca_astroph: networkx, scaled from {work.SAMPLE:,} pairs", *scaled.cells(), 1])
    rows.append(["ca_astroph: fit, then `top_k(100)`", *ranked.cells(), share])
    return table("Against resource allocation", ["work", *COLUMNS, "over NetworkX"], rows)


def descent(data: Path) -> str:
    costs = {
        name: measure(work.dense_fit, name, repeats=1 if name == "NumPy" else 3)
        for name in ("NumPy", "paper", "ridge")
    }
    rows = [
        [name, *cost.cells(), f"{costs['NumPy'].wall / cost.wall:.1f}"]
        for name, cost in costs.items()
    ]
    return table("Against plain NumPy, one thread", ["fit", *COLUMNS, "times faster"], rows)


def kernel(data: Path) -> str:
    rows = []
    for n, dimension in [(500, 2), (500, 8), (2000, 2), (2000, 8)]:
        ours, limit = measure(work.kernel, n, dimension).result
        rows.append([n, dimension, f"{ours:.2f}", f"{limit:.2f}", f"{ours / limit:.1f}"])
    return table(
        "The kernel", ["nodes", "dimension", "ns a pair", "arithmetic limit", "ratio"], rows
    )


def _growth(title: str, shapes: list[tuple[str, int]]) -> str:
    costs = [(shape, measure(work.fit_and_rank, shape)) for shape in shapes]
    rows = [[name, f"{size:,}", f"{cost.result:,}", *cost.cells()] for (name, size), cost in costs]
    return table(title, ["graph", "size", "links", *COLUMNS], rows)


def growth(data: Path) -> str:
    sizes = {
        "power law": (20_000, 200_000),
        "hub": (25_000, 100_000),
        "path": (50_000, 200_000),
        "layers": (5, 20),
    }
    return _growth(
        "Fit, then `top_k(100)`", [(name, size) for name in sizes for size in sizes[name]]
    )


def million(data: Path) -> str:
    return _growth("A million nodes", [("power law", 1_000_000)])


def cores(data: Path) -> str:
    costs = {
        n: measure(work.fit_and_rank, data / "large" / "ca_astroph.edges", n, repeats=2)
        for n in (1, 2)
    }
    rows = [[n, *cost.cells(), f"{costs[1].wall / cost.wall:.2f}"] for n, cost in costs.items()]
    return table("Cores, on ca_astroph", ["n_jobs", *COLUMNS, "times faster"], rows)


def directions(data: Path) -> str:
    rows = []
    for path in sorted(data.glob("directed/*.edges")):
        plain, directed = (
            measure(work.fit_with_directions, path, kept, repeats=3).wall for kept in (False, True)
        )
        rows.append([path.stem, *(f"{value:.2f}" for value in (plain, directed, directed / plain))])
    return table("Directions", ["network", "undirected s", "directed s", "ratio"], rows)


def peers(data: Path) -> str:
    libraries = {"netma": "nx_netma", "measured_block_state": "graph_tool", "node2vec": "pecanpy"}
    rows = []
    for name in ("USAir", "Celegans", "PB"):
        for method in (method for method, library in libraries.items() if find_spec(library)):
            cost = measure(work.predict_split, data, name, method)
            rows.append([name, method, cost.result, *cost.cells()])
    return table("Other models, where installed", ["network", "method", "AUC", *COLUMNS], rows)


def startup(data: Path) -> str:
    with tempfile.TemporaryDirectory() as cache:

        def seconds(*arguments: str) -> float:
            start, env = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, *arguments], env=env, check=True, capture_output=True)
            return time.perf_counter() - start

        rows = [["`nx-netma`, first run", f"{seconds('-m', 'nx_netma'):.2f}"]]
        for label, *arguments in [
            ("`nx-netma`, later runs", "-m", "nx_netma"),
            ("`nx-netma --help`", "-m", "nx_netma", "--help"),
            ("`import nx_netma`", "-c", "import nx_netma"),
            ("`import networkx`", "-c", "import networkx"),
        ]:
            rows.append([label, f"{min(seconds(*arguments) for _ in range(3)):.2f}"])
    return table("Starting", ["command", "wall s"], rows)


SECTIONS = (heuristics, descent, kernel, growth, million, cores, directions, peers, startup)
