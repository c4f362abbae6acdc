"""What the command does: read, fit or load, predict, write."""

import sys
from argparse import Namespace
from collections.abc import Callable, Hashable
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import networkx as nx

from ..api import fit_job
from ..display.tables import Table
from ..evaluation.holdout import evaluate
from ..evaluation.metrics import mean_and_error
from ..model import Model, fitted_of, load
from ..options import prepare
from ..prediction import Triple
from ..readers import read_pairs
from .arguments import GRAPH_OUTPUTS
from .inputs import hints_of, read_inputs
from .outputs import write_graph, write_picture, write_table

Tell = Callable[[str], None]

_DEFAULT_TOP = 20


def run(arguments: Namespace, tell: Tell) -> None:
    """Whatever can be refused is refused before anything is told or fitted."""
    if arguments.plot:
        from ..plot.canvas import require_matplotlib

        require_matplotlib()
    (_evaluate if arguments.evaluate else _predict)(arguments, tell)


def _evaluate(arguments: Namespace, tell: Tell) -> None:
    inputs = read_inputs(arguments)
    prepare(inputs.layers, inputs.options)  # For its refusals.
    for note in inputs.notes:
        tell(note)
    report = evaluate(inputs.layers, **inputs.options)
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
    write_table(report._table() if for_reading else tidy, arguments.output)


def _predict(arguments: Namespace, tell: Tell) -> None:
    if arguments.load:
        model, graphs = load(arguments.load), None
        names = [str(layer) for layer in range(len(fitted_of(model).network.layers))]
        question = _Question(arguments, model.nodes, names)
        tell(f"{arguments.load}: {fitted_of(model).table().title}")
    else:
        inputs = read_inputs(arguments)
        graphs, names = inputs.layers, inputs.names
        question, job = (
            _Question(arguments, list(graphs[0]), names),
            prepare(graphs, inputs.options),
        )
        for note in inputs.notes:
            tell(note)
        model = Model(fit_job(job))
    if arguments.save:
        model.save(arguments.save)
    found = {layer: question.answer(model, layer) for layer in question.layers}
    if arguments.plot:
        from ..plot.figures import model_figure

        write_picture(model_figure(model, found, names), arguments.plot)
    if Path(arguments.output or "").suffix.lower() in GRAPH_OUTPUTS:
        annotated = {
            names[t]: model.annotate(graphs[t] if graphs else _graph_of(model, t), links, layer=t)
            for t, links in found.items()
        }
        write_graph(annotated, arguments.output)
    else:
        write_table(_links_table(found, names), arguments.output)


class _Question:
    """The links that the flags ask for, checked against the network."""

    def __init__(self, arguments: Namespace, nodes: list[Hashable], names: list[str]) -> None:
        labels = {str(node): node for node in nodes}  # A saved model's labels need not be text.
        self._top = _DEFAULT_TOP if arguments.top is None else arguments.top
        self._node = self._pairs = None
        if arguments.node is not None:
            if (label := arguments.node.strip()) not in labels:
                close = "".join(
                    f"; did you mean {c!r}?" for c in get_close_matches(label, labels, 1)
                )
                raise ValueError(f"the node {label!r} is not in the network{close}")
            self._node = labels[label]
        if arguments.pairs:
            pairs = read_pairs(arguments.pairs, hints_of(arguments), labels)
            self._pairs = [(labels[u], labels[v]) for u, v in pairs]
        if arguments.layer is not None and arguments.layer >= len(names):
            raise ValueError(
                f"--layer must lie between 0 and {len(names) - 1}, got {arguments.layer}"
            )
        self.layers = range(len(names)) if arguments.layer is None else [arguments.layer]

    def answer(self, model: Model, layer: int) -> list[Triple]:
        if self._pairs is not None:
            return list(model.predict(self._pairs, layer=layer))
        return model.top_k(self._top, node=self._node, layer=layer)


def _graph_of(model: Model, layer: int) -> Any:
    """Return the links that a loaded model was fitted on."""
    network, labels = fitted_of(model).network, model.nodes
    G = nx.empty_graph(labels, nx.DiGraph if network.directed else nx.Graph)
    rows, cols = network.space.marked(network.layers[layer])
    G.add_edges_from((labels[i], labels[j]) for i, j in zip(rows, cols, strict=True))
    return G


def _links_table(found: dict[int, list[Triple]], names: list[str]) -> Table:
    layered = len(names) > 1
    header = ["layer"] * layered + ["source", "target", "probability"]
    rows = [
        [names[layer]] * layered + [str(u), str(v), f"{p:#.4g}"]
        for layer, links in found.items()
        for u, v, p in links
    ]
    return Table("", header, rows, names=len(header) - 1)
