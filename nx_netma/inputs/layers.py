"""The forms of `G`: one graph, a list or a mapping of layers, and a list of snapshots.

All become `Graphs`, which has one part for each layer in each snapshot.
"""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from nx_netma.network import csr
from nx_netma.runtime.arrays import Indices
from nx_netma.runtime.flags import MAX_LAYERS, in_natural_order
from nx_netma.runtime.notices import warn

from .libraries.graph_data import EdgeData, GraphData, is_blank
from .libraries.recognition import is_list_of_graphs, read_graph_data
from .nodes import Nodes

_NAME_OF_A_PERIOD = re.compile(
    r"(19|20)\d\d([-_/ ]?(q[1-4]|w?\d\d?)){0,2}|january|february|march|april|may|june|july|august"
    r"|september|october|november|december",
    re.IGNORECASE,
)
"""Matches names such as 2024, 2024-Q1, 2024w07, 2024-03-01 and March."""


class GraphPart(NamedTuple):
    """The edges of one layer in one snapshot."""

    graph: GraphData
    layer: int
    step: int
    """The index of the snapshot, or 0 without snapshots."""


@dataclass(frozen=True, eq=False)
class Graphs:
    """All the graphs that `G` holds. Each still has its own list of labels."""

    parts: list[GraphPart]
    layer_names: tuple[str, ...]
    keyed: bool
    """Whether the caller chose the layers' names, as the keys of a mapping or the values of an
    edge attribute. Otherwise they are numbers, or names that the graphs happened to have."""
    n_steps: int
    """The number of snapshots, or 1 without snapshots."""

    @cached_property
    def labels(self) -> list[Hashable]:
        """The nodes of all parts, in the order of their first appearance."""
        return list(dict.fromkeys(chain.from_iterable(self._distinct_label_lists().values())))

    @property
    def positional(self) -> bool:
        """Whether all labels are only vertex indices."""
        return all(part.graph.positional for part in self.parts)

    @property
    def headers(self) -> tuple[str, ...]:
        """The headers of the two columns with the nodes, if the graphs came from a table."""
        return self.parts[0].graph.headers

    def stated_directions(self) -> list[bool | None]:
        """Return whether each layer is directed, or None if its graphs could be either."""
        directions: list[bool | None] = [None] * len(self.layer_names)
        for part in self.parts:
            if part.graph.directed is None:
                continue
            if directions[part.layer] not in (None, part.graph.directed):
                raise ValueError("the snapshots must be all directed or all undirected")
            directions[part.layer] = part.graph.directed
        return directions

    def directions(self) -> list[bool]:
        """Return whether each layer is directed. An empty matrix is directed if any layer is."""
        stated = self.stated_directions()
        default = any(stated)
        return [default if directed is None else directed for directed in stated]

    def attribute(self, name: Hashable) -> dict[Hashable, Any]:
        """Return a node attribute's value for each node that has it.

        Where parts disagree, the latest snapshot counts, and in it the first layer.
        """
        in_rising_priority = sorted(self.parts, key=lambda part: (part.step, -part.layer))
        # The layers that were split from one graph share their attributes.
        readers = dict.fromkeys(part.graph.attribute for part in in_rising_priority)
        values: dict[Hashable, Any] = {}
        for read_attribute in readers:
            values.update(read_attribute(name))
        return values

    def vertex_names(self) -> tuple[str, ...]:
        """Return the attribute ``name``, if labels are indices and it tells all nodes apart."""
        if not self.positional:
            return ()
        attribute = self.attribute("name")
        names = tuple(str(attribute[node]) for node in self.labels if node in attribute)
        return names if len(set(names)) == len(self.labels) else ()

    def places(self, nodes: Nodes) -> list[Indices]:
        """Return for each part where its labels are among `nodes`."""
        label_lists = self._distinct_label_lists()
        places = {key: nodes.places(labels, "G") for key, labels in label_lists.items()}
        return [places[id(part.graph.labels)] for part in self.parts]

    def _distinct_label_lists(self) -> dict[int, Sequence[Hashable]]:
        """Return the parts' labels by identity. The layers of one graph share a single list."""
        return {id(part.graph.labels): part.graph.labels for part in self.parts}


