"""Why the oracle beats NetMA in the egocentric study.

Each row changes one thing: which pairs are missing, or how the estimator treats them.
"""

import argparse
from dataclasses import replace

import numpy as np
from joblib import Parallel, delayed

from benchmarks.markdown import table, with_error

from .studies import STUDIES, Simulation
from .trials import simulate


def _gaps(setting: Simulation, estimator: str, replication: int) -> list[float]:
    risks = simulate(setting, estimator, replication)["6"]
    return [risks["oracle"], risks["netma"] - risks["oracle"], risks["best"] - risks["oracle"]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replications", type=int, default=10)
    parser.add_argument("--quick", action="store_true", help="2 replications on 100 nodes")
    arguments = parser.parse_args()
    replications = range(2 if arguments.quick else arguments.replications)
    n = 100 if arguments.quick else 300
    [block] = (setting for setting in STUDIES["egocentric: size"] if setting.n == n)
    rows = []
    for name, setting, estimator in [
        ("a block of 1%", block, "paper"),
        ("a scattered 1%", replace(block, variant="scattered"), "paper"),
        ("a scattered 30%", replace(block, variant="plain"), "paper"),
        ("a block of 1%, left out of the likelihood", block, "ridge"),
    ]:
        gaps = Parallel(-1)(delayed(_gaps)(setting, estimator, each) for each in replications)
        rows.append([name, *(with_error(own, 4) for own in np.transpose(gaps))])
    header = ["missing pairs", "oracle's risk", "NetMA less oracle", "best weights less oracle"]
    print(table(f"{n} nodes, M = 6", header, rows))


if __name__ == "__main__":
    main()
