"""Tables that `fit` and `updated` are given in the place of graphs."""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import networkx as nx

from nx_netma.display.labels import Labels, is_sided
from nx_netma.inputs import Nodes, Schema

from .contents import Contents, Hints
from .dispatch import naming, read_contents
from .graphs import Loaded, assemble, attribute_named
from .read import checked_hints, in_python
from .sources.archives import name_of
from .tables.doubts import TO_KEEP_RELATIONS

_ATTRIBUTES = ("weight", "time", "layers")
_KEPT = ("columns", "dates", "encoding", "linked", "format", "layers")


def first_table(G: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Return the graph and its hints. `options` gets the attributes' names as in the table."""
    named = {
        name: str(options[name])
        for name in _ATTRIBUTES
        if not isinstance(options[name], bool | None)
    }
    hints = Hints(
        reserved=tuple(named.values()), bipartite=False if options["bipartite"] is False else None
    )
    with in_python() as doubts:
        files = _files(G, hints)
        loaded = assemble(files, hints, None, None)
        doubts += [
            own
            for own in loaded.doubts
            if not ("layers" in named and own.endswith(TO_KEEP_RELATIONS))
        ]
        for option, name in named.items():
            with naming(files[0][0]):
                optional = option == "weight" and name == "weight"
                options[option] = (
                    name if optional else attribute_named(files[0][1], name, f"--{option}")
                )
    return _as_given(G, loaded, loaded.layers), kept_hints(files[0][1], hints)


def _as_given(G: Any, loaded: Loaded, graphs: list[nx.Graph]) -> Any:
    """Return a list for a list of tables, and layers by name for a file that has its own."""
    if isinstance(G, list | tuple):
        return graphs
    return dict(zip(loaded.titles, graphs, strict=True)) if loaded.files[0].layers else graphs[0]


def kept_hints(file: Contents, hints: Hints) -> dict[str, Any]:
    """Return what a model must remember to read more rows of this table."""
    found = {name: getattr(hints, name) for name in _KEPT} | file.settled
    return {name: value for name, value in found.items() if value is not None}


def later_table(G: Any, nodes: Nodes, schema: Schema, directed: bool, sided: bool) -> Any:
    used = schema.weight, schema.time, schema.layer_attribute
    reserved = tuple(str(name) for name in used if not isinstance(name, bool | None))
    hints = later_hints(Hints(reserved=reserved), schema, directed, sided)
    with in_python():
        loaded = assemble(_files(G, hints), hints, None, None)
    return _as_given(G, loaded, as_in_model(loaded.layers, nodes, schema))


def later_hints(given: Hints, schema: Schema, directed: bool, sided: bool) -> Hints:
    """Return the `given` hints, with what they leave open settled as it was in the fit."""
    kept = {"columns": schema.headers or None} | dict(schema.hints)
    known = vars(checked_hints(kept)) | {
        "directed": directed,
        "bipartite": sided if schema.headers or schema.hints else None,
    }
    unsettled: dict[str, Any] = {n: own for n, own in known.items() if getattr(given, n) is None}
    return replace(given, **unsettled)


def as_in_model(graphs: list[nx.Graph], nodes: Nodes, schema: Schema) -> list[nx.Graph]:
    """Name each node as the model does: with or without its side, as a number or as text."""
    labels, first = Labels(nodes.labels), graphs[0]
    titled = len(first) > 0 and all(map(is_sided, first)) and not all(map(nodes.has, first))
    types = {type(node[1] if labels.titles else node) for node in nodes.labels}  # type: ignore[index]
    flipped = bool(labels.titles) and labels.titles == list(schema.headers)[::-1]

    def own(node: Any) -> Hashable:
        side, label = first.nodes[node].get("bipartite") == 1, node[1] if titled else node
        if nodes.has(node):
            return node
        if (found := labels.find(str(label), side != flipped)) is not None:
            return found
        label = str(label) if types == {str} else label
        return labels.new(
            int(label) if types == {int} and str(label).isdecimal() else label, side != flipped
        )

    names = {node: own(node) for node in first}
    if all(old == new for old, new in names.items()):
        return graphs
    return [nx.relabel_nodes(each, names) for each in graphs]


def _files(G: Any, hints: Hints) -> list[tuple[str, Contents]]:
    return [
        (name_of(each), read_contents(each, hints))
        for each in (G if isinstance(G, list | tuple) else [G])
    ]