def read_layers(G: Any, attribute: Hashable, *, snapshots: bool) -> Graphs:
    """Return the graphs in `G`.

    `attribute` is None, or the edge attribute whose values split a graph into layers. With
    `snapshots`, a list holds steps of time instead of layers, and each step may have layers.
    """
    if not isinstance(attribute, Hashable) or isinstance(attribute, bool):
        raise TypeError(f"layers must be the name of an edge attribute, got {attribute!r:.60}")
    is_list_of_steps = snapshots and isinstance(G, list | tuple)
    steps = G if is_list_of_steps else [G]
    layers_by_step = [_layers_by_name(step, attribute) for step in steps]
    if not any(layers_by_step):
        raise ValueError(
            "G is empty; pass a graph, or a list or a mapping of one or more as layers"
        )

    keyed = attribute is not None or isinstance(steps[0], Mapping)
    if is_list_of_steps and not keyed and all(len(layers) == 1 for layers in layers_by_step):
        # These are snapshots of a single layer, whatever names their graphs have.
        layers_by_step = [{"0": graph} for layers in layers_by_step for graph in layers.values()]
    names = tuple(dict.fromkeys(chain.from_iterable(layers_by_step)))
    if len(names) > 1 and not keyed and all(map(_NAME_OF_A_PERIOD.fullmatch, names)):
        warn_of_snapshots("are named for periods")

    layer_of_name = {name: layer for layer, name in enumerate(names)}
    parts = [
        GraphPart(graph, layer=layer_of_name[name], step=step)
        for step, layers in enumerate(layers_by_step)
        for name, graph in layers.items()
    ]
    return Graphs(parts, names, keyed=keyed, n_steps=len(steps))


def numbered_names(n_layers: int) -> tuple[str, ...]:
    """Return the names of layers that have none of their own."""
    return tuple(map(str, range(n_layers)))


def warn_of_snapshots(evidence: str) -> None:
    """Warn that layers look like snapshots. `evidence` completes the phrase "the graphs …"."""
    warn(
        f"the graphs {evidence}, but a list of graphs is taken as layers; "
        "if they are snapshots of one network, pass time=True"
    )


def _layers_by_name(G: Any, attribute: Hashable) -> dict[str, GraphData]:
    """Return the layers of one snapshot, or of a `G` without snapshots."""
    is_collection = isinstance(G, Mapping) or is_list_of_graphs(G)
    if attribute is not None:
        if is_collection and (isinstance(G, Mapping) or len(G) != 1):
            raise ValueError("layers= splits one graph into layers, but G has layers already")
        graph = G[0] if is_collection else G
        return _split_by_attribute(read_graph_data(graph), attribute)
    if not is_collection:
        return {"0": read_graph_data(G)}
    _check_layer_count(len(G), "G has")
    return _layers_of_mapping(G) if isinstance(G, Mapping) else _layers_of_list(G)


def _layers_of_mapping(G: Mapping[Any, Any]) -> dict[str, GraphData]:
    for name in G:
        if not isinstance(name, str):
            raise TypeError(
                f"as a mapping, G must go from the layers' names to their graphs, but it has the "
                f"key {name!r}; make each name a string, or a graph of a dict with nx.Graph(G)"
            )
    return {name: read_graph_data(graph) for name, graph in G.items()}


def _layers_of_list(G: Sequence[Any]) -> dict[str, GraphData]:
    """Name the layers as their graphs are named, if all names are distinct, or else by number."""
    graphs = [read_graph_data(graph) for graph in G]
    names = tuple(graph.name for graph in graphs)
    if not all(names) or len(set(names)) < len(names):
        names = numbered_names(len(graphs))
    return dict(zip(names, graphs, strict=True))


def _check_layer_count(n_layers: int, subject: str) -> None:
    if n_layers > MAX_LAYERS:
        raise ValueError(
            f"{subject} {n_layers:,} layers, past the limit of {MAX_LAYERS:,}; "
            "merge or drop the rarest ones"
        )


def _split_by_attribute(graph: GraphData, attribute: Hashable) -> dict[str, GraphData]:
    """Return a layer for each value of an edge attribute. Every layer has all the nodes."""
    rows, cols, [values] = graph.edges([attribute])
    for edge, value in enumerate(values):
        if is_blank(value):
            ends = (graph.labels[rows[edge]], graph.labels[cols[edge]])
            raise ValueError(
                f"the edge {ends!r} has no {attribute!r}, so it is in no layer; "
                "give every edge one, or correct layers="
            )
    # The layers share this cache, so that the graph is walked once and not once for each.
    columns: dict[Hashable, Sequence[Any]] = {}

    def edges_among(members: Indices, names: Sequence[Hashable]) -> EdgeData:
        unread = [name for name in names if name not in columns]
        if unread:
            columns.update(zip(unread, graph.edges(unread).columns, strict=True))
        indices = members.tolist()
        selected = [[columns[name][edge] for edge in indices] for name in names]
        return EdgeData(rows[members], cols[members], selected)

    return {
        name: replace(
            graph, links=(rows[members], cols[members]), edges=partial(edges_among, members)
        )
        for name, members in _edges_by_layer(values, attribute).items()
    }


def _edges_by_layer(values: Sequence[Any], attribute: Hashable) -> dict[str, Indices]:
    """Return the indices of each layer's edges. `values` holds each edge's `attribute`."""
    texts = list(map(str, values))
    if not texts:
        return {}
    names = in_natural_order(set(texts))
    _check_layer_count(len(names), f"{attribute!r} names")
    layer_of_name = {name: layer for layer, name in enumerate(names)}
    layers = np.fromiter(map(layer_of_name.get, texts), np.int64)
    stops = np.cumsum(np.bincount(layers))
    return dict(zip(names, np.split(csr.stable_order(layers), stops[:-1]), strict=True))
