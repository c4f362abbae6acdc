"""Score a task on validation pairs: as the code stands, and then with each override in turn.

An override is module.NAME=VALUE, such as network.rate._SHIFT_TO_VARIANCE=inf. The module is one of
nx_netma, and the value is a Python expression in it. Semicolons join overrides that apply together.
An override does not reach other modules that import the name, values that were derived from it on
import, or compiled kernels.
"""

import argparse
import math
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from importlib import import_module
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.markdown import table
from benchmarks.miniature import write_networks
from nx_netma.inference.metrics import mean_and_error
from nx_netma.runtime.arrays import Floats

from .tasks import TASKS, Case

_QUICK_TASK = "updates"
_QUICK_OVERRIDE = "candidates.extension._PLACEMENT_ROUNDS=1"

_RELATIVE_MEASURES = ("AP", "recall")
"""Their level varies widely between networks, so their changes are given in percent."""


@contextmanager
def overridden(overrides: str) -> Iterator[None]:
    """Apply overrides that are joined by semicolons, and undo them afterward."""
    with ExitStack() as stack:
        for override in overrides.split(";"):
            target, _, expression = override.partition("=")
            module_name, _, name = target.strip().rpartition(".")
            module = import_module(f"nx_netma.{module_name}")
            value = eval(expression, {"inf": math.inf, **vars(module)})
            stack.enter_context(patch.object(module, name, value))
        yield


def compare(title: str, cases: Sequence[Case], overrides: Sequence[str]) -> Iterator[str]:
    """Yield a table in parts: the mean scores, and then a row of changes for each override."""
    scores = [case() for case in cases]
    measures = list(scores[0])
    before = np.array([list(score.values()) for score in scores])
    header = ["override", "cases changed", *measures]
    first_row = ["none", f"of {len(cases)}", *(f"{mean:.4f}" for mean in before.mean(axis=0))]
    yield table(f"{title}: mean change ± standard error (least, most)", header, [first_row])
    for override in overrides:
        with overridden(override):
            after = np.array([list(case().values()) for case in cases])
        n_changed = np.count_nonzero((after != before).any(axis=1))
        changes = map(_change, measures, before.T, after.T)
        yield f"| `{override}` | {n_changed} | {' | '.join(changes)} |\n"


def _change(measure: str, before: Floats, after: Floats) -> str:
    if measure.startswith(_RELATIVE_MEASURES):
        changes = after / before - 1
        style = ".2%"
    else:
        changes = after - before
        style = ".4f"
    mean, error = mean_and_error(changes)
    return f"{mean:+{style}} ± {error:{style}} ({min(changes):+{style}}, {max(changes):+{style}})"


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ablation", description=__doc__)
    networks = parser.add_mutually_exclusive_group(required=True)
    networks.add_argument("--data", type=Path, help="the networks' folder")
    networks.add_argument(
        "--quick", action="store_true", help="use small generated networks, to see that it works"
    )
    parser.add_argument(
        "--seeds", type=int, nargs="+", default=[0], help="each gives other splits and fits"
    )
    parser.add_argument("task", nargs="?", choices=TASKS)
    parser.add_argument("overrides", nargs="*", metavar="module.NAME=VALUE")
    arguments = parser.parse_args()
    if arguments.task is None:
        if not arguments.quick:
            parser.error(f"choose a task: {', '.join(TASKS)}")
        arguments.task = _QUICK_TASK
        arguments.overrides = [_QUICK_OVERRIDE]
    return arguments


def main() -> None:
    arguments = _arguments()
    for override in arguments.overrides:
        with overridden(override):
            pass  # A misspelled name fails here, before the slow part.
    with tempfile.TemporaryDirectory() as generated:
        if arguments.quick:
            write_networks(Path(generated))
        data = arguments.data or Path(generated)
        cases = [case for seed in arguments.seeds for case in TASKS[arguments.task](data, seed)]
        for part in compare(arguments.task, cases, arguments.overrides):
            print(part, end="", flush=True)


if __name__ == "__main__":
    main()
