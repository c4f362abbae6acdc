"""Where the command's model comes from: a new fit, a saved file, or a saved file and an update."""

from argparse import Namespace
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import Any, NamedTuple

import networkx as nx

from nx_netma import storage
from nx_netma.api import fit_job
from nx_netma.display.tables import describe
from nx_netma.inputs import Schema
from nx_netma.inputs.files.contents import Hints
from nx_netma.inputs.files.graphs import LoadedLayers
from nx_netma.inputs.files.rereading import (
    columns_named_by,
    kept_hints,
    later_hints,
    relabel_as_in_model,
)
from nx_netma.options import prepare, workers_for
from nx_netma.prediction import FittedModel

from .arguments import ending_of
from .inputs import hints_of, read_inputs
from .parser import GRAPH_ENDINGS


class ModelSource(NamedTuple):
    """A way to get the model, and what is needed to check a question before that."""

    get_model: Callable[[], FittedModel]
    """It may take as long as a fit."""
    loaded: LoadedLayers
    """The graphs in which nodes are looked up, and which an annotated graph is a copy of."""
    layer_names: tuple[str, ...]
    kind_names: tuple[Hashable, ...]
    notes: list[str]
    """How the input was understood, for the user to check."""


def model_source(arguments: Namespace) -> ModelSource:
    if arguments.update:
        return _updated_model(arguments)
    if arguments.load:
        return _saved_model(arguments)
    return _new_fit(arguments)


def _new_fit(arguments: Namespace) -> ModelSource:
    hints = hints_of(arguments)
    inputs = read_inputs(arguments, hints)
    loaded = inputs.loaded
    prepared = prepare(inputs.graphs, inputs.options)
    # The model remembers how its file was read, so that an update reads the next one alike.
    schema = replace(prepared.schema, hints=kept_hints(loaded.files[0], hints))
    job = replace(prepared, schema=schema)
    if arguments.snapshots:
        # The model has a single layer, whose predictions are written into the last snapshot.
        loaded = replace(loaded, layers=loaded.layers[-1:], files=loaded.files[-1:])
    return ModelSource(
        get_model=lambda: fit_job(job),
        loaded=loaded,
        layer_names=schema.layers,
        kind_names=job.network.kinds.names,
        notes=inputs.notes,
    )


def _saved_model(arguments: Namespace) -> ModelSource:
    fitted = _load(arguments)
    note = f"{arguments.load}: NetMA model of {describe(fitted.network)}"
    return _source_of(fitted, _graphs_from_model(fitted, arguments.output), [note])


def _updated_model(arguments: Namespace) -> ModelSource:
    saved = _load(arguments)
    inputs = read_inputs(arguments, _hints_for_update(arguments, saved))
    graphs = relabel_as_in_model(inputs.loaded.layers, saved.nodes, saved.schema)
    loaded = replace(inputs.loaded, layers=graphs)
    fitted = saved.updated(
        _graphs_for_update(loaded, saved.schema),
        append=arguments.append,
        features=inputs.options["features"],
        kinds=arguments.kinds,
    )
    # The graphs that were read have attributes, so they are preferred if they lack nothing.
    if arguments.append or not _has_every_layer_in_order(loaded, saved.schema):
        loaded = _graphs_from_model(fitted, arguments.output)
    return _source_of(fitted, loaded, inputs.notes)


def _load(arguments: Namespace) -> FittedModel:
    progress = False if arguments.quiet else None
    workers = workers_for(arguments.jobs, progress)
    return replace(storage.load(arguments.load), workers=workers)


def _source_of(fitted: FittedModel, loaded: LoadedLayers, notes: list[str]) -> ModelSource:
    return ModelSource(
        get_model=lambda: fitted,
        loaded=loaded,
        layer_names=fitted.schema.layers,
        kind_names=fitted.network.kinds.names,
        notes=notes,
    )


def _hints_for_update(arguments: Namespace, saved: FittedModel) -> Hints:
    """Return the hints of the flags, with whatever they leave open settled as in the fit."""
    schema = saved.schema
    hints = replace(hints_of(arguments), reserved=columns_named_by(schema.weight, schema.time))
    space = saved.network.space
    return later_hints(hints, schema, directed=space.directed, two_sided=space.side is not None)


def _graphs_for_update(loaded: LoadedLayers, schema: Schema) -> Any:
    """Return the graphs in the form that `updated` takes: by name, as a single one, or in order."""
    if _titles_name_layers(loaded, schema):
        return dict(zip(loaded.titles, loaded.layers, strict=True))
    if schema.layer_attribute is not None and len(loaded.layers) == 1:
        return loaded.layers[0]  # Its links say which layer they belong to.
    return loaded.layers


def _titles_name_layers(loaded: LoadedLayers, schema: Schema) -> bool:
    """Whether each graph has the title of one of the model's layers."""
    are_snapshots = schema.time is True
    return not are_snapshots and set(loaded.titles) <= set(schema.layers)


def _has_every_layer_in_order(loaded: LoadedLayers, schema: Schema) -> bool:
    if _titles_name_layers(loaded, schema):
        return tuple(loaded.titles) == schema.layers
    return len(loaded.layers) == len(schema.layers)


def _graphs_from_model(fitted: FittedModel, output: str | None) -> LoadedLayers:
    """Return a model's network as graphs, as if they had been read.

    Only an `output` that is a graph file needs all layers and their links. For any other, one graph
    with just the nodes will do.
    """
    layer_names = fitted.schema.layers
    if ending_of(output) in GRAPH_ENDINGS:
        graphs = [_graph_with_links(fitted, layer) for layer in range(len(layer_names))]
    else:
        graphs = [_graph_without_links(fitted, layer=0)]
    return LoadedLayers(
        layers=graphs, files=[], titles=list(layer_names), notes=[], node_table_columns=[]
    )


def _graph_without_links(fitted: FittedModel, layer: int) -> nx.Graph:
    graph_type = nx.DiGraph if fitted.network.is_directed(layer) else nx.Graph
    return nx.empty_graph(fitted.nodes.labels, graph_type)


def _graph_with_links(fitted: FittedModel, layer: int) -> nx.Graph:
    G = _graph_without_links(fitted, layer)
    labels = fitted.nodes.labels
    rows, cols = fitted.network.links(layer)
    pairs = zip(rows.tolist(), cols.tolist(), strict=True)
    G.add_edges_from((labels[row], labels[col]) for row, col in pairs)
    return G
