"""From the command's files to graphs and the options of a fit."""

import math
import os
from argparse import Namespace
from collections.abc import Hashable
from dataclasses import dataclass, fields
from numbers import Number
from typing import Any

import networkx as nx

from nx_netma.display.labels import Labels
from nx_netma.inputs.encoders.features import MAX_QUANTITY_COLUMNS
from nx_netma.inputs.files.contents import FileContents, Hints
from nx_netma.inputs.files.dispatch import errors_naming
from nx_netma.inputs.files.graphs import (
    LoadedLayers,
    assemble,
    attribute_named,
    attribute_names,
    load_network,
)
from nx_netma.inputs.files.node_files import read_node_table
from nx_netma.inputs.files.tables.numbers import is_number
from nx_netma.network.covariates import WORDS
from nx_netma.options import Options

from .advice import notes_on_columns

_MAX_CATEGORIES = 6
"""A column of numbers with more distinct values than this is compared by difference. Otherwise
the numbers are taken for the codes of categories."""


@dataclass(frozen=True)
class Inputs:
    loaded: LoadedLayers
    options: Options
    notes: list[str]
    """How the files were understood, for the user to check."""
    has_layer_column: bool

    @property
    def graphs(self) -> Any:
        """What `fit` takes: snapshots as a list, and layers under the names that are printed."""
        layers = self.loaded.layers
        titles = self.loaded.titles
        are_snapshots = self.options.get("time") is True
        if are_snapshots or len(set(titles)) < len(titles):
            return layers
        if len(layers) > 1 or self.has_layer_column:
            return dict(zip(titles, layers, strict=True))
        return layers[0]


def hints_of(arguments: Namespace) -> Hints:
    """Return what the flags settle about reading. Each hint comes from the flag of its name."""
    hints: dict[str, Any] = {
        hint.name: getattr(arguments, hint.name, None) for hint in fields(Hints)
    }
    hints["reserved"] = tuple(column for column in (arguments.weight, arguments.time) if column)
    return Hints(**hints)


def read_inputs(arguments: Namespace, hints: Hints) -> Inputs:
    """Read the network, with the tables of its nodes, features and missing pairs."""
    if arguments.files:
        loaded = load_network(arguments.files, hints, arguments.nodes, arguments.missing)
    else:
        loaded = assemble([_example_file()], hints, arguments.nodes, arguments.missing)
    G = loaded.layers[0]  # Where layers disagree on a node's attributes, the first counts.
    features = _read_features(arguments.features or [], G, hints)
    if arguments.covariate:
        covariates = _requested_covariates(arguments.covariate, G)
    else:
        used_otherwise = (*features, "bipartite", arguments.kinds)
        columns = [name for name in loaded.node_table_columns if name not in used_otherwise]
        covariates = _default_covariates(columns, G)
    options = Options(
        weight=_edge_attribute(loaded, arguments.weight, "--weight"),
        time=True if arguments.snapshots else _edge_attribute(loaded, arguments.time, "--time"),
        kinds=arguments.kinds,
        horizon=arguments.horizon,
        features=features or None,
        covariates=covariates,
        seed=arguments.seed,
        n_jobs=arguments.jobs,
        progress=False if arguments.quiet else None,
    )

    notes = [*loaded.notes, *loaded.doubts]
    notes += [f"covariate {name!r}: {comparison}" for name, comparison in covariates.items()]
    if arguments.files and not arguments.update:
        notes += notes_on_columns(loaded.files[0], options, hints)
    return Inputs(loaded, options, notes, has_layer_column=hints.layers is not None)


def _example_file() -> tuple[str, FileContents]:
    """Return the title and the contents of the network that is used without a FILE."""
    G = nx.les_miserables_graph()
    nodes: dict[Hashable, dict[str, Any]] = {node: {} for node in G}
    links = list(G.edges(data=True))
    contents = FileContents(nodes, links, directed=False, notes=["pass a FILE for your own"])
    return "Les Miserables, from NetworkX", contents


