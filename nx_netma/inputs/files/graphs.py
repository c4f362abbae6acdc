"""From what files hold to NetworkX graphs."""

import unicodedata
from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np

from nx_netma.display.labels import Labels, is_sided
from nx_netma.display.text import counted
from nx_netma.inputs.libraries.networkx_graphs import HEADERS, MISSING
from nx_netma.runtime.flags import MAX_LAYERS, in_natural_order

from .contents import Contents, FileError, Hints, Link
from .dispatch import naming, read_contents
from .side_files import read_node_table, read_pairs
from .sources.archives import name_of


@dataclass(frozen=True)
class Loaded:
    """The layers of some files, with what the command tells and writes about them."""

    layers: list[nx.Graph]
    files: list[Contents]
    """The one that each layer came from."""
    titles: list[str]
    notes: list[str]
    described: list[str]
    """The columns of the node table."""
    doubts: list[str] = field(default_factory=list)


def load_network(sources: Sequence[Any], hints: Hints, nodes: Any, missing: Any) -> Loaded:
    return assemble(
        [(name_of(each), read_contents(each, hints)) for each in sources], hints, nodes, missing
    )


def assemble(files: list[tuple[str, Contents]], hints: Hints, nodes: Any, missing: Any) -> Loaded:
    attributes: dict[Hashable, dict[str, Any]] = {}
    for _, file in files[::-1]:
        for node, own in file.nodes.items():
            attributes[node] = attributes[node] | own if node in attributes else own
    side = _side(files, attributes, hints)
    notes: list[str] = []
    described: dict[str, Any] = {}
    labels = (
        Labels(_in_order(attributes, side)) if nodes is not None or missing is not None else None
    )
    if labels is not None and nodes is not None:
        table = read_node_table(nodes, hints, labels, notes)
        new = [node for node in table if node not in attributes]
        about = f" ({'; '.join(notes)})" * bool(notes)
        notes = [
            f"{name_of(nodes)}: {counted(len(table), 'node')}, "
            f"{len(new)} of them without links{about}"
        ]
        if side is not None and sum(node in side for node in table) > (len(table) - len(new)) / 2:
            side.update(new)
        for node, own in table.items():
            attributes[node] = attributes.get(node, {}) | own
            described |= dict.fromkeys(own)
    ordered = _in_order(attributes, side)
    unknown = [] if missing is None else read_pairs(missing, hints, Labels(ordered))
    for node in ordered if side is not None else ():
        attributes[node] = attributes[node] | {"bipartite": int(node not in (side or ()))}

    layers: list[nx.Graph] = []
    origins: list[Contents] = []
    titles, summaries = [], []
    for name, file in files:
        with naming(name):
            parts = _layers(file, hints)
        graphs = [
            _graph(part, [(node, attributes[node]) for node in ordered], unknown)
            for part in parts.values()
        ]
        for layer, G in zip(parts, graphs, strict=True):
            G.graph |= {} if layer is None else {"name": layer}
            titles.append(
                name if layer is None else layer if len(files) == 1 else f"{name}:{layer}"
            )
        layers, origins = layers + graphs, origins + [file] * len(graphs)
        summaries.append(_summary(name, file, graphs))
    short = titles if hints.layers or files[0][1].layers else [Path(title).name for title in titles]
    return Loaded(
        layers,
        origins,
        short if len(set(short)) == len(short) else titles,
        summaries + notes,
        list(described),
        [f"{name}: {doubt}" for name, file in files for doubt in _doubts(file)],
    )


def attribute_named(file: Contents, wanted: str, flag: str) -> str:
    """Return the edge attribute with this name in any case, or of the column with this number."""
    names = attribute_names(file)
    found = [n for n in names if n == wanted] or [
        n for n in names if n.casefold() == wanted.casefold()
    ]
    if not found and wanted.isdecimal() and int(wanted) in (file.attributes or {}):
        found = [(file.attributes or {})[int(wanted)]]
    if not found:
        have = f"they have {', '.join(map(repr, names[:12]))}" if names else "they have none"
        raise FileError(f"{flag} names {wanted!r}, which is no attribute of its links; {have}")
    return found[0]


def attribute_names(file: Contents) -> list[str]:
    some = file.links if file.attributes is None else file.links[:1000]
    return list(
        dict.fromkeys(
            [*(file.attributes or {}).values(), *(str(n) for *_, data in some for n in data)]
        )
    )


def _in_order(nodes: dict[Hashable, Any], side: set[Hashable] | None) -> list[Hashable]:
    """Sorted as text, so that every form of a network gives the same predictions."""
    if side and all(map(is_sided, nodes)):
        return sorted(nodes, key=lambda node: (node not in side, str(node[1])))  # type: ignore[index]
    return sorted(nodes, key=lambda node: (str(node), type(node).__name__))


