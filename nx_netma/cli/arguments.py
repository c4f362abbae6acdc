"""The command's flags, and the checks that need no file to be read."""

import argparse
import codecs
import os
from collections.abc import Sequence
from itertools import combinations
from pathlib import Path
from typing import NoReturn

from .. import __version__

GRAPH_OUTPUTS = (".graphml", ".gexf", ".gml", ".json", ".cyjs")

_PICTURES = (".png", ".svg", ".pdf")
_FORMATS = ("edges", "matrix", "graphml", "gexf", "gml", "pajek", "json", "mtx")
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " "}
_CONFLICTS = {
    "load": ("files", "missing", "nodes", "covariate", "bipartite", "directed", "evaluate"),
    "evaluate": ("pairs", "node", "top", "save", "layer"),
    "pairs": ("node", "top"),
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see --help)")


def parse(argv: Sequence[str] | None) -> argparse.Namespace:
    arguments = parser().parse_intermixed_args(argv)
    for flag, others in _CONFLICTS.items():
        for other in others:
            if _given(arguments, flag) and _given(arguments, other):
                name = "FILE" if other == "files" else f"--{other}"
                raise ValueError(f"--{flag} cannot be combined with {name}")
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
        help="an edge list, an adjacency matrix or a graph file, or - for standard input; "
        "several are layers; without any, the characters of Les Miserables",
    )
    add("--version", action="version", version=f"nx-netma {__version__}")

    add = command.add_argument_group("what to predict").add_argument
    add("-k", "--top", type=_count, metavar="K", help="how many links (default: 20)")
    add("--node", metavar="LABEL", help="only links of this node")
    add("--pairs", metavar="FILE", help="score the pairs in this file instead")
    add("--layer", type=_count, metavar="N", help="only this layer, counted from 0")
    add(
        "--evaluate",
        action="store_true",
        help="hide some pairs and report how well they are predicted",
    )

    add = command.add_argument_group("the network").add_argument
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
    add("--bipartite", action="store_true", help="the two columns are two kinds of node")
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
        type=_columns,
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
        type=_delimiter,
        metavar="D",
        help="comma, semicolon, tab, space or a character",
    )
    add("--encoding", type=_encoding, metavar="NAME", help="such as cp1250 or shift_jis")
    add("--format", choices=_FORMATS, metavar="NAME", help=", ".join(_FORMATS))

    add = command.add_argument_group("writing and running").add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        help=f"a table (.csv), or an annotated graph ({', '.join(GRAPH_OUTPUTS)})",
    )
    add("--plot", metavar="FILE", help=f"a picture ({', '.join(_PICTURES)})")
    add("--save", metavar="FILE", help="save the fitted model")
    add("--load", metavar="FILE", help="use a saved model instead of fitting one")
    add("--seed", type=_count, default=0, metavar="N", help="the random seed (default: 0)")
    add("--jobs", type=int, metavar="N", help="how many cores to use (default: all)")
    add("-q", "--quiet", action="store_true", help="show no notes and no progress")
    return command


def _given(arguments: argparse.Namespace, name: str) -> bool:
    value = getattr(arguments, name)
    return value is not None and value != [] and (value is not False or name == "directed")


def _count(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number, got {text!r}")
    return int(text)


def _columns(text: str) -> tuple[str, ...]:
    names = tuple(name.strip() for name in text.split(","))
    if len(names) != 2 or len(set(names)) != 2 or not all(names):
        raise argparse.ArgumentTypeError(
            f"expected two columns, as in From,To or 2,3; got {text!r}"
        )
    return names


def _delimiter(text: str) -> str:
    delimiter = _DELIMITERS.get(text.lower(), text)
    if len(delimiter) != 1 or delimiter in '"\r\n':
        raise argparse.ArgumentTypeError("expected comma, semicolon, tab, space or one character")
    return delimiter


def _encoding(text: str) -> str:
    try:
        "a".encode(text)  # Unlike a lookup, this refuses codecs that are not for text.
    except LookupError:
        raise argparse.ArgumentTypeError(f"unknown encoding {text!r}") from None
    return codecs.lookup(text).name


def _check_outputs(arguments: argparse.Namespace) -> None:
    tables = (".csv",) if arguments.evaluate else (".csv", *GRAPH_OUTPUTS)
    for flag, endings in [("output", tables), ("plot", _PICTURES)]:
        path = getattr(arguments, flag)
        if path is not None and Path(path).suffix.lower() not in endings:
            raise ValueError(
                f"--{flag} needs a file name that ends in {', '.join(endings)}; got {path!r}"
            )
    named = arguments.pairs, arguments.missing, arguments.nodes, arguments.load
    inputs = [*arguments.files, *filter(None, named)]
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
