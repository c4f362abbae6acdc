"""From the command's files to graphs and the options of a fit."""

import os
from argparse import Namespace
from collections.abc import Hashable
from dataclasses import dataclass, fields
from numbers import Number
from typing import Any

import networkx as nx

from nx_netma.display.labels import Labels
from nx_netma.display.text import counted
from nx_netma.inputs.files.contents import Contents, Hints
from nx_netma.inputs.files.dispatch import naming
from nx_netma.inputs.files.graphs import (
    Loaded,
    assemble,
    attribute_named,
    attribute_names,
    load_network,
)
from nx_netma.inputs.files.side_files import read_node_table
from nx_netma.inputs.files.tables import vocabulary
from nx_netma.inputs.files.tables.numbers import is_number
from nx_netma.network.covariates import WORDS
from nx_netma.options import Options

_MAX_CATEGORIES = 6
"""A column of numbers with more distinct values than this is compared by difference."""


@dataclass(frozen=True)
class Inputs:
    loaded: Loaded
    options: Options
    notes: list[str]
    named: bool
    """Whether a column names the layers."""

    @property
    def graphs(self) -> Any:
        """Snapshots as a list, and layers under the names that the command prints."""
        layers, titles = self.loaded.layers, self.loaded.titles
        if self.options.get("time") is True or len(set(titles)) < len(titles):
            return layers
        return (
            dict(zip(titles, layers, strict=True)) if len(layers) > 1 or self.named else layers[0]
        )


def hints_of(arguments: Namespace) -> Hints:
    given: dict[str, Any] = {f.name: getattr(arguments, f.name, None) for f in fields(Hints)}
    given["reserved"] = tuple(filter(None, (arguments.weight, arguments.time)))
    return Hints(**given)


def read_inputs(arguments: Namespace, hints: Hints) -> Inputs:
    sides = arguments.nodes, arguments.missing
    loaded = (
        load_network(arguments.files, hints, *sides)
        if arguments.files
        else assemble([_example()], hints, *sides)
    )
    attributes = loaded.layers[0].nodes  # Where layers disagree, the first counts.
    features, notes = (
        _features(arguments.features or [], loaded.layers[0], hints),
        [*loaded.notes, *loaded.doubts],
    )
    columns = [
        name for name in loaded.described if name not in (*features, "bipartite", arguments.kinds)
    ]
    covariates = _covariates(arguments.covariate, columns, attributes)
    notes += [f"covariate {name!r}: {how}" for name, how in covariates.items()]
    options = Options(
        weight=_edge_attribute(loaded, arguments.weight, "--weight"),
        time=arguments.snapshots or _edge_attribute(loaded, arguments.time, "--time"),
        kinds=arguments.kinds,
        horizon=arguments.horizon,
        features=features or None,
        covariates=covariates,
        seed=arguments.seed,
        n_jobs=arguments.jobs,
        progress=False if arguments.quiet else None,
    )
    if arguments.files and not arguments.update:
        notes += _unused(loaded.files[0], options, hints)
    return Inputs(loaded, options, notes, hints.layers is not None)


def _example() -> tuple[str, Contents]:
    G = nx.les_miserables_graph()
    nodes: dict[Hashable, dict[str, Any]] = {node: {} for node in G}
    contents = Contents(nodes, list(G.edges(data=True)), False, ["pass a FILE for your own"])
    return "Les Miserables, from NetworkX", contents


def _edge_attribute(loaded: Loaded, wanted: str | None, flag: str) -> str | None:
    if wanted is None:
        return None
    if wanted == "weight" and not any(map(attribute_names, loaded.files)):
        return wanted  # Repeated rows add up without a column.
    with naming(loaded.titles[0]):
        return attribute_named(loaded.files[0], wanted, flag)


def _unused(file: Contents, options: Options, hints: Hints) -> list[str]:
    """Say what else the file holds, and which flag would use it."""
    used, sample = [options["weight"], options["time"]], [data for *_, data in file.links[:1000]]
    values = {
        name: [data[name] for data in sample if name in data] for name in attribute_names(file)
    }
    varied = [
        name for name, own in values.items() if len(set(map(str, own))) > 1 and name not in used
    ]
    numeric = [name for name in varied if all(isinstance(v, Number) for v in values[name])]
    dated = [
        name for name in varied if vocabulary.is_time(name) or hasattr(values[name][0], "year")
    ]
    offers = {
        "weight": [
            name for name in numeric if vocabulary.is_weight(name) and not options["weight"]
        ],
        "time": [] if options["time"] else dated,
        "layers": [
            n
            for n in varied
            if n.casefold() in ("layer", "relation") and not hints.layers and not file.doubts
        ],
    }
    cures = [
        f"--{flag} {own[0]!r}" if " " in own[0] else f"--{flag} {own[0]}"
        for flag, own in offers.items()
        if own
    ]
    notes = [f"to use more of the file, pass {' or '.join(cures)}"] * bool(cures)
    for name in [
        name for name in values if vocabulary.is_weight(name) or name == options["weight"]
    ][:1]:
        weights = (data.get(name) for *_, data in file.links)
        if low := sum(isinstance(weight, int | float) and weight <= 0 for weight in weights):
            notes.append(
                f"{counted(low, 'row')} with a {name} of 0 or less, which still count as links"
            )
    return notes


def _features(asked: list[str], G: nx.Graph, hints: Hints) -> list[str]:
    """Return the node attributes to use. A table's columns become attributes first."""
    found = []
    for request in asked:
        if not os.path.exists(request) and request != "-":
            known = any(request in own for own in G.nodes.values())
            found += [request] if known else [name.strip() for name in request.split(",")]
            continue
        table = read_node_table(request, hints, Labels(G), [])
        columns = list(dict.fromkeys(name for own in table.values() for name in own))
        cells = {name: [own[name] for own in table.values() if name in own] for name in columns}
        numeric = [name for name in columns if all(isinstance(v, Number) for v in cells[name])]
        vector = numeric if len(numeric) > 8 else []  # Many numbers are one vector.
        for node in table.keys() & set(G):
            own = table[node]
            G.nodes[node].update({name: own[name] for name in own if name not in vector})
            if vector:
                G.nodes[node]["vector"] = [own.get(name, float("nan")) for name in vector]
        found += [name for name in columns if name not in vector] + ["vector"] * bool(vector)
    return found


def _covariates(asked: list[str] | None, columns: list[str], attributes: Any) -> dict[str, str]:
    """Return how to compare each attribute. Those compared by difference become numbers."""
    covariates = {}
    for request in asked or columns:
        name, _, how = request.rpartition(":")
        if not asked or how not in WORDS:
            name, how = request, ""
        values = {node: own[name] for node, own in attributes.items() if name in own}
        distinct = set(map(str, values.values()))
        numeric = all(map(is_number, distinct))
        if not asked and not numeric and len(distinct) == len(values):
            continue  # A second name for each node.
        many = len(distinct) > _MAX_CATEGORIES or 2 < len(distinct) == len(values)
        covariates[name] = how or ("difference" if numeric and many else "same")
        if covariates[name] != "same" and numeric:
            for node, value in values.items():
                attributes[node][name] = float(str(value).replace(",", "."))
    return covariates
