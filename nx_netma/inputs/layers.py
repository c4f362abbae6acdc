"""The forms of `G`: one graph, a list or a mapping of layers, and snapshots."""

import re
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from nx_netma.network import csr
from nx_netma.runtime.arrays import Indices, Pairs
from nx_netma.runtime.flags import MAX_LAYERS, in_natural_order
from nx_netma.runtime.notices import warn

from .libraries.graph_data import Layer, is_blank
from .libraries.recognition import is_list_of_graphs, read_layer
from .nodes import Nodes

_PERIOD = re.compile(
    r"(19|20)\d\d([-_/ ]?(q[1-4]|w?\d\d?)){0,2}|january|february|march|april|may|june|july|august"
    r"|september|october|november|december",
    re.IGNORECASE,
)


class Part(NamedTuple):
    """The edges of one layer in one snapshot."""

    graph: Layer
    layer: int
    step: int = 0


@dataclass(frozen=True, eq=False)
class Graphs:
    parts: list[Part]
    names: tuple[str, ...]
    keyed: bool
    """Whether the names are keys or values of an attribute, and not only the graphs' own."""
    steps: int

    @cached_property
    def labels(self) -> list[Hashable]:
        distinct = {id(part.graph.labels): part.graph.labels for part in self.parts}
        return list(dict.fromkeys(chain.from_iterable(distinct.values())))

    @property
    def directions(self) -> list[bool | None]:
        """Whether each layer is directed, or None if its graphs do not tell."""
        found: list[bool | None] = [None] * len(self.names)
        for graph, layer, _ in self.parts:
            if graph.directed is not None and found[layer] not in (None, graph.directed):
                raise ValueError("the snapshots must be all directed or all undirected")
            found[layer] = found[layer] if graph.directed is None else graph.directed
        return found

    def attribute(self, name: Hashable) -> dict[Hashable, Any]:
        """Return a node attribute. The latest snapshot counts, and in it the first layer."""
        parts = sorted(self.parts, key=lambda part: (part.step, -part.layer))
        readers = dict.fromkeys(part.graph.attribute for part in parts)
        return {node: value for read in readers for node, value in read(name).items()}

    def places(self, nodes: Nodes) -> list[Indices]:
        """Return for each part where its labels are among `nodes`."""
        distinct = {id(part.graph.labels): part.graph.labels for part in self.parts}
        places = {key: nodes.places(labels, "G") for key, labels in distinct.items()}
        return [places[id(part.graph.labels)] for part in self.parts]


def read_layers(G: Any, attribute: Hashable = None, snapshots: bool = False) -> Graphs:
    """`attribute` is the edge attribute whose values name the layers."""
    if not isinstance(attribute, Hashable) or isinstance(attribute, bool):
        raise TypeError(f"layers must be the name of an edge attribute, got {attribute!r:.60}")
    several = snapshots and isinstance(G, list | tuple)
    steps = [_named(each, attribute) for each in (G if several else [G])]
    names = tuple(dict.fromkeys(chain.from_iterable(steps)))
    if not names:
        raise ValueError(
            "G is empty; pass a graph, or a list or a mapping of one or more as layers"
        )
    keyed = attribute is not None or isinstance(G[0] if several else G, Mapping)
    if several and not keyed and all(len(own) == 1 for own in steps):
        steps, names = [{"0": graph} for own in steps for graph in own.values()], ("0",)
    if len(names) > 1 and not keyed and all(map(_PERIOD.fullmatch, names)):
        warn_of_snapshots("are named for periods")
    places = {name: place for place, name in enumerate(names)}
    parts = [
        Part(graph, places[name], step)
        for step, own in enumerate(steps)
        for name, graph in own.items()
    ]
    return Graphs(parts, names, keyed, len(steps))


def warn_of_snapshots(sign: str) -> None:
    warn(
        f"the graphs {sign}, but a list of graphs is taken as layers; "
        "if they are snapshots of one network, pass time=True"
    )


def _named(G: Any, attribute: Hashable) -> dict[str, Layer]:
    if isinstance(G, Mapping) or is_list_of_graphs(G):
        if attribute is not None and (len(G) != 1 or isinstance(G, Mapping)):
            raise ValueError("layers= splits one graph into layers, but G has layers already")
        _check_count(len(G), "G has")
    if isinstance(G, Mapping):
        for name in (name for name in G if not isinstance(name, str)):
            raise TypeError(
                f"as a mapping, G must go from the layers' names to their graphs, but it has the "
                f"key {name!r}; make each name a string, or a graph of a dict with nx.Graph(G)"
            )
        return {name: read_layer(graph) for name, graph in G.items()}
    graphs = list(map(read_layer, G if is_list_of_graphs(G) else [G]))
    if attribute is not None:
        return _split(graphs[0], attribute)
    names = [graph.name for graph in graphs]
    if not (is_list_of_graphs(G) and all(names) and len(set(names)) == len(names)):
        names = list(map(str, range(len(graphs))))
    return dict(zip(names, graphs, strict=True))


def _check_count(count: int, subject: str) -> None:
    if count > MAX_LAYERS:
        raise ValueError(
            f"{subject} {count:,} layers, past the limit of {MAX_LAYERS:,}; "
            "merge or drop the rarest ones"
        )


def _split(graph: Layer, attribute: Hashable) -> dict[str, Layer]:
    (rows, cols), [values] = graph.edges([attribute])
    for at in (at for at, value in enumerate(values) if is_blank(value)):
        edge = graph.labels[rows[at]], graph.labels[cols[at]]
        raise ValueError(
            f"the edge {edge!r} has no {attribute!r}, so it is in no layer; "
            "give every edge one, or correct layers="
        )
    texts = list(map(str, values))
    names = in_natural_order(set(texts))
    _check_count(len(names), f"{attribute!r} names")
    codes = np.fromiter(map({name: at for at, name in enumerate(names)}.get, texts), np.int64)
    members = np.split(csr.grouping(codes), np.cumsum(np.bincount(codes))[:-1])
    columns: dict[Hashable, Sequence[Any]] = {}

    def edges(own: Indices, wanted: Sequence[Hashable]) -> tuple[Pairs, list[Sequence[Any]]]:
        if lacking := [name for name in wanted if name not in columns]:
            columns.update(zip(lacking, graph.edges(lacking)[1], strict=True))
        found = [list(map(columns[name].__getitem__, own.tolist())) for name in wanted]
        return (rows[own], cols[own]), [*found]

    return {
        name: replace(graph, links=(rows[own], cols[own]), edges=partial(edges, own))
        for name, own in zip(names, members, strict=False)
    }
