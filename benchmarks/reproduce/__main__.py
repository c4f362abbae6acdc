"""Run the paper's simulations, the checks of its theorems and its real-network experiments."""

import argparse
from itertools import chain
from pathlib import Path

from . import studies
from .report import write_report
from .results import Results


def _is_quick(setting: studies.Simulation) -> bool:
    return setting.n <= 100 or setting == studies.FOUR_SETTINGS[-1]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.reproduce", description=__doc__)
    parser.add_argument(
        "--data", type=Path, help="the networks' folder; without it, simulations only"
    )
    parser.add_argument("--out", type=Path, default=Path("benchmark-results/reproduce"))
    parser.add_argument("--replications", type=int, help="20 by default; the paper has 100")
    parser.add_argument(
        "--quick", action="store_true", help="2 replications of the smallest settings"
    )
    parser.add_argument("--jobs", type=int, default=-1)
    arguments = parser.parse_args()

    simulations = [
        *chain(*studies.STUDIES.values(), *studies.THEOREMS.values()),
        *studies.FOUR_SETTINGS,
    ]
    real = [*studies.RESEARCHGATE, *studies.MULTILAYER] if arguments.data else []
    if arguments.quick:
        simulations = [setting for setting in simulations if _is_quick(setting)]
        real = [setting for setting in real if setting.holdout == 0.1 and "aucs" in setting.file]
    replications = arguments.replications or (2 if arguments.quick else 20)
    results = Results(arguments.out / "replications", replications, simulations + real)
    results.complete(arguments.data, arguments.jobs)
    print(write_report(results, arguments.out))


if __name__ == "__main__":
    main()