def _edge_attribute(loaded: LoadedLayers, wanted: str | None, flag: str) -> str | None:
    """Return the attribute of the links that a flag means, by its name or its column's number."""
    if wanted is None:
        return None
    if wanted == "weight" and not any(attribute_names(file) for file in loaded.files):
        return wanted  # Repeated rows add up without a column.
    with errors_naming(loaded.titles[0]):
        return attribute_named(loaded.files[0], wanted, flag)


def _read_features(requests: list[str], G: nx.Graph, hints: Hints) -> list[str]:
    """Return the node attributes that --features names. A table's columns are added to `G` first.

    A request is a file, the name of an attribute, or several names with commas between them.
    """
    names = []
    for request in requests:
        if request == "-" or os.path.exists(request):
            names += _add_feature_table(request, G, hints)
        elif any(request in data for data in G.nodes.values()):
            names.append(request)
        else:
            names += [name.strip() for name in request.split(",")]
    return names


def _add_feature_table(path: str, G: nx.Graph, hints: Hints) -> list[str]:
    """Give the nodes of `G` the columns of a table as attributes, and return their names."""
    row_by_node = read_node_table(path, hints, Labels(G), [])
    rows = row_by_node.values()
    columns = list(dict.fromkeys(name for row in rows for name in row))
    numeric_columns = [
        name
        for name in columns
        if all(isinstance(row[name], Number) for row in rows if name in row)
    ]
    vector_columns = numeric_columns if len(numeric_columns) > MAX_QUANTITY_COLUMNS else []
    for node, row in row_by_node.items():
        if node not in G:
            continue
        G.nodes[node].update({name: row[name] for name in row if name not in vector_columns})
        if vector_columns:
            G.nodes[node]["vector"] = [row.get(name, math.nan) for name in vector_columns]
    names = [name for name in columns if name not in vector_columns]
    if vector_columns:
        names.append("vector")
    return names


def _requested_covariates(requests: list[str], G: nx.Graph) -> dict[str, str]:
    """Return how to compare each attribute that --covariate names, as NAME or as NAME:HOW."""
    covariates = {}
    for request in requests:
        name, _, comparison = request.rpartition(":")
        if comparison not in WORDS:  # Any colon is part of the name.
            name = request
            comparison = _default_comparison(attribute_texts(G, name))
        covariates[name] = comparison
        _convert_to_numbers(G, name, comparison)
    return covariates


def _default_covariates(columns: list[str], G: nx.Graph) -> dict[str, str]:
    """Return how to compare each of these columns of the node table that is worth comparing."""
    covariates = {}
    for name in columns:
        texts = attribute_texts(G, name)
        is_unique = len(set(texts.values())) == len(texts)
        if is_unique and not _are_numbers(texts):
            continue  # It is a second name for each node.
        covariates[name] = _default_comparison(texts)
        _convert_to_numbers(G, name, covariates[name])
    return covariates


def _default_comparison(texts: dict[Hashable, str]) -> str:
    """Return "difference" for an attribute that seems to be a quantity, and otherwise "same"."""
    n_distinct = len(set(texts.values()))
    # If no two nodes share a value, it is no category, however few nodes have one.
    is_unique = n_distinct == len(texts) and n_distinct > 2
    if _are_numbers(texts) and (n_distinct > _MAX_CATEGORIES or is_unique):
        return "difference"
    return "same"


def _convert_to_numbers(G: nx.Graph, name: str, comparison: str) -> None:
    """Turn an attribute into floats, in place, if its comparison needs numbers and it has them."""
    if comparison == "same":
        return
    texts = attribute_texts(G, name)
    if _are_numbers(texts):
        for node, text in texts.items():
            G.nodes[node][name] = float(text.replace(",", "."))  # It may have a decimal comma.


def attribute_texts(G: nx.Graph, name: str) -> dict[Hashable, str]:
    """Return an attribute as text, for each node that has it."""
    return {node: str(data[name]) for node, data in G.nodes.items() if name in data}


def _are_numbers(texts: dict[Hashable, str]) -> bool:
    return all(map(is_number, set(texts.values())))
