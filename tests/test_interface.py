"""What an editor and a type checker show of the public calls."""

import inspect
import re
from pathlib import Path
from typing import get_type_hints

import networkx as nx
import pytest

import nx_netma as nm
from nx_netma.options import DEFAULTS, Options

ROOT = Path(__file__).parents[1]

PROGRAM = """\
import numpy as np
import nx_netma as nm
A = np.eye(3)
reveal_type(nm.link_prediction(A))
reveal_type(nm.link_prediction([A, A]))
reveal_type(nm.link_prediction({"likes": A}))
reveal_type(nm.link_prediction("triples.csv", layers="relation"))
sorted(nm.fit(A, weighting="ecv", estimator="paper").reweight("equal").nodes)
nm.fit(A, weighting="ecvv")
nm.link_prediction(A, weighting="ecvv")
nm.evaluate(A, estimator="papers")
nm.fit(A).reweight("ecvv")
nm.fit(A, fold=3)
"""


def test_fit_spells_out_the_options_and_defaults_that_the_other_calls_take():
    _, *parameters = inspect.signature(nm.fit).parameters.values()
    annotations = {parameter.name: parameter.annotation for parameter in parameters}
    defaults = {parameter.name: parameter.default for parameter in parameters}
    assert annotations == get_type_hints(Options)
    assert defaults == dict.fromkeys(annotations) | DEFAULTS


def test_fit_hands_every_option_on(monkeypatch):
    given = {name: f"the value of {name}" for name in Options.__annotations__}
    received = {}
    monkeypatch.setattr("nx_netma.api.prepare", lambda G, options: received.update(options))
    monkeypatch.setattr("nx_netma.api.fit_job", lambda job: None)
    monkeypatch.setattr("nx_netma.api.Model", lambda fitted: None)
    nm.fit(G=nx.path_graph(3), **given)
    assert received == given


@pytest.mark.parametrize("call", [nm.fit, nm.link_prediction, nm.annotate, nm.evaluate])
def test_a_misspelled_option_is_answered_with_the_list_of_options(call, no_fitting):
    with pytest.raises(TypeError, match=r"unknown option 'fold'; the options are .*folds"):
        call(nx.path_graph(3), fold=3)


def test_mypy_knows_the_results_and_refuses_misspelled_words(monkeypatch, tmp_path):
    mypy = pytest.importorskip("mypy.api")
    monkeypatch.chdir(ROOT)  # There it finds its settings, and the cache of the run before.
    program = tmp_path / "program.py"
    program.write_text(PROGRAM)
    report, _, _ = mypy.run([str(program)])
    lines = report.replace("builtins.", "").replace("typing.", "").splitlines()
    revealed = [line.split('"')[1] for line in lines if "Revealed type" in line]
    refused = set(map(int, re.findall(r":(\d+): error:", report)))
    triples = "Iterator[tuple[Any, Any, float]]"
    assert revealed == [triples, f"list[{triples}]", *2 * [f"dict[str, {triples}]"]]
    assert refused == {9, 10, 11, 12, 13}
