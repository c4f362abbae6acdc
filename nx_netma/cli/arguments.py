"""The checks of the command's flags that need no file to be read."""

import argparse
import os
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

from .parser import GRAPH_OUTPUTS, PICTURES, REPORT, parser

_QUESTIONS = (
    "pairs",
    "node",
    "recommend",
    "among",
    "doubtful",
    "explain",
    "exclude",
    "among_pairs",
    "exclude_pairs",
    "incoming",
    "known",
    "basket",
    "similar",
    "kind",
)
_FILTERS = ("among", "exclude", "among_pairs", "exclude_pairs", "incoming", "known", "kind")
_OF_A_FIT = ("weight", "time", "horizon", "evaluate", "snapshots")
_OF_A_GRAPH = (
    "files",
    "missing",
    "nodes",
    "covariate",
    "features",
    "bipartite",
    "directed",
    "layers",
    "kinds",
)
_CONFLICTS = {
    "load": _OF_A_FIT,
    "evaluate": (*_QUESTIONS, "top", "save", "summary"),
    "summary": (*_QUESTIONS, "top", "layer"),
    "pairs": ("node", "top", "recommend", "doubtful", "basket", "similar", *_FILTERS),
    "recommend": ("node", "doubtful", "plot", "basket", "similar"),
    "doubtful": ("node", "time", "snapshots", "plot", "basket", "similar", *_FILTERS),
    "basket": ("node", "similar", "plot", "explain", *_FILTERS[2:]),
    "similar": ("node", "plot", "explain", *_FILTERS),
    "snapshots": ("time", "layers"),
    "among": ("among_pairs",),
    "exclude": ("exclude_pairs",),
}
_NEEDS = {
    "horizon": ("time", "snapshots"),
    "test": ("evaluate",),
    "negatives": ("test",),
    "update": ("load",),
    "append": ("load",),
    "incoming": ("node", "recommend"),
    **dict.fromkeys(("kind", "among_pairs", "exclude_pairs"), ("recommend",)),
}


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    arguments = parser().parse_intermixed_args(argv)
    arguments.update |= arguments.append
    conflicts = _CONFLICTS | ({} if arguments.update else {"load": _OF_A_FIT + _OF_A_GRAPH})
    for flag, others in conflicts.items():
        for other in others:
            if _given(arguments, flag) and _given(arguments, other):
                name = "FILE, unless with --update" if other == "files" else _flag(other)
                raise ValueError(f"{_flag(flag)} cannot be combined with {name}")
    for flag, others in reversed(_NEEDS.items()):
        if _given(arguments, flag) and not any(_given(arguments, other) for other in others):
            raise ValueError(f"{_flag(flag)} needs {' or '.join(map(_flag, others))}")
    if arguments.update and not arguments.files:
        raise ValueError("--update needs the FILE of the grown network")
    _check_outputs(arguments)
    return arguments


def _flag(name: str) -> str:
    return "--for" if name == "kind" else "--" + name.replace("_", "-")


def _given(arguments: argparse.Namespace, name: str) -> bool:
    value = getattr(arguments, name)
    return (
        value is not None
        and value != []
        and (value is not False or name in ("directed", "bipartite"))
    )


def _check_outputs(arguments: argparse.Namespace) -> None:
    tables = (
        (".csv",) if arguments.evaluate or arguments.summary else (".csv", REPORT, *GRAPH_OUTPUTS)
    )
    for flag, endings in [("output", tables), ("plot", PICTURES)]:
        path = getattr(arguments, flag)
        if path is not None and Path(path).suffix.lower() not in endings:
            raise ValueError(
                f"--{flag} needs a file name that ends in {', '.join(endings)}; got {path!r}"
            )
    ending = Path(arguments.output or "standard output.csv").suffix.lower()
    unfit = {".csv": (), REPORT: (*_QUESTIONS, "top", "layer")}.get(
        ending, ("doubtful", "explain", "basket", "similar")
    )
    for flag in (flag for flag in unfit if _given(arguments, flag)):
        raise ValueError(
            f"{_flag(flag)} needs a table as its output, and cannot shape a {ending} file"
        )
    named = (
        "pairs",
        "missing",
        "nodes",
        "load",
        "among",
        "test",
        "negatives",
        "exclude",
        "among_pairs",
        "exclude_pairs",
    )
    inputs = [
        *arguments.files,
        *(arguments.features or ()),
        *filter(None, map(vars(arguments).get, named)),
    ]
    if inputs.count("-") > 1:
        raise ValueError("standard input can stand for only one file")
    outputs = [
        path for path in (arguments.output, arguments.plot, arguments.save) if path is not None
    ]
    for output in outputs:
        if any(_same_file(output, path) for path in inputs):
            raise ValueError(f"{output} is an input, and is never overwritten; choose another name")
        folder = Path(output).resolve().parent
        if Path(output).is_dir() or not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise ValueError(
                f"cannot write {output}: it must be a file in a folder that you may write to"
            )
    if any(Path(a).resolve() == Path(b).resolve() for a, b in combinations(outputs, 2)):
        raise ValueError("two outputs have the same name")


def _same_file(output: str, path: str) -> bool:
    try:
        return os.path.samestat(os.stat(output), os.fstat(0) if path == "-" else os.stat(path))
    except OSError:
        return False
