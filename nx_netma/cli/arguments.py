"""The command's flags, and the checks that need no file to be read."""

import argparse
import os
import re
from collections.abc import Callable, Sequence
from datetime import timedelta
from itertools import combinations
from pathlib import Path
from typing import Any, NoReturn

from .. import __version__
from ..runtime import flags

GRAPH_OUTPUTS = (".graphml", ".gexf", ".gml", ".json", ".cyjs")
REPORT = ".html"

_PICTURES = (".png", ".svg", ".pdf")
_UNITS = {"s": "seconds", "m": "minutes", "min": "minutes", "h": "hours", "d": "days", "w": "weeks"}
_QUESTIONS = ("pairs", "node", "recommend", "among", "doubtful", "explain")
_OF_A_FIT = ("weight", "time", "horizon", "evaluate")
_OF_A_GRAPH = (
    "files",
    "missing",
    "nodes",
    "covariate",
    "features",
    "bipartite",
    "directed",
    "layers",
)
_CONFLICTS = {
    "load": _OF_A_FIT,
    "evaluate": (*_QUESTIONS, "top", "save", "layer"),
    "pairs": ("node", "top", "recommend", "among", "doubtful"),
    "recommend": ("node", "doubtful", "plot"),
    "doubtful": ("node", "among", "time", "plot"),
    "test": ("time",),
}
_NEEDS = {"horizon": "time", "test": "evaluate", "negatives": "test", "update": "load"}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see --help)")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    arguments = parser().parse_intermixed_args(argv)
    conflicts = _CONFLICTS | ({} if arguments.update else {"load": _OF_A_FIT + _OF_A_GRAPH})
    for flag, others in conflicts.items():
        for other in others:
            if _given(arguments, flag) and _given(arguments, other):
                name = "FILE, unless with --update" if other == "files" else f"--{other}"
                raise ValueError(f"--{flag} cannot be combined with {name}")
    for flag, other in _NEEDS.items():
        if _given(arguments, flag) and not _given(arguments, other):
            raise ValueError(f"--{flag} needs --{other}")
    if arguments.update and not arguments.files:
        raise ValueError("--update needs the FILE of the grown network")
    _check_outputs(arguments)
    return arguments


