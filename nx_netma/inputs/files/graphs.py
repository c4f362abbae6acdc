"""From the contents of files to NetworkX graphs: one for each layer, all on the same nodes."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from nx_netma.display.labels import Labels
from nx_netma.inputs.libraries.networkx_graphs import HEADERS, MISSING
from nx_netma.runtime.flags import MAX_LAYERS, in_natural_order

from .contents import FileContents, FileError, Hints, Link, NamedContents
from .dispatch import errors_naming, read_contents
from .merged_nodes import MergedNodes, merge_nodes
from .node_files import read_node_table, read_pairs
from .remarks import file_doubts, file_summary, node_table_summary
from .sources.archives import name_of

_SAMPLED_TABLE_LINKS = 1000
"""A table's columns name its attributes, except those in a dict that NetworkX wrote after each row.
These are looked for in the first links only, which spares a pass over a long table."""

_MAX_LISTED_ATTRIBUTES = 12
"""An error lists at most this many attributes, to stay readable."""


@dataclass(frozen=True)
class LoadedLayers:
    """The layers of some files, with what the command tells and writes about them."""

    layers: list[nx.Graph]
    files: list[FileContents]
    """The file that each layer came from."""
    titles: list[str]
    """The name of each layer, for the user."""
    notes: list[str]
    """A line for each file, which says how it was understood."""
    node_table_columns: list[str]
    """The node attributes that came from the node table."""
    doubts: list[str] = field(default_factory=list)
    """Other readings that are nearly as likely, each with its file's name."""


class _NodeTableReport(NamedTuple):
    """A node table's line of summary and its attributes. Both are empty if there is no table."""

    notes: list[str]
    columns: list[str]


def load_network(sources: Sequence[Any], hints: Hints, nodes: Any, missing: Any) -> LoadedLayers:
    """Read each of `sources`, and assemble their layers."""
    files = [(name_of(source), read_contents(source, hints)) for source in sources]
    return assemble(files, hints, nodes, missing)


def assemble(files: list[NamedContents], hints: Hints, nodes: Any, missing: Any) -> LoadedLayers:
    """Return the layers of files that were read.

    `nodes` is a table of node attributes, and `missing` a table of pairs whose state is unknown.
    Each is a path, an open file, a DataFrame or None, and applies to every layer.
    """
    merged = merge_nodes(files, hints)
    node_table = _add_node_table(merged, nodes, hints)
    order = merged.in_order()
    unknown_pairs = [] if missing is None else read_pairs(missing, hints, Labels(order))
    merged.mark_sides()
    ordered_nodes = {node: merged.attributes[node] for node in order}

    layers = []
    origins = []
    titles = []
    summaries = []
    doubts = []
    for file_name, file in files:
        with errors_naming(file_name):
            parts = _split_into_layers(file, hints)
        graphs = []
        for layer_name, part in parts.items():
            graphs.append(_graph_of(part, layer_name, ordered_nodes, unknown_pairs))
            origins.append(file)
            titles.append(_title(file_name, layer_name, n_files=len(files)))
        layers += graphs
        summaries.append(file_summary(file_name, file, graphs))
        doubts += file_doubts(file_name, file)

    if not hints.layers and not origins[0].layer_attribute:
        titles = _without_folders(titles)
    return LoadedLayers(
        layers=layers,
        files=origins,
        titles=titles,
        notes=summaries + node_table.notes,
        node_table_columns=node_table.columns,
        doubts=doubts,
    )


def attribute_named(file: FileContents, wanted: str, flag: str) -> str:
    """Return the edge attribute with this name in any case, or of the column with this number.

    `flag` is the option that asked for it, which the error names if there is no such attribute.
    """
    names = attribute_names(file)
    if wanted in names:
        return wanted
    for name in names:
        if name.casefold() == wanted.casefold():
            return name
    by_column = file.attribute_by_column or {}
    if wanted.isdecimal() and int(wanted) in by_column:
        return by_column[int(wanted)]
    listed = ", ".join(map(repr, names[:_MAX_LISTED_ATTRIBUTES])) or "none"
    raise FileError(
        f"{flag} names {wanted!r}, which is no attribute of its links; they have {listed}"
    )


def attribute_names(file: FileContents) -> list[str]:
    """Return the names of the links' attributes, in the order in which they first occur."""
    if file.attribute_by_column is None:
        names = []
        links = file.links
    else:
        names = list(file.attribute_by_column.values())
        links = file.links[:_SAMPLED_TABLE_LINKS]
    names += [str(name) for _, _, data in links for name in data]
    return list(dict.fromkeys(names))


