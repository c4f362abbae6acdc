"""What the command does: read, fit or load, predict, write."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import networkx as nx

from ..api import fit_job
from ..display.labels import Labels
from ..display.tables import Table
from ..evaluation.holdout import evaluate, table_of
from ..evaluation.metrics import mean_and_error
from ..model import Model, fitted_of, load
from ..options import prepare, workers_for
from ..prediction import Triple
from ..readers.graphs import Loaded
from ..readers.side_files import read_pairs
from ..report import write_report
from ..runtime.notices import when_compiling
from .arguments import GRAPH_OUTPUTS, REPORT
from .graph_files import write_graph
from .inputs import hints_of, read_inputs
from .outputs import write_picture, write_table
from .questions import Question

Tell = Callable[[str], None]


def run(arguments: Namespace, tell: Tell) -> None:
    """Whatever can be refused is refused before anything is told or fitted."""
    if arguments.plot:
        from ..plot.canvas import require_matplotlib

        require_matplotlib()
    announce = cache(lambda: tell("compiling for this processor, which only a first run does"))
    (_evaluate if arguments.evaluate else _predict)(arguments, tell, when_compiling(announce))


def _evaluate(arguments: Namespace, tell: Tell, working: Any) -> None:
    inputs = read_inputs(arguments)
    layers, hints = inputs.loaded.layers, hints_of(arguments)
    test, negatives = (
        read_pairs(path, hints, Labels(layers[0])) if path else None
        for path in (arguments.test, arguments.negatives)
    )
    prepare(layers, inputs.options)  # For its refusals.
    for note in inputs.notes:
        tell(note)
    with working:
        report = evaluate(layers, test=test, negatives=negatives, **inputs.options)
    if arguments.plot:
        from ..plot.figures import evaluation_figure

        write_picture(evaluation_figure(report), arguments.plot)
    rows = [
        [method, metric, *(f"{number:.4g}" for number in mean_and_error(values))]
        for method, scores in report.scores.items()
        for metric, values in scores.items()
    ]
    tidy = Table("", ["method", "metric", "mean", "standard_error"], rows)
    for_reading = arguments.output is None and sys.stdout.isatty()
    write_table([table_of(report) if for_reading else tidy], arguments.output)


def _predict(arguments: Namespace, tell: Tell, working: Any) -> None:
    make, loaded, notes = (
        _updating(arguments)
        if arguments.update
        else _loading(arguments)
        if arguments.load
        else _fitting(arguments)
    )
    question = Question(arguments, loaded.layers[0], loaded.titles)
    for note in notes:
        tell(note)
    with working:
        model = make()
        if arguments.save:
            model.save(arguments.save)
        _write(arguments, model, loaded, question, tell)


Plan = tuple[Callable[[], Model], Loaded, list[str]]
"""How to get the model, its graphs, and what to tell."""


def _fitting(arguments: Namespace) -> Plan:
    inputs = read_inputs(arguments)
    job = prepare(inputs.loaded.layers, inputs.options)
    return lambda: Model(fit_job(job)), inputs.loaded, inputs.notes


def _loading(arguments: Namespace) -> Plan:
    model = _saved(arguments)
    fitted, graphs = fitted_of(model), []
    for links in fitted.network.layers:
        graphs.append(
            nx.empty_graph(model.nodes, nx.DiGraph if fitted.network.directed else nx.Graph)
        )
        if _ending(arguments) in GRAPH_OUTPUTS:
            rows, cols = fitted.network.space.marked(links)
            graphs[-1].add_edges_from(
                link[:2] for link in fitted.nodes.triples(rows, cols, rows * 0.0)
            )
    loaded = Loaded(graphs, [], list(map(str, range(len(graphs)))), [], [])
    return lambda: model, loaded, [f"{arguments.load}: {fitted.table().title}"]


def _updating(arguments: Namespace) -> Plan:
    model = _saved(arguments)
    if arguments.directed is None:
        arguments.directed = fitted_of(model).network.directed
    inputs = read_inputs(arguments)
    G, labels = inputs.loaded.layers[0], Labels(model.nodes)
    if (known := {node: labels.find(str(node)) for node in G}) and not set(G) & set(model.nodes):
        # A model from Python may have numbers where a file has their text.
        names = {node: own for node, own in known.items() if own is not None}
        inputs.loaded.layers[:] = [nx.relabel_nodes(each, names) for each in inputs.loaded.layers]
    updated = model.updated(inputs.loaded.layers, features=inputs.options["features"])
    return lambda: updated, inputs.loaded, inputs.notes


def _saved(arguments: Namespace) -> Model:
    workers = workers_for(arguments.jobs, False if arguments.quiet else None)
    return Model(replace(fitted_of(load(arguments.load)), workers=workers))


def _ending(arguments: Namespace) -> str:
    return Path(arguments.output or "").suffix.lower()


def _write(
    arguments: Namespace, model: Model, loaded: Loaded, question: Question, tell: Tell
) -> None:
    ending = _ending(arguments)
    layers = question.layers if arguments.plot or ending != REPORT else []
    found: dict[int, Iterable[Triple]] = {layer: question.answer(model, layer) for layer in layers}
    if arguments.plot:
        from ..plot.figures import model_figure

        found |= (lists := {layer: list(links) for layer, links in found.items()})
        write_picture(model_figure(model, lists, loaded.titles), arguments.plot)
    if ending == REPORT:
        write_report(fitted_of(model), arguments.output, loaded.titles)
    elif ending in GRAPH_OUTPUTS:
        annotated = {
            t: model.annotate(loaded.layers[t], links, layer=t) for t, links in found.items()
        }
        write_graph(annotated, loaded, arguments.output, tell)
    else:
        plain = all(str(name).isascii() for name in (*model.nodes, *loaded.titles))
        write_table(
            question.tables(model, found), arguments.output, plain=plain and not arguments.explain
        )