def _side(
    files: list[tuple[str, Contents]], nodes: dict[Hashable, dict[str, Any]], hints: Hints
) -> set[Hashable] | None:
    sides = [file.side for _, file in files if file.side is not None]
    if hints.bipartite is False:
        for own in nodes.values():
            own.pop("bipartite", None)
    if hints.bipartite and not sides:
        declared = [str(own["bipartite"]) for own in nodes.values() if "bipartite" in own]
        if len(declared) < len(nodes) or len(set(declared)) != 2:
            raise ValueError(
                "--bipartite needs a table, or a node attribute 'bipartite' with two values"
            )
    if not sides:
        return None
    side: set[Hashable] = set().union(*sides)
    told_apart = {all(map(is_sided, file.nodes)) for _, file in files}
    for name, file in files:
        within = (
            next((link for link in file.links if (link[0] in side) == (link[1] in side)), None)
            if len(files) > 1 or file.attributes is None
            else None
        )
        if within or len(told_apart) > 1:
            raise ValueError(
                f"{name}: its links do not all run between the two sides; give the two kinds of "
                "node different labels, or pass --no-bipartite"
            )
    return side


def _layers(file: Contents, hints: Hints) -> dict[str | None, Contents]:
    if (wanted := hints.layers or file.layers) is None:
        return {None: file}
    wanted = file.layers if file.layers and wanted in ("relation", "layer") else wanted
    name, links = attribute_named(file, wanted, "--layers"), defaultdict(list)
    for link in file.links:
        if name not in link[2]:
            raise FileError(f"the link {link[:2]!r} has no {name!r}, so it is in no layer")
        links[str(link[2][name])].append(link)
    if not 0 < len(links) <= MAX_LAYERS:
        raise FileError(
            f"{name!r} has {len(links):,} values, but there may be 1 to {MAX_LAYERS} layers"
        )
    order = in_natural_order(links)
    return {
        layer: replace(
            file,
            links=links[layer],
            missing=[m for m in file.missing if str(m[2].get(name, layer)) == layer],
        )
        for layer in order
    }


def _graph(
    file: Contents,
    nodes: list[tuple[Hashable, dict[str, Any]]],
    unknown: list[tuple[Hashable, Hashable]],
) -> nx.Graph:
    repeats = _count_pairs(file.links, [node for node, _ in nodes], file.directed) < len(file.links)
    G = [[nx.Graph, nx.DiGraph], [nx.MultiGraph, nx.MultiDiGraph]][repeats][file.directed]()
    G.graph.update(zip(HEADERS, file.headers, strict=False))
    G.add_nodes_from(nodes)
    if repeats and all(
        str(name).isidentifier() and name != "key" for name in attribute_names(file)
    ):
        for u, v, data in file.links:  # Several times quicker than a multigraph's add_edges_from.
            G.add_edge(u, v, **data)
    else:
        G.add_edges_from(file.links)
    if pairs := unknown + [link[:2] for link in file.missing]:
        G.graph[MISSING] = pairs
    return G


def _count_pairs(links: list[Link], nodes: list[Hashable], directed: bool) -> int:
    places = {node: place for place, node in enumerate(nodes)}
    ends = np.array([[places[link[0]] for link in links], [places[link[1]] for link in links]], int)
    ends = ends if directed else np.sort(ends, axis=0)
    return int(np.count_nonzero(np.diff(np.sort(ends[0] * len(nodes) + ends[1]), prepend=-1)))


def _look_alike(nodes: Iterable[Hashable]) -> tuple[str, str] | None:
    """Return two labels that differ only in letter case, a last period or how they are encoded."""
    seen: dict[str, str] = {}
    for label in (node for node in nodes if isinstance(node, str)):
        plain = unicodedata.normalize("NFKC", label).casefold().removesuffix(".")
        if seen.setdefault(plain, label) != label:
            return seen[plain], label
    return None


def _doubts(file: Contents) -> list[str]:
    if twins := _look_alike(file.nodes):
        return [
            *file.doubts,
            f"{twins[0]!a} and {twins[1]!a} look alike, but are kept as two nodes",
        ]
    return file.doubts


def _summary(name: str, file: Contents, graphs: list[nx.Graph]) -> str:
    loops = sum(nx.number_of_selfloops(G) for G in graphs)
    ends = sum(
        len(partners) - (node in partners) for G in graphs for node, partners in G.adjacency()
    )
    links, notes = ends if file.directed else ends // 2, list(file.notes)
    if loops:
        notes.append(f"ignored {counted(loops, 'loop')}")
    if repeats := len(file.links) - loops - links:
        notes.append(f"{counted(repeats, 'row')} of a pair already listed")
    layers = f" in {len(graphs)} layers" * (len(graphs) > 1)
    size = counted(len(file.nodes), "node"), counted(links, "directed " * file.directed + "link")
    return f"{name}: {', '.join(size)}{layers} ({'; '.join(notes)})"
