"""The checks of the command's flags that need no file to be read.

A flag goes by the name of its attribute in the parsed arguments, such as "among_pairs". Of several
faults, the first in the order of these tables is reported.
"""

import os
from argparse import Namespace
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path

from .parser import GRAPH_ENDINGS, PICTURE_ENDINGS, REPORT_ENDING, TABLE_ENDING, parser

_QUESTION_FLAGS = (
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
"""The flags that say which links to list."""

_FILTERS_OF_LISTS = ("among_pairs", "exclude_pairs", "incoming", "known", "kind")
"""The filters that mean nothing for a basket, which is no node of the network."""

_FILTERS = ("among", "exclude", *_FILTERS_OF_LISTS)

_TABLE_FLAGS = ("doubtful", "explain", "basket", "similar")
"""The flags whose answers are not just new links, and so cannot be written into a graph."""

_FIT_FLAGS = ("weight", "time", "horizon", "evaluate", "snapshots")
"""The flags that only a new fit can use."""

_NETWORK_FLAGS = (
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
"""The flags that describe a network. A loaded model reads one only for an update."""

_INPUT_FLAGS = (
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
"""The flags that may name one file to read."""

_FLAGS_WITH_A_NEGATION = ("directed", "bipartite")
"""For these, False is an answer of the user's: --undirected or --no-bipartite."""

_CONFLICTS = {
    "load": _FIT_FLAGS,
    "evaluate": (*_QUESTION_FLAGS, "top", "save", "summary"),
    "summary": (*_QUESTION_FLAGS, "top", "layer"),
    "pairs": ("node", "top", "recommend", "doubtful", "basket", "similar", *_FILTERS),
    "recommend": ("node", "doubtful", "plot", "basket", "similar"),
    "doubtful": ("node", "time", "snapshots", "plot", "basket", "similar", *_FILTERS),
    "basket": ("node", "similar", "plot", "explain", *_FILTERS_OF_LISTS),
    "similar": ("node", "plot", "explain", *_FILTERS),
    "snapshots": ("time", "layers"),
    "among": ("among_pairs",),
    "exclude": ("exclude_pairs",),
}
"""For a flag, those that cannot be combined with it."""

_PREREQUISITES = {
    "exclude_pairs": ("recommend",),
    "among_pairs": ("recommend",),
    "kind": ("recommend",),
    "incoming": ("node", "recommend"),
    "append": ("load",),
    "update": ("load",),
    "negatives": ("test",),
    "test": ("evaluate",),
    "horizon": ("time", "snapshots"),
}
"""For a flag, those of which it needs at least one."""

_STDIN_DESCRIPTOR = 0


def parse(argv: Sequence[str] | None) -> Namespace:
    """Return the arguments, or raise `ValueError` if they do not go together."""
    arguments = parser().parse_intermixed_args(argv)
    if arguments.append:
        arguments.update = True
    _check_conflicts(arguments)
    _check_prerequisites(arguments)
    _check_endings(arguments)
    _check_output_can_hold_answer(arguments)
    _check_paths(arguments)
    return arguments


def ending_of(path: str | None) -> str:
    """Return the ending of a file's name in lower case, with its dot, or "" if there is none."""
    return Path(path or "").suffix.lower()


def _check_conflicts(arguments: Namespace) -> None:
    conflicts = dict(_CONFLICTS)
    if not arguments.update:
        conflicts["load"] += _NETWORK_FLAGS
    for flag, others in conflicts.items():
        for other in others:
            if _is_given(arguments, flag) and _is_given(arguments, other):
                name = "FILE, unless with --update" if other == "files" else _as_typed(other)
                raise ValueError(f"{_as_typed(flag)} cannot be combined with {name}")


def _check_prerequisites(arguments: Namespace) -> None:
    for flag, others in _PREREQUISITES.items():
        if _is_given(arguments, flag) and not any(_is_given(arguments, other) for other in others):
            alternatives = " or ".join(map(_as_typed, others))
            raise ValueError(f"{_as_typed(flag)} needs {alternatives}")
    if arguments.update and not arguments.files:
        raise ValueError("--update needs the FILE of the grown network")


def _check_endings(arguments: Namespace) -> None:
    if arguments.evaluate or arguments.summary:
        _check_ending("--output", arguments.output, [TABLE_ENDING])
    else:
        _check_ending("--output", arguments.output, [TABLE_ENDING, REPORT_ENDING, *GRAPH_ENDINGS])
    _check_ending("--plot", arguments.plot, PICTURE_ENDINGS)


def _check_ending(flag: str, path: str | None, allowed: Sequence[str]) -> None:
    if path is not None and ending_of(path) not in allowed:
        raise ValueError(
            f"{flag} needs a file name that ends in {', '.join(allowed)}; got {path!r}"
        )


def _check_output_can_hold_answer(arguments: Namespace) -> None:
    """Refuse the flags that a report or a graph file could not honor."""
    ending = ending_of(arguments.output)
    if arguments.output is None or ending == TABLE_ENDING:
        return
    refused = (*_QUESTION_FLAGS, "top", "layer") if ending == REPORT_ENDING else _TABLE_FLAGS
    for flag in refused:
        if _is_given(arguments, flag):
            raise ValueError(
                f"{_as_typed(flag)} needs a table as its output, and cannot shape a {ending} file"
            )


def _check_paths(arguments: Namespace) -> None:
    """Make sure, before any work, that every output can be written and destroys no input."""
    inputs = _input_paths(arguments)
    if inputs.count("-") > 1:
        raise ValueError("standard input can stand for only one file")
    outputs = [
        path for path in (arguments.output, arguments.plot, arguments.save) if path is not None
    ]
    for output in outputs:
        if any(_is_same_file(output, path) for path in inputs):
            raise ValueError(f"{output} is an input, and is never overwritten; choose another name")
        if not _is_writable(output):
            raise ValueError(
                f"cannot write {output}: it must be a file in a folder that you may write to"
            )
    for first, second in combinations(outputs, 2):
        if Path(first).resolve() == Path(second).resolve():
            raise ValueError("two outputs have the same name")


def _input_paths(arguments: Namespace) -> list[str]:
    """Return every argument that may name a file to read."""
    paths = list(arguments.files)
    paths += arguments.features or []
    for flag in _INPUT_FLAGS:
        path = getattr(arguments, flag)
        if path:
            paths.append(path)
    return paths


def _is_same_file(output: str, input_path: str) -> bool:
    """Whether both are one existing file, under any names. Standard input may be one too."""
    try:
        input_status = os.fstat(_STDIN_DESCRIPTOR) if input_path == "-" else os.stat(input_path)
        return os.path.samestat(os.stat(output), input_status)
    except OSError:
        return False


def _is_writable(output: str) -> bool:
    folder = Path(output).resolve().parent
    return not Path(output).is_dir() and folder.is_dir() and os.access(folder, os.W_OK)


def _is_given(arguments: Namespace, flag: str) -> bool:
    value = getattr(arguments, flag)
    if value is False:
        return flag in _FLAGS_WITH_A_NEGATION
    return value is not None and value != []


def _as_typed(flag: str) -> str:
    """Return a flag as the user types it."""
    if flag == "kind":
        return "--for"
    return "--" + flag.replace("_", "-")
