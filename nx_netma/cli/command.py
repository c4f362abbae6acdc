"""What the command does: read, fit or load, predict, write.

Whatever can be refused is refused before any note is shown and before anything is fitted. The
evaluation and the plots are imported only when they are asked for, since that takes time.
"""

from argparse import Namespace
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from functools import cache

from nx_netma import storage
from nx_netma.display.labels import Labels
from nx_netma.inputs.files.graphs import LoadedLayers
from nx_netma.inputs.files.node_files import read_pairs
from nx_netma.model import Model
from nx_netma.options import prepare
from nx_netma.prediction import FittedModel, Triple
from nx_netma.report import write_report
from nx_netma.runtime.notices import when_compiling
from nx_netma.summary import forecast_in_words

from .arguments import ending_of
from .graph_files import write_graph
from .inputs import hints_of, read_inputs
from .link_tables import LinkTable
from .model_sources import model_source
from .outputs import write_evaluation, write_picture, write_summary, write_table
from .parser import GRAPH_ENDINGS, REPORT_ENDING
from .questions import Question, layer_named

Notify = Callable[[str], None]
"""Shows the user a line that is not part of the results."""


def run(arguments: Namespace, notify: Notify) -> None:
    if arguments.plot:
        from nx_netma.plot.canvas import require_matplotlib

        require_matplotlib()
    if arguments.evaluate:
        _evaluate(arguments, notify)
    else:
        _predict(arguments, notify)


def _announcing_compilation(notify: Notify) -> AbstractContextManager[None]:
    """Return a context that explains the wait if kernels are compiled within it."""

    @cache  # Many kernels may be compiled, and only the first is announced.
    def announce() -> None:
        notify("compiling for this processor, which only a first run does")

    return when_compiling(announce)


def _evaluate(arguments: Namespace, notify: Notify) -> None:
    from nx_netma.evaluation.holdout import evaluate

    hints = hints_of(arguments)
    inputs = read_inputs(arguments, hints)
    G = inputs.loaded.layers[0]
    test = read_pairs(arguments.test, hints, Labels(G)) if arguments.test else None
    negatives = read_pairs(arguments.negatives, hints, Labels(G)) if arguments.negatives else None
    # `evaluate` prepares the graphs again, but bad input must be refused before the notes.
    layer_names = prepare(inputs.graphs, inputs.options).schema.layers
    layer = None if arguments.layer is None else layer_named(arguments.layer, layer_names)
    for note in inputs.notes:
        notify(note)
    with _announcing_compilation(notify):
        report = evaluate(
            inputs.graphs, test=test, negatives=negatives, layer=layer, **inputs.options
        )
    write_evaluation(report, table_path=arguments.output, picture_path=arguments.plot)


def _predict(arguments: Namespace, notify: Notify) -> None:
    source = model_source(arguments)
    question = Question(arguments, source.loaded.layers[0], source.layer_names, source.kind_names)
    for note in source.notes:
        notify(note)
    with _announcing_compilation(notify):
        fitted = source.get_model()
        if not arguments.summary and not arguments.quiet:
            for line in forecast_in_words(fitted):
                notify(line)
        # The summary comes first, so that the effects which it computes are saved too.
        summary = Model(fitted).summary() if arguments.summary else None
        if arguments.save:
            storage.save(arguments.save, fitted)
        if summary is None:
            _write_answers(arguments, fitted, source.loaded, question, notify)
        else:
            write_summary(summary, table_path=arguments.output, picture_path=arguments.plot)


def _write_answers(
    arguments: Namespace,
    fitted: FittedModel,
    loaded: LoadedLayers,
    question: Question,
    notify: Notify,
) -> None:
    """Write the picture, if one is asked for, and then a report, a graph or a table."""
    ending = ending_of(arguments.output)
    answers: dict[int, Iterable[Triple]] = {}
    if arguments.plot or ending != REPORT_ENDING:  # A report chooses its links itself.
        answers = {layer: question.answer(fitted, layer) for layer in question.layers}
    if arguments.plot:
        # An answer may be an iterator, and the picture must not use it up.
        listed_answers = {layer: list(links) for layer, links in answers.items()}
        answers.update(listed_answers)
        _plot_answers(fitted, listed_answers, loaded, arguments.plot)

    if ending == REPORT_ENDING:
        write_report(fitted, arguments.output)
    elif ending in GRAPH_ENDINGS:
        model = Model(fitted)
        annotated = {
            layer: model.annotate(loaded.layers[layer], links, layer=layer)
            for layer, links in answers.items()
        }
        write_graph(annotated, loaded, arguments.output, notify)
    else:
        table = LinkTable(arguments, fitted, question.labels)
        write_table(table.parts(answers), arguments.output, surely_ascii=table.is_surely_ascii())


def _plot_answers(
    fitted: FittedModel, answers: dict[int, list[Triple]], loaded: LoadedLayers, path: str
) -> None:
    from nx_netma.plot.figures import model_figure

    layer_names = fitted.schema.layers
    # The name of a single layer may be only "0", so its file gives the title.
    titles = loaded.titles if len(layer_names) == 1 else layer_names
    write_picture(model_figure(fitted, answers, titles), path)
