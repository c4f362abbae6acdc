"""Tables of the results, with what bears on each of the paper's claims."""

from collections.abc import Iterator
from itertools import product
from pathlib import Path

import numpy as np

from benchmarks.markdown import table, with_error
from nx_netma.inference.metrics import mean_and_error
from nx_netma.runtime.arrays import Floats

from . import figures, studies
from .results import Results
from .trials import best_weights

_RIVALS = ("oracle", "equal", "ecv")


def write_report(results: Results, folder: Path) -> str:
    """Write the pictures and `report.md` to `folder`, and return the report."""
    sections = [
        _four_settings(results),
        *_comparisons(results),
        *_theorems(results),
        *_real(results),
    ]
    text = f"## {results.replications} replications, mean ± standard error\n" + "".join(sections)
    (folder / "report.md").write_text(text, "utf-8")
    figures.draw_all(results, folder)
    return text


def _four_settings(results: Results) -> str:
    rows = []
    for setting in results.among(studies.FOUR_SETTINGS):
        [count] = setting.counts
        paper = [results.values(setting, "paper", count, method) for method in (*_RIVALS, "netma")]
        ridge = results.values(setting, "ridge", count, "netma")
        label = f"{setting.truth[0]}, {setting.degree}, {count}"
        gain = 1 - ridge.mean() / paper[-1].mean()
        rows.append([label, *map(with_error, [*paper, ridge]), f"{gain:.1%}"])
    header = ["dimension, degree, M", *_RIVALS, "NetMA", "NetMA, ridge", "ridge lower by"]
    return table("Four settings", header, rows)


def _verdict(ours: Floats, theirs: Floats) -> int:
    """0, 1 or 2 for a lower, an indistinguishable or a higher risk, at two standard errors."""
    mean, error = mean_and_error(ours - theirs)
    return 1 if abs(mean) <= 2 * error + 1e-9 else 0 if mean < 0 else 2


def _comparisons(results: Results) -> Iterator[str]:
    rows, losses = [], []
    for name, settings in studies.STUDIES.items():
        tallies = np.zeros((4, 3), int)
        for setting in results.among(settings):
            for count in setting.counts:
                netma = results.values(setting, "paper", count, "netma")
                duels = {
                    rival: (netma, results.values(setting, "paper", count, rival))
                    for rival in _RIVALS
                }
                duels["ridge"] = results.values(setting, "ridge", count, "netma"), netma
                for tally, (rival, (ours, theirs)) in zip(tallies, duels.items(), strict=True):
                    tally[verdict := _verdict(ours, theirs)] += 1
                    if verdict == 2:
                        where = (
                            f"N={setting.n}, degree {setting.degree:g}, {setting.truth}, M={count}"
                        )
                        losses.append([rival, name, where, ours.mean(), theirs.mean()])
        rows.append([name, *(" / ".join(map(str, tally)) for tally in tallies)])
    header = ["study", *(f"NetMA against {rival}" for rival in _RIVALS), "ridge against paper"]
    yield table("Settings with a lower / equal / higher risk", header, rows)
    yield table(
        "The higher risks", ["comparison", "study", "setting", "ours", "theirs"], sorted(losses)
    )


def _theorems(results: Results) -> Iterator[str]:
    rows = []
    for name, settings in studies.THEOREMS.items():
        for setting in results.among(settings):
            row = [name, setting.n]
            for count in (2, 3):
                netma, best = (
                    results.values(setting, "paper", count, key) for key in ("netma", "best")
                )
                row.append(with_error(netma / best))
            row.append(
                with_error(results.values(setting, "paper", 6, "weights")[:, 3:].sum(axis=1))
            )
            # The mean over replications stands for the expected loss.
            ideal = best_weights(
                results.values(setting, "paper", "errors_on_observed").mean(axis=0)[:3, :3]
            )
            distances = np.linalg.norm(
                results.values(setting, "paper", 3, "weights") - ideal, axis=1
            )
            rows.append([*row, _weights(ideal), with_error(distances)])
    header = [
        "layers",
        "N",
        "loss ratio, M=2",
        "loss ratio, M=3",
        "weight on correct models",
        "w⁰, M=3",
        "‖ŵ − w⁰‖",
    ]
    yield table("Theorems", header, rows)


def _weights(weights: Floats) -> str:
    return " ".join(f"{weight:.2f}" for weight in weights)


def _real(results: Results) -> Iterator[str]:
    methods = [("paper", "equal"), ("paper", "ecv"), ("paper", "netma"), ("ridge", "netma")]
    header = ["network", "hidden", "K", "M", "equal", "ecv", "NetMA", "NetMA, ridge"]
    settings = results.among([*studies.RESEARCHGATE, *studies.MULTILAYER])
    cases = [
        (s, count, [Path(s.file).stem, f"{s.holdout:.0%}", s.folds, count])
        for s in settings
        for count in s.counts
    ]
    if not cases:
        return
    for metric in ("auroc", "aupr", "log_likelihood", "mse"):
        rows = [
            [
                *label,
                *(with_error(results.values(s, e, count, f"{m} {metric}"), 4) for e, m in methods),
            ]
            for s, count, label in cases
        ]
        yield table(f"Real networks: {metric}", header, rows)
    rows = [
        [*label, estimator, _weights(results.values(s, estimator, count, "weights").mean(axis=0))]
        for (s, count, label), estimator in product(cases, studies.ESTIMATORS)
    ]
    yield table(
        "Real networks: mean weights", [*header[:4], "estimator", "dimensions 1 to M"], rows
    )
