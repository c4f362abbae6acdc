"""From the command's files to graphs and the options of a fit."""

from argparse import Namespace
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import networkx as nx

from ..display.text import counted
from ..options import Options
from ..readers import Contents, Hints, read_network, read_node_table, read_pairs
from ..readers.rows import is_number

_MAX_CATEGORIES = 6
"""A column of numbers with more distinct values than this is compared by difference."""


@dataclass(frozen=True)
class Inputs:
    layers: list[nx.Graph]
    names: list[str]
    options: Options
    notes: list[str]


def hints_of(arguments: Namespace) -> Hints:
    return Hints(**{field.name: getattr(arguments, field.name) for field in fields(Hints)})


def read_inputs(arguments: Namespace) -> Inputs:
    hints, paths = hints_of(arguments), arguments.files
    files = [read_network(path, hints) for path in paths] or [_example()]
    if len({file.directed for file in files}) > 1:
        raise ValueError(
            "some layers are directed and some are not; pass --directed or --undirected"
        )
    attributes: dict[str, dict[str, Any]] = {}
    for file in files[::-1]:
        for node, own in file.nodes.items():
            attributes.setdefault(node, {}).update(own)
    notes, table = [], {}
    if arguments.nodes:
        table = read_node_table(arguments.nodes, hints, set(attributes))
        unlinked = len(table.keys() - attributes.keys())
        notes.append(
            f"{arguments.nodes}: {counted(len(table), 'node')}, {unlinked} of them without links"
        )
        for node, own in table.items():
            attributes.setdefault(node, {}).update(own)
    covariates = _covariates(arguments.covariate, table, attributes)
    notes += [f"covariate {name!r}: {how}" for name, how in covariates.items()]

    # Sorted, so that every form of a network gives the same predictions.
    nodes = sorted(attributes.items())
    layers = [_graph(file, nodes) for file in files]
    titles = paths or ["Les Miserables, from NetworkX"]
    notes = [*map(_summary, titles, files, layers), *notes]
    listed = read_pairs(arguments.missing, hints, attributes) if arguments.missing else []
    options = Options(
        missing={layer: listed + file.missing for layer, file in enumerate(files)},
        covariates=covariates,
        bipartite=_side(files, layers[0]) if arguments.bipartite else None,
        seed=arguments.seed,
        n_jobs=arguments.jobs,
        progress=False if arguments.quiet else None,
    )
    names = [Path(title).name for title in titles]
    return Inputs(layers, names if len(set(names)) == len(names) else titles, options, notes)


def _example() -> Contents:
    G = nx.les_miserables_graph()
    return Contents(
        {node: {} for node in G}, list(G.edges(data=True)), False, ["pass a FILE for your own"]
    )


def _graph(file: Contents, nodes: list[tuple[str, dict[str, Any]]]) -> nx.Graph:
    G = nx.DiGraph() if file.directed else nx.Graph()
    G.add_nodes_from(nodes)
    G.add_edges_from(file.links)
    return G


def _summary(title: str, file: Contents, G: nx.Graph) -> str:
    links = counted(
        G.number_of_edges() - nx.number_of_selfloops(G), "directed " * file.directed + "link"
    )
    return f"{title}: {counted(len(file.nodes), 'node')}, {links} ({'; '.join(file.notes)})"


def _side(files: list[Contents], G: nx.Graph) -> set[str] | None:
    if any(file.first_column is None for file in files):
        declared = nx.get_node_attributes(G, "bipartite")
        if len(declared) < len(G) or len(set(map(str, declared.values()))) != 2:
            raise ValueError(
                "--bipartite needs an edge list, or a node attribute 'bipartite' with two values"
            )
        return None
    side = {node for file in files for node in file.first_column or ()}
    for file in files:
        for _, node, *_ in file.links:
            if node in side:
                raise ValueError(
                    f"{node!r} stands in both columns, so they are not two sides; "
                    "give the two kinds of node different labels, or leave out --bipartite"
                )
    return side


def _covariates(
    asked: list[str] | None, table: dict[str, dict[str, str]], attributes: dict[str, dict[str, Any]]
) -> dict[str, str]:
    """Return how to compare each attribute. Those compared by difference become numbers."""
    columns = dict.fromkeys(
        name for cells in table.values() for name in cells if name != "bipartite"
    )
    covariates = {}
    for request in asked or columns:
        name, _, how = request.rpartition(":")
        if not asked or how not in ("same", "difference"):
            name, how = request, ""
        values = {node: own[name] for node, own in attributes.items() if name in own}
        distinct = set(map(str, values.values()))
        numeric = all(map(is_number, distinct))
        if not asked and not numeric and len(distinct) == len(values):
            continue  # A second name for each node.
        covariates[name] = how or (
            "difference" if numeric and len(distinct) > _MAX_CATEGORIES else "same"
        )
        if covariates[name] == "difference" and numeric:
            for node, value in values.items():
                attributes[node][name] = float(str(value).replace(",", "."))
    return covariates