def _add_node_table(merged: MergedNodes, given: Any, hints: Hints) -> _NodeTableReport:
    """Read the node table, if one is given, into `merged`. Return what it held."""
    if given is None:
        return _NodeTableReport(notes=[], columns=[])
    notes: list[str] = []
    table = read_node_table(given, hints, Labels(merged.in_order()), notes)
    n_linked = len(merged.attributes)
    merged.add_table(table)
    n_unlinked = len(merged.attributes) - n_linked
    summary = node_table_summary(name_of(given), notes, n_nodes=len(table), n_unlinked=n_unlinked)
    columns = dict.fromkeys(name for row in table.values() for name in row)
    return _NodeTableReport(notes=[summary], columns=list(columns))


def _title(file_name: str, layer_name: str | None, *, n_files: int) -> str:
    """Return the name by which the user knows a layer."""
    if layer_name is None:
        return file_name
    if n_files == 1:
        return layer_name
    return f"{file_name}:{layer_name}"


def _without_folders(paths: list[str]) -> list[str]:
    """Return the names of the files, unless it takes their folders to tell them apart."""
    names = [Path(path).name for path in paths]
    return names if len(set(names)) == len(names) else paths


def _split_into_layers(file: FileContents, hints: Hints) -> dict[str | None, FileContents]:
    """Return the file's layers by name. A file without layers is one, whose name is None."""
    attribute = _layer_attribute(file, hints)
    if attribute is None:
        return {None: file}

    links_by_layer = defaultdict(list)
    for link in file.links:
        u, v, data = link
        if attribute not in data:
            raise FileError(f"the link {(u, v)!r} has no {attribute!r}, so it is in no layer")
        links_by_layer[str(data[attribute])].append(link)
    n_layers = len(links_by_layer)
    if not 0 < n_layers <= MAX_LAYERS:
        raise FileError(
            f"{attribute!r} has {n_layers:,} values, but there may be 1 to {MAX_LAYERS} layers"
        )

    layers: dict[str | None, FileContents] = {}
    for name in in_natural_order(links_by_layer):
        # An unknown pair that names no layer is unknown in all of them.
        missing = [
            (u, v, data) for u, v, data in file.missing if str(data.get(attribute, name)) == name
        ]
        layers[name] = replace(file, links=links_by_layer[name], missing=missing)
    return layers


def _layer_attribute(file: FileContents, hints: Hints) -> str | None:
    """Return the edge attribute whose values are the layers, or None if there are no layers."""
    wanted = hints.layers or file.layer_attribute
    if wanted is None:
        return None
    if file.layer_attribute and wanted in ("relation", "layer"):
        wanted = file.layer_attribute  # These words stand for whatever the format calls its layers.
    return attribute_named(file, wanted, "--layers")


def _graph_of(
    layer: FileContents,
    layer_name: str | None,
    nodes: dict[Hashable, dict[str, Any]],
    unknown_pairs: list[tuple[Hashable, Hashable]],
) -> nx.Graph:
    """Return the graph of one layer, which is a multigraph if a pair repeats."""
    n_pairs = _count_distinct_pairs(layer.links, list(nodes), directed=layer.directed)
    has_repeats = n_pairs < len(layer.links)
    if has_repeats:
        G = nx.MultiDiGraph() if layer.directed else nx.MultiGraph()
    else:
        G = nx.DiGraph() if layer.directed else nx.Graph()

    G.add_nodes_from(nodes.items())
    if has_repeats and _attributes_can_be_keywords(layer):
        for u, v, data in layer.links:  # Several times quicker than a multigraph's add_edges_from.
            G.add_edge(u, v, **data)
    else:
        G.add_edges_from(layer.links)

    G.graph.update(zip(HEADERS, layer.headers, strict=False))
    missing_pairs = unknown_pairs + [(u, v) for u, v, _ in layer.missing]
    if missing_pairs:
        G.graph[MISSING] = missing_pairs
    if layer_name is not None:
        G.graph["name"] = layer_name
    return G


def _attributes_can_be_keywords(file: FileContents) -> bool:
    """Return whether a multigraph's `add_edge`, which has a keyword `key`, takes the attributes."""
    return all(name.isidentifier() and name != "key" for name in attribute_names(file))


def _count_distinct_pairs(links: list[Link], nodes: list[Hashable], *, directed: bool) -> int:
    indices = {node: index for index, node in enumerate(nodes)}
    ends = np.array([[indices[u] for u, _, _ in links], [indices[v] for _, v, _ in links]], int)
    if not directed:
        ends = np.sort(ends, axis=0)
    sources, targets = ends
    pair_codes = np.sort(sources * len(nodes) + targets)
    # No code is negative, so the first one counts as a change too.
    return int(np.count_nonzero(np.diff(pair_codes, prepend=-1)))
