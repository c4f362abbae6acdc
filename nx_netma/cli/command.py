"""What the command does: read, fit or load, predict, write."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from nx_netma import storage
from nx_netma.api import fit_job
from nx_netma.display.labels import Labels
from nx_netma.display.tables import TextTable, describe
from nx_netma.inference.metrics import mean_and_error
from nx_netma.inputs.files.graphs import Loaded
from nx_netma.inputs.files.rereading import as_in_model, kept_hints, later_hints
from nx_netma.inputs.files.side_files import read_pairs
from nx_netma.model import Model
from nx_netma.options import prepare, workers_for
from nx_netma.prediction import FittedModel, Triple
from nx_netma.report import write_report
from nx_netma.runtime.notices import when_compiling
from nx_netma.summary import forecast_in_words

from .graph_files import write_graph
from .inputs import hints_of, read_inputs
from .outputs import write_picture, write_summary, write_table
from .parser import GRAPH_OUTPUTS, REPORT
from .questions import Question, layer_named

Tell = Callable[[str], None]


def run(arguments: Namespace, tell: Tell) -> None:
    """Whatever can be refused is refused before anything is told or fitted."""
    if arguments.plot:
        from nx_netma.plot.canvas import require_matplotlib

        require_matplotlib()
    announce = cache(lambda: tell("compiling for this processor, which only a first run does"))
    (_evaluate if arguments.evaluate else _predict)(arguments, tell, when_compiling(announce))


def _evaluate(arguments: Namespace, tell: Tell, working: Any) -> None:
    from nx_netma.evaluation.holdout import evaluate, table_of

    hints = hints_of(arguments)
    inputs = read_inputs(arguments, hints)
    test, negatives = (
        read_pairs(path, hints, Labels(inputs.loaded.layers[0])) if path else None
        for path in (arguments.test, arguments.negatives)
    )
    names = prepare(inputs.graphs, inputs.options).schema.layers  # With its refusals.
    layer = None if arguments.layer is None else layer_named(arguments.layer, names)
    for note in inputs.notes:
        tell(note)
    with working:
        report = evaluate(
            inputs.graphs, test=test, negatives=negatives, layer=layer, **inputs.options
        )
    if arguments.plot:
        from nx_netma.plot.figures import evaluation_figure

        write_picture(evaluation_figure(report), arguments.plot)
    rows = [
        [method, metric, *(f"{number:.4g}" for number in mean_and_error(values))]
        for method, scores in report.scores.items()
        for metric, values in scores.items()
    ]
    tidy = TextTable("", ["method", "metric", "mean", "standard_error"], rows)
    for_reading = arguments.output is None and sys.stdout.isatty()
    write_table([table_of(report) if for_reading else tidy], arguments.output)


class _Source(NamedTuple):
    """How to get the model, with what can be known before."""

    fitted: Callable[[], FittedModel]
    graphs: Loaded
    layers: tuple[str, ...]
    kinds: tuple[Any, ...]
    notes: list[str]


def _predict(arguments: Namespace, tell: Tell, working: Any) -> None:
    source = (_updating if arguments.update else _loading if arguments.load else _fitting)(
        arguments
    )
    question = Question(arguments, source.graphs.layers[0], source.layers, source.kinds)
    for note in source.notes:
        tell(note)
    with working:
        fitted = source.fitted()
        for line in forecast_in_words(fitted) if not (arguments.summary or arguments.quiet) else ():
            tell(line)
        summary = Model(fitted).summary() if arguments.summary else None
        if arguments.save:
            storage.save(arguments.save, fitted)
        if summary is None:
            _write(arguments, fitted, source.graphs, question, tell)
        else:
            write_summary(summary, arguments.output, arguments.plot)


def _fitting(arguments: Namespace) -> _Source:
    hints = hints_of(arguments)
    inputs = read_inputs(arguments, hints)
    job, loaded = prepare(inputs.graphs, inputs.options), inputs.loaded
    job = replace(job, schema=replace(job.schema, hints=kept_hints(loaded.files[0], hints)))
    if arguments.snapshots:
        loaded = replace(loaded, layers=loaded.layers[-1:], files=loaded.files[-1:])
    return _Source(
        lambda: fit_job(job), loaded, job.schema.layers, job.network.kinds.names, inputs.notes
    )


def _loading(arguments: Namespace) -> _Source:
    fitted = _saved(arguments)
    return _of_model(
        arguments, fitted, [f"{arguments.load}: NetMA model of {describe(fitted.network)}"]
    )


def _of_model(arguments: Namespace, fitted: FittedModel, notes: list[str]) -> _Source:
    network, names, graphs = fitted.network, fitted.schema.layers, []
    for layer in range(len(names) if _ending(arguments) in GRAPH_OUTPUTS else 1):
        kind = nx.DiGraph if network.is_directed(layer) else nx.Graph
        graphs.append(nx.empty_graph(fitted.nodes.labels, kind))
        if _ending(arguments) in GRAPH_OUTPUTS:
            rows, cols = network.links(layer)
            graphs[-1].add_edges_from(
                link[:2] for link in fitted.nodes.triples(rows, cols, rows * 0.0)
            )
    return _Source(
        lambda: fitted, Loaded(graphs, [], list(names), [], []), names, network.kinds.names, notes
    )


def _updating(arguments: Namespace) -> _Source:
    old = _saved(arguments)
    space, schema = old.network.space, old.schema
    used = tuple(
        str(name) for name in (schema.weight, schema.time) if not isinstance(name, bool | None)
    )
    hints = later_hints(
        replace(hints_of(arguments), reserved=used), schema, space.directed, space.side is not None
    )
    inputs = read_inputs(arguments, hints)
    graphs = inputs.loaded.layers[:] = as_in_model(inputs.loaded.layers, old.nodes, schema)
    named = schema.time is not True and set(inputs.loaded.titles) <= set(schema.layers)
    G = dict(zip(inputs.loaded.titles, graphs, strict=True)) if named else graphs
    fitted = old.updated(
        graphs[0] if schema.layer_attribute is not None and len(graphs) == 1 and not named else G,
        append=arguments.append,
        features=inputs.options["features"],
        kinds=arguments.kinds,
    )
    source = _of_model(arguments, fitted, inputs.notes)
    whole = not arguments.append and tuple(inputs.loaded.titles if named else ()) in (
        schema.layers,
        (),
    )
    return (
        source._replace(graphs=inputs.loaded)
        if whole and len(graphs) == len(schema.layers)
        else source
    )


def _saved(arguments: Namespace) -> FittedModel:
    workers = workers_for(arguments.jobs, False if arguments.quiet else None)
    return replace(storage.load(arguments.load), workers=workers)


def _ending(arguments: Namespace) -> str:
    return Path(arguments.output or "").suffix.lower()


def _write(
    arguments: Namespace, fitted: FittedModel, loaded: Loaded, question: Question, tell: Tell
) -> None:
    ending, names = _ending(arguments), fitted.schema.layers
    layers = question.layers if arguments.plot or ending != REPORT else []
    found: dict[int, Iterable[Triple]] = {layer: question.answer(fitted, layer) for layer in layers}
    if arguments.plot:
        from nx_netma.plot.figures import model_figure

        found |= (lists := {layer: list(links) for layer, links in found.items()})
        write_picture(
            model_figure(fitted, lists, loaded.titles if len(names) == 1 else names), arguments.plot
        )
    if ending == REPORT:
        write_report(fitted, arguments.output)
    elif ending in GRAPH_OUTPUTS:
        annotate = Model(fitted).annotate
        graphs = {t: annotate(loaded.layers[t], links, layer=t) for t, links in found.items()}
        write_graph(graphs, loaded, arguments.output, tell)
    else:
        plain = all(str(name).isascii() for name in (*fitted.nodes.labels, *names))
        write_table(
            question.tables(fitted, found), arguments.output, plain=plain and not arguments.explain
        )