def parser() -> argparse.ArgumentParser:
    command = _Parser(
        prog="nx-netma",
        usage="%(prog)s [FILE ...] [options]",
        description="Print the likeliest missing links of a network, with their probabilities.",
        allow_abbrev=False,
    )
    add = command.add_argument
    add(
        "files",
        nargs="*",
        metavar="FILE",
        help="a table of links, a matrix, a workbook or a graph file, or - for standard input; "
        "several are layers; without any, the characters of Les Miserables",
    )
    add("--version", action="version", version=f"nx-netma {__version__}")

    add = command.add_argument_group("what to predict").add_argument
    add(
        "-k",
        "--top",
        type=_count,
        metavar="K",
        help="how many links (default: 20, or 10 for each node)",
    )
    add("--node", metavar="LABEL", help="only links of this node")
    add("--recommend", action="store_true", help="a list for every node")
    add(
        "--among",
        metavar="FILE|NAME=VALUE",
        help="suggest only these nodes, or those with this attribute",
    )
    add("--explain", action="store_true", help="give the main reasons beside each link")
    add("--doubtful", action="store_true", help="list the links likeliest to be errors instead")
    add("--pairs", metavar="FILE", help="score the pairs in this file instead")
    add("--layer", type=_count, metavar="N", help="only this layer, counted from 0")
    add(
        "--evaluate",
        action="store_true",
        help="hide some pairs and report how well they are predicted",
    )
    add("--test", metavar="FILE", help="with --evaluate, the links to hide")
    add("--negatives", metavar="FILE", help="the pairs to score --test against")

    add = command.add_argument_group("the network").add_argument
    add("--weight", metavar="COLUMN", help="the links' weights")
    add("--time", metavar="COLUMN", help="the events' times; then coming events are predicted")
    add(
        "--horizon",
        type=_horizon,
        metavar="SPAN",
        help="how far ahead: a number, or as in 12h, 30d, 2w",
    )
    add(
        "--features",
        action="append",
        metavar="FILE|NAME",
        help="a table with a row for each node, or a node attribute; may be repeated",
    )
    add("--layers", metavar="COLUMN", help="make a layer of each value in this column")
    add(
        "--directed",
        action="store_const",
        const=True,
        help="links run from the first column to the second",
    )
    add(
        "--undirected",
        action="store_const",
        const=False,
        dest="directed",
        help="ignore the directions that a file declares",
    )
    add(
        "--bipartite",
        action=argparse.BooleanOptionalAction,
        help="whether the two columns are two kinds of node",
    )
    add("--missing", metavar="FILE", help="pairs whose state is unknown")
    add("--nodes", metavar="FILE", help="a table of node attributes, to use as covariates")
    add(
        "--covariate",
        action="append",
        metavar="NAME[:HOW]",
        help="use only the attributes named; HOW is same or difference",
    )

    add = command.add_argument_group("reading, where detection is not enough").add_argument
    add(
        "--columns",
        type=_checked(flags.columns),
        metavar="A,B",
        help="the nodes' columns: names, or numbers from 1",
    )
    add("--header", action=argparse.BooleanOptionalAction, help="whether the table has a header")
    add(
        "--comments",
        action=argparse.BooleanOptionalAction,
        help="whether lines that begin with # or %% are comments",
    )
    add(
        "--delimiter",
        type=_checked(flags.delimiter),
        metavar="D",
        help="comma, semicolon, tab, space or a character",
    )
    add(
        "--encoding",
        type=_checked(flags.encoding),
        metavar="NAME",
        help="such as cp1250 or shift_jis",
    )
    add("--format", choices=flags.FORMATS, metavar="NAME", help=", ".join(flags.FORMATS))
    add("--sheet", metavar="NAME", help="a sheet of a workbook, or a file in an archive")
    add("--linked", metavar="COLUMN", help="says whether a row is a link; or all, if every row is")
    add("--dates", choices=flags.DATE_ORDERS, help="how to read 01/02/2024")

    add = command.add_argument_group("writing and running").add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        help=f"a table (.csv), a report (.html), or a graph ({', '.join(GRAPH_OUTPUTS)})",
    )
    add("--plot", metavar="FILE", help=f"a picture ({', '.join(_PICTURES)})")
    add("--save", metavar="FILE", help="save the fitted model")
    add("--load", metavar="FILE", help="use a saved model instead of fitting one")
    add("--update", action="store_true", help="bring the loaded model up to date with FILE")
    add("--seed", type=_count, default=0, metavar="N", help="the random seed (default: 0)")
    add("--jobs", type=int, metavar="N", help="how many cores to use (default: all)")
    add("-q", "--quiet", action="store_true", help="show no notes and no progress")
    return command


def _given(arguments: argparse.Namespace, name: str) -> bool:
    value = getattr(arguments, name)
    return (
        value is not None
        and value != []
        and (value is not False or name in ("directed", "bipartite"))
    )


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number, got {text!r}")
    return int(text)


def _checked(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    def checked(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return checked


def _horizon(text: str) -> float | timedelta:
    found = re.fullmatch(r"(\d{1,9}(?:\.\d*)?(?:e\d)?|\d+) ?([a-z]*)", text.strip().lower())
    unit = found and next(
        (own for short, own in _UNITS.items() if found[2] in (short, own, own[:-1])), None
    )
    if found is None or (found[2] and (unit is None or float(found[1]) > 1e8)):
        raise argparse.ArgumentTypeError(f"expected a number, or a span such as 30d; got {text!r}")
    return timedelta(**{unit: float(found[1])}) if unit else float(found[1])


def _check_outputs(arguments: argparse.Namespace) -> None:
    tables = (".csv",) if arguments.evaluate else (".csv", REPORT, *GRAPH_OUTPUTS)
    for flag, endings in [("output", tables), ("plot", _PICTURES)]:
        path = getattr(arguments, flag)
        if path is not None and Path(path).suffix.lower() not in endings:
            raise ValueError(
                f"--{flag} needs a file name that ends in {', '.join(endings)}; got {path!r}"
            )
    ending = Path(arguments.output or "standard output.csv").suffix.lower()
    unfit = {".csv": (), REPORT: (*_QUESTIONS, "top", "layer")}.get(ending, ("doubtful", "explain"))
    for flag in (flag for flag in unfit if _given(arguments, flag)):
        raise ValueError(f"--{flag} needs a table as its output, and cannot shape a {ending} file")
    named = ("pairs", "missing", "nodes", "load", "among", "test", "negatives")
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
