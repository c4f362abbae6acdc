"""Replications on disk, a file each, so that an interrupted run resumes where it stopped."""

import hashlib
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import joblib
import numpy as np
from tqdm import tqdm

from nx_netma.runtime.arrays import Floats
from nx_netma.storage.atomic import replacing

from .studies import ESTIMATORS, RealNetwork, Simulation
from .trials import hide_and_predict, simulate

Setting = Simulation | RealNetwork


@dataclass(frozen=True)
class Results:
    folder: Path
    replications: int
    settings: list[Setting]

    def complete(self, data: Path | None, n_jobs: int) -> None:
        """Run the replications that are not on disk yet."""
        self.folder.mkdir(parents=True, exist_ok=True)
        trials = [
            (s, e, r) for r in range(self.replications) for s in self.settings for e in ESTIMATORS
        ]
        waiting = [trial for trial in trials if not self._path(*trial).exists()]
        running = joblib.Parallel(n_jobs, return_as="generator", batch_size=1)(
            joblib.delayed(self._run)(*trial, data) for trial in waiting
        )
        for _ in tqdm(running, "Replications", len(trials), initial=len(trials) - len(waiting)):
            pass

    def values(self, setting: Setting, estimator: str, *keys: object) -> Floats:
        """Return one entry of every replication."""
        entries = []
        for replication in range(self.replications):
            entry: Any = json.loads(self._path(setting, estimator, replication).read_text())
            for key in keys:
                entry = entry[str(key)]
            entries.append(entry)
        return np.array(entries)

    def among(self, settings: list[Any]) -> list[Any]:
        """Return those of `settings` that this run has."""
        return [setting for setting in settings if setting in self.settings]

    def _path(self, setting: Setting, estimator: str, replication: int) -> Path:
        digest = hashlib.sha256(repr(setting).encode()).hexdigest()[:12]
        return self.folder / f"{digest}-{estimator}-{replication}.json"

    def _run(self, setting: Setting, estimator: str, replication: int, data: Path | None) -> None:
        if isinstance(setting, Simulation):
            result = simulate(setting, estimator, replication)
        else:
            result = hide_and_predict(setting, estimator, replication, data)
        with replacing(self._path(setting, estimator, replication)) as file:
            file.write(json.dumps(result).encode())
