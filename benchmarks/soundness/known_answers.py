"""The paper's simulations, steadiness and damaged files."""

import tempfile
import time
from collections import Counter
from itertools import combinations
from pathlib import Path

import networkx as nx
import numpy as np

import nx_netma as nm
from benchmarks.datasets import read_layers
from benchmarks.markdown import table, with_error
from benchmarks.reproduce.studies import FOUR_SETTINGS
from benchmarks.reproduce.trials import draw
from tests.cases import with_budget
from tests.storage.damage import damaged_copies

# What the R package randnet 1.0 reaches on the whole network.
RANDNET = {
    ("jazz", 2): -3443.2,
    ("jazz", 4): -2412.0,
    ("football", 2): -1281.7,
    ("football", 4): -838.6,
}


def likelihood(data: Path) -> str:
    rows = []
    for (name, dimension), reference in RANDNET.items():
        [G] = read_layers(data / "single" / f"{name}.edges")
        P = nm.fit(G, dimensions=[dimension], estimator="paper").probability_matrix()
        ours = np.log(np.where(nx.to_numpy_array(G), P, 1 - P)).sum() / 2
        rows.append([name, dimension, reference, ours])
    return table("Log-likelihood", ["network", "dimension", "randnet", "ours"], rows)


def simulations(data: Path) -> str:
    rows = []
    for setting in FOUR_SETTINGS:
        risks = []
        for replication in range(20):
            [G], [P], _, missing, _ = draw(setting, replication)
            truth = P[tuple(missing.T)]
            errors = [
                nm.fit(G, missing=missing, **options).probabilities(missing) - truth
                for options in ({"estimator": "paper", "dimensions": setting.counts[0]}, {})
            ]
            risks.append([error @ error / (truth @ truth) for error in errors])
        paper, default = np.transpose(risks)
        label = f"{setting.truth[0]}, {setting.degree}"
        rows.append(
            [
                label,
                with_error(paper),
                with_error(default),
                f"{1 - default.mean() / paper.mean():.1%}",
            ]
        )
    return table(
        "Relative risk", ["dimension, degree", "paper's estimator", "default", "lower by"], rows
    )


def steadiness(data: Path) -> str:
    graphs = {"karate club": nx.karate_club_graph(), "Les Misérables": nx.les_miserables_graph()}
    graphs |= {n: read_layers(data / "single" / f"{n}.edges")[0] for n in ("football", "jazz")}
    rows = []
    for name, G in graphs.items():
        tops = []
        for seed in range(5):
            H = nx.empty_graph(np.random.default_rng(seed).permutation(np.array(G, object)))
            H.add_edges_from(G.edges)
            tops.append({frozenset(link[:2]) for link in nm.fit(H, seed=seed).top_k(10)})
        rows.append([name, np.mean([len(a & b) for a, b in combinations(tops, 2)])])
    rows.append(["mean", np.mean([shared for _, shared in rows])])
    fits = (nm.fit(graphs["karate club"], covariates="club", seed=seed) for seed in range(8))
    found = [model.coefficients["club"] for model in fits]
    return table("Two runs' top ten", ["network", "shared"], rows) + (
        f"\nOver eight seeds, β for `club` has a range of {np.ptp(found) / np.mean(found):.0%}."
    )


def isolated(data: Path) -> str:
    graphs = {
        "preferential attachment": nx.barabasi_albert_graph(300, 2, seed=1),
        "clustered": nx.powerlaw_cluster_graph(300, 3, 0.6, seed=1),
        "tree": nx.barabasi_albert_graph(300, 1, seed=1),
        "Router": read_layers(data / "single" / "Router.edges")[0],
    }
    rows = []
    for name, G in graphs.items():
        model = nm.fit(nx.compose(G, nx.empty_graph(["alone"])))
        expected = model.probabilities(("alone", v) for v in G).sum()
        rows.append([name, expected / np.median([degree for _, degree in G.degree])])
    return table("A node without links", ["graph", "expected degree over the median"], rows)


def noise(data: Path) -> str:
    rows = []
    for n, density in [(100, 0.1), (500, 0.05), (3000, 0.002)]:
        graphs = [nx.fast_gnp_random_graph(n, density, seed=seed) for seed in range(5)]
        ratios = [
            min(nm.fit(G).cv_loss.values()) / (nx.density(G) * (1 - nx.density(G))) for G in graphs
        ]
        rows.append([n, density, with_error(ratios, 4)])
    return table(
        "Graphs without structure", ["nodes", "density", "lowest cv_loss over a constant's"], rows
    )


def recall(data: Path) -> str:
    rows = []
    for path in sorted(data.glob("large/*.edges")):
        model = nm.fit(read_layers(path))
        exact = {(u, v) for u, v, _ in with_budget(model, ranked_pairs=10**15).top_k(1000)}
        found = {(u, v) for u, v, _ in model.top_k(1000)}
        rows.append([path.stem, len(found & exact) / 1000])
    return table("top_k(1000) against scoring every pair", ["network", "recall"], rows)


def damage(data: Path) -> str:
    original = Path(__file__).parents[2] / "tests" / "storage" / "version_1.netma"
    outcomes: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as folder:
        path, again = Path(folder, "damaged"), Path(folder, "again")
        nm.load(original).save(again)
        expected = again.read_bytes()
        for damaged in damaged_copies(original.read_bytes(), 10_000):
            path.write_bytes(damaged)
            try:
                model = nm.load(path)
            except ValueError:
                outcomes["ValueError"] += 1
            else:
                model.save(again)
                outcomes["unchanged" if again.read_bytes() == expected else "changed"] += 1
    return table("Damaged copies of a saved model", ["outcome", "copies"], outcomes.items())


def damaged_files(data: Path) -> str:
    originals = sorted(
        (Path(__file__).parents[2] / "tests" / "inputs" / "files" / "samples").iterdir()
    )
    outcomes: Counter[str] = Counter()
    slowest = 0.0
    with tempfile.TemporaryDirectory() as folder:
        for original in originals:
            path = Path(folder, original.name)
            for damaged in damaged_copies(original.read_bytes(), 10_000 // len(originals) + 1):
                path.write_bytes(damaged)
                start = time.perf_counter()
                try:
                    nm.read(path)
                except ValueError as error:
                    outcomes["several lines" if "\n" in str(error) else "one line"] += 1
                else:
                    outcomes["a graph"] += 1
                slowest = max(slowest, time.perf_counter() - start)
    counts = table("Damaged network files", ["outcome", "copies"], outcomes.items())
    return counts + f"\nThe slowest took {slowest:.2f} s."


SECTIONS = (
    likelihood,
    simulations,
    steadiness,
    isolated,
    noise,
    recall,
    damage,
    damaged_files,
)
