"""The command's flags, in the groups that ``--help`` shows. docs/command.md describes them."""

import argparse
from collections.abc import Callable
from typing import Any, NoReturn

from nx_netma import __version__
from nx_netma.runtime import flags

# The ending of an output's name chooses its format.
TABLE_ENDING = ".csv"
REPORT_ENDING = ".html"
GRAPH_ENDINGS = (".graphml", ".gexf", ".gml", ".json", ".cyjs")
PICTURE_ENDINGS = (".png", ".svg", ".pdf")


class _Parser(argparse.ArgumentParser):
    """Raises its errors, so that they get one line like any other, and not the usage as well."""

    def error(self, message: str) -> NoReturn:
        raise ValueError(f"{message} (see --help)")


def parser() -> argparse.ArgumentParser:
    command = _Parser(
        prog="nx-netma",
        usage="%(prog)s [FILE ...] [options]",
        description="Print the likeliest missing links of a network, with their probabilities.",
        allow_abbrev=False,
    )
    command.add_argument(
        "files",
        nargs="*",
        metavar="FILE",
        help="a table of links, a matrix, a workbook or a graph file, or - for standard input; "
        "several are layers; without any, the characters of Les Miserables",
    )
    command.add_argument("--version", action="version", version=f"nx-netma {__version__}")
    _add_question_flags(command)
    _add_network_flags(command)
    _add_reading_flags(command)
    _add_output_flags(command)
    return command


def _add_question_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("what to predict").add_argument
    add(
        "-k",
        "--top",
        type=_whole_number,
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
    add("--exclude", metavar="FILE|NAME=VALUE", help="never suggest these nodes")
    add(
        "--for",
        dest="kind",
        metavar="KIND",
        help="with --recommend, lists only for this kind or side",
    )
    add("--among-pairs", metavar="FILE", help="with --recommend, the only pairs to suggest")
    add("--exclude-pairs", metavar="FILE", help="with --recommend, pairs never to suggest")
    add("--incoming", action="store_true", help="rank the arcs into a node instead")
    add("--known", action="store_true", help="also suggest pairs that are already linked")
    add(
        "--basket",
        action="append",
        metavar="LABEL",
        help="suggest for a new node that is linked to this one; may be repeated",
    )
    add("--similar", metavar="LABEL", help="list the nodes most like this one instead")
    add(
        "--summary",
        action="store_true",
        help="say how good the model is, and what its covariates do",
    )
    add("--explain", action="store_true", help="give the main reasons beside each link")
    add("--doubtful", action="store_true", help="list the links likeliest to be errors instead")
    add("--pairs", metavar="FILE", help="score the pairs in this file instead")
    add("--layer", metavar="NAME", help="only this layer: its name, or its number from 0")
    add(
        "--evaluate",
        action="store_true",
        help="hide some pairs and report how well they are predicted",
    )
    add("--test", metavar="FILE", help="with --evaluate, the links to hide")
    add("--negatives", metavar="FILE", help="the pairs to score --test against")


def _add_network_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("the network").add_argument
    add("--weight", metavar="COLUMN", help="the links' weights")
    add("--time", metavar="COLUMN", help="the events' times; then coming events are predicted")
    add(
        "--snapshots",
        action="store_true",
        help="the files are snapshots at equal steps, the oldest first",
    )
    add(
        "--horizon",
        type=_argument_type(flags.horizon),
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
    add("--kinds", metavar="NAME", help="the node attribute, from --nodes, with each node's kind")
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
        help="use only the attributes named; HOW is same, difference, sum, sender or receiver",
    )


def _add_reading_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("reading, where detection is not enough").add_argument
    add(
        "--columns",
        type=_argument_type(flags.columns),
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
        type=_argument_type(flags.delimiter),
        metavar="D",
        help="comma, semicolon, tab, space or a character",
    )
    add(
        "--encoding",
        type=_argument_type(flags.encoding),
        metavar="NAME",
        help="such as cp1250 or shift_jis",
    )
    add("--format", choices=flags.FORMATS, metavar="NAME", help=", ".join(flags.FORMATS))
    add("--sheet", metavar="NAME", help="a sheet of a workbook, or a file in an archive")
    add("--linked", metavar="COLUMN", help="says whether a row is a link; or all, if every row is")
    add("--dates", choices=flags.DATE_ORDERS, help="how to read 01/02/2024")


def _add_output_flags(command: argparse.ArgumentParser) -> None:
    add = command.add_argument_group("writing and running").add_argument
    add(
        "-o",
        "--output",
        metavar="FILE",
        help=f"a table (.csv), a report (.html), or a graph ({', '.join(GRAPH_ENDINGS)})",
    )
    add("--plot", metavar="FILE", help=f"a picture ({', '.join(PICTURE_ENDINGS)})")
    add("--save", metavar="FILE", help="save the fitted model")
    add("--load", metavar="FILE", help="use a saved model instead of fitting one")
    add("--update", action="store_true", help="bring the loaded model up to date with FILE")
    add("--append", action="store_true", help="the same, where FILE holds only what is new")
    add("--seed", type=_whole_number, default=0, metavar="N", help="the random seed (default: 0)")
    add("--jobs", type=int, metavar="N", help="how many cores to use (default: all)")
    add("-q", "--quiet", action="store_true", help="show no notes and no progress")


def _whole_number(text: str) -> int:
    if not text.isdecimal():
        raise argparse.ArgumentTypeError(f"expected a whole number, got {text!r}")
    return int(text)


def _argument_type(parse: Callable[[str], Any]) -> Callable[[str], Any]:
    """Return `parse` as a type for argparse, which would drop the message of a `ValueError`."""

    def parse_argument(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return parse_argument
