from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest

import nx_netma as nm


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda n: np.zeros(n + 1), "shape"),
        (lambda n: np.zeros((n, 1)), "shape"),
        (lambda n: 0.5, "shape"),
        (lambda n: np.full(n, np.nan), "NaN"),
        (lambda n: np.full(n, 1.5), r"1\.5"),
        (lambda n: np.full(n, -0.1), r"-0\.1"),
        (lambda n: ["a"] * n, "numbers"),
    ],
)
def test_a_wrong_answer_names_the_candidate(answer, message):
    mine = SimpleNamespace(name="Mine", fit=lambda *_: lambda rows, cols, layer: answer(len(rows)))
    with pytest.raises(ValueError, match=f"'Mine'.*{message}"):
        nm.fit(nx.karate_club_graph(), candidates=[nm.LatentSpace(1), mine])


def test_a_fit_that_returns_no_function_names_the_candidate():
    with pytest.raises(TypeError, match="'Mine' must return a function"):
        nm.fit(nx.path_graph(5), candidates=[SimpleNamespace(name="Mine", fit=lambda *_: None)])


def test_a_subclass_keeps_its_own_fit():
    class Half(nm.LatentSpace):
        def fit(self, network, rng):
            return lambda rows, cols, layer: np.full(len(rows), 0.5)

    model = nm.fit(nx.path_graph(9), candidates=[nm.LatentSpace(1), Half(1)])
    assert model.cv_loss["Half(1)"] == pytest.approx(0.25)
    assert isinstance(Half(1), nm.Candidate)
