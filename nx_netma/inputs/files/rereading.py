"""Tables that `fit` and `updated` are given in the place of graphs.

Detection may decide otherwise on a few new rows than it did on the whole table. So a model keeps
the hints that its first table settled, later tables are read with those, and their nodes are
renamed to the model's.
"""

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import networkx as nx

from nx_netma.display.labels import Labels, is_sided
from nx_netma.inputs import Nodes, Schema

from .contents import FileContents, Hints
from .dispatch import errors_naming
from .graphs import LoadedLayers, attribute_named, load_network
from .keyword_hints import checked_hints, messages_with_keywords
from .sources.archives import name_of
from .tables.doubts import TO_KEEP_RELATIONS

_COLUMN_OPTIONS = ("weight", "time", "layers")
"""The options of `fit` that may name a column."""

_KEPT_HINTS = ("columns", "dates", "encoding", "linked", "format", "layers")
"""The user's hints that a model keeps for later tables."""


def read_first_table(G: Any, options: dict[str, Any]) -> tuple[Any, dict[str, Any]]:
    """Return the graph in the table or tables `G`, and the hints with which to read later ones.

    An option may give its column in any letter case or by number. It is replaced, in `options`, by
    the name of the edge attribute that the column became.
    """
    columns = {
        option: str(options[option]) for option in _COLUMN_OPTIONS if _is_name(options[option])
    }
    bipartite = False if options["bipartite"] is False else None
    hints = Hints(reserved=tuple(columns.values()), bipartite=bipartite)
    sources = _sources_in(G)

    with messages_with_keywords() as doubts:
        loaded = load_network(sources, hints, nodes=None, missing=None)
        first_file = loaded.files[0]
        for doubt in loaded.doubts:
            is_settled = "layers" in columns and doubt.endswith(TO_KEEP_RELATIONS)
            if not is_settled:
                doubts.append(doubt)
        with errors_naming(name_of(sources[0])):
            for option, column in columns.items():
                options[option] = _attribute_for(option, column, first_file)

    return _shaped_like(G, loaded.layers, loaded), kept_hints(first_file, hints)


def read_later_table(
    G: Any, nodes: Nodes, schema: Schema, *, directed: bool, two_sided: bool
) -> Any:
    """Return the graph in the table or tables `G`, read as the model's first table was."""
    reserved = columns_named_by(schema.weight, schema.time, schema.layer_attribute)
    hints = later_hints(Hints(reserved=reserved), schema, directed=directed, two_sided=two_sided)
    with messages_with_keywords():
        loaded = load_network(_sources_in(G), hints, nodes=None, missing=None)
    return _shaped_like(G, relabel_as_in_model(loaded.layers, nodes, schema), loaded)


def kept_hints(file: FileContents, hints: Hints) -> dict[str, Any]:
    """Return the hints that a model must keep to read more rows of this table."""
    given = {name: getattr(hints, name) for name in _KEPT_HINTS}
    kept = given | file.settled_hints
    return {name: value for name, value in kept.items() if value is not None}


def later_hints(given: Hints, schema: Schema, *, directed: bool, two_sided: bool) -> Hints:
    """Return the `given` hints, with what they leave open settled as it was in the fit.

    `directed` and `two_sided` say whether the model's network is directed and has two sides.
    """
    kept = {"columns": schema.headers or None} | dict(schema.hints)
    was_table = bool(schema.headers or schema.hints)
    of_fit = replace(
        checked_hints(kept), directed=directed, bipartite=two_sided if was_table else None
    )
    left_open = {
        name: value for name, value in vars(of_fit).items() if getattr(given, name) is None
    }
    return replace(given, **left_open)


def relabel_as_in_model(graphs: list[nx.Graph], nodes: Nodes, schema: Schema) -> list[nx.Graph]:
    """Return layers on the same nodes, with each node named as the model names it.

    The node that a model calls ``("user", 7)`` may be ``7`` or ``"7"`` in a later table, and the
    other way round.
    """
    names = _names_in_model(graphs[0], nodes, schema)
    if all(old == new for old, new in names.items()):
        return graphs
    return [nx.relabel_nodes(G, names) for G in graphs]


def _names_in_model(G: nx.Graph, nodes: Nodes, schema: Schema) -> dict[Hashable, Hashable]:
    """Return the model's name for each node of `G`. A new node is named like the model's others."""
    known = Labels(nodes.labels)
    label_types = _label_types(nodes, titled=bool(known.titles))
    has_other_titles = all(map(is_sided, G)) and not all(map(nodes.has, G))
    sides_are_swapped = bool(known.titles) and known.titles == list(schema.headers)[::-1]

    names: dict[Hashable, Hashable] = {}
    for node, attributes in G.nodes(data=True):
        if nodes.has(node):
            names[node] = node
            continue
        label = node
        if has_other_titles:
            _, label = node
        side = 1 if attributes.get("bipartite") == 1 else 0
        if sides_are_swapped:
            side = 1 - side
        name = known.find(str(label), side)
        if name is None:
            name = known.new(_converted(label, label_types), side)
        names[node] = name
    return names


def _label_types(nodes: Nodes, *, titled: bool) -> set[type]:
    """Return the types of the model's labels. A `titled` node is (its side's title, its label)."""
    labels: Any = nodes.labels
    if titled:
        return {type(label) for _, label in labels}
    return {type(label) for label in labels}


def _converted(label: Any, label_types: set[type]) -> Hashable:
    """Return a new label as text or as an integer, if all the model's labels are of that type."""
    if label_types == {str}:
        return str(label)
    if label_types == {int} and str(label).isdecimal():
        return int(label)
    return label


def columns_named_by(*option_values: object) -> tuple[str, ...]:
    """Return as text those of the options' values that name a column."""
    return tuple(str(value) for value in option_values if _is_name(value))


def _is_name(option_value: object) -> bool:
    """Return whether the value of an option names a column, as True, False and None do not."""
    return not isinstance(option_value, bool | None)


def _attribute_for(option: str, column: str, file: FileContents) -> str:
    """Return the edge attribute that an option means by `column`."""
    if option == "weight" and column == "weight":
        return column  # It need not exist, since repeated rows add up without a column.
    return attribute_named(file, column, f"--{option}")


def _sources_in(G: Any) -> list[Any]:
    return list(G) if isinstance(G, list | tuple) else [G]


def _shaped_like(G: Any, graphs: list[nx.Graph], loaded: LoadedLayers) -> Any:
    """Return a list for a list of tables, a dict for a file with layers, and else one graph."""
    if isinstance(G, list | tuple):
        return graphs
    if loaded.files[0].layer_attribute:
        return dict(zip(loaded.titles, graphs, strict=True))
    return graphs[0]
