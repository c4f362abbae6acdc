import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_array_equal
from sklearn.metrics import average_precision_score

import nx_netma as nm
from nx_netma.inference import metrics
from tests.cases import Fixed, Spy, cases


def test_the_report_has_every_method_and_metric(miserables):
    report = nm.evaluate(miserables, repeats=3)
    ranking = ["auroc", "aupr", "precision_at_k", "recall_at_10"]
    assert {method: list(own) for method, own in report.scores.items()} == {
        **{method: [*ranking, "log_likelihood", "mse"] for method in ("netma", "ecv", "equal")},
        "resource_allocation": ranking,
        "preferential_attachment": ranking,
        "ease": ranking,
    }
    aupr = {method: own["aupr"] for method, own in report.scores.items()}
    assert len(set(aupr["netma"])) == 3
    assert (
        aupr["netma"].mean()
        > aupr["resource_allocation"].mean()
        > aupr["preferential_attachment"].mean()
    )
    assert f"{aupr['netma'].mean():.3f} ({aupr['netma'].std(ddof=1) / 3**0.5:.3f})" in str(report)


def hidden_from(spy):
    """The pairs that were asked about, that the user knew, and that the fit did not observe."""
    network, asked = spy.fits[0]
    return [
        (t, u, v)
        for t, u, v in dict.fromkeys(asked)
        if not network.observed([u], [v], t)[0] and not network.missing[t][u, v]
    ]


@settings(max_examples=10)
@given(cases(min_nodes=12))
@pytest.mark.filterwarnings("ignore:.*ranking scores are NaN")
def test_hidden_pairs_are_observed_ones_that_no_fit_saw(case):
    spy = Spy()
    nm.evaluate(
        case.layers, holdout=0.3, repeats=1, folds=2, candidates=[spy], n_jobs=1, **case.options
    )
    folds = spy.fits[1:]
    hidden = hidden_from(spy)
    assert len(folds) == 2
    assert hidden
    for layer, u, v in hidden:
        assert not any(network.layers[layer][u, v] for network, _ in spy.fits)
        assert not any((layer, u, v) in asked for _, asked in folds)


def test_the_baselines_are_those_of_networkx(miserables):
    G, spy = nx.convert_node_labels_to_integers(miserables), Spy()
    report = nm.evaluate(G, holdout=0.2, repeats=1, candidates=[spy], n_jobs=1)
    hidden = [(u, v) for _, u, v in hidden_from(spy)]
    assert len(hidden) == pytest.approx(0.2 * 77 * 76 / 2, rel=0.03)
    linked, training = np.array([G.has_edge(*p) for p in hidden]), nx.restricted_view(G, [], hidden)
    for method, predictor in [
        ("resource_allocation", nx.resource_allocation_index),
        ("preferential_attachment", nx.preferential_attachment),
    ]:
        scores = np.array([score for *_, score in predictor(training, hidden)])
        expected = np.mean(np.sign(scores[linked, None] - scores[~linked])) / 2 + 0.5
        assert report.scores[method]["auroc"][0] == pytest.approx(expected, abs=1e-3)


def test_options_do_not_change_which_pairs_are_hidden(miserables):
    first, second = (nm.evaluate(miserables, repeats=2, dimensions=1, folds=k) for k in (2, 3))
    assert_array_equal(*(r.scores["resource_allocation"]["aupr"] for r in (first, second)))


def test_no_hidden_link_gives_nan_and_one_warning():
    with pytest.warns(UserWarning, match="no link") as caught:
        report = nm.evaluate(nx.empty_graph(12), repeats=3, dimensions=1)
    assert len(caught) == 1
    assert np.isnan(report.scores["netma"]["aupr"]).all()
    assert (report.scores["netma"]["mse"] < 0.01).all()


def test_a_sample_of_the_hidden_pairs_gives_the_same_scores(budget):
    G = nx.powerlaw_cluster_graph(1200, 8, 0.5, seed=0)
    A = nx.to_numpy_array(G)
    options = {
        "holdout": 0.3,
        "repeats": 1,
        "candidates": [Fixed("walks", np.tanh(A @ A / 30) + 1e-3)],
    }
    exact = nm.evaluate(G, **options).scores["netma"]
    budget(tested_pairs=600_000)
    sampled = nm.evaluate(G, **options).scores["netma"]
    for metric in exact:
        assert sampled[metric] == pytest.approx(exact[metric], rel=0.06)
        assert sampled[metric] != exact[metric] or metric == "recall_at_10"


@pytest.mark.parametrize(
    "options", [{"holdout": 0}, {"holdout": 1}, {"holdout": "a"}, {"repeats": 0}]
)
def test_bad_arguments_are_refused(no_fitting, miserables, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        nm.evaluate(miserables, **options)


def test_metrics_on_a_case_to_check_on_paper():
    linked, scores = np.array([True, False, True, False]), np.array([0.9, 0.5, 0.5, 0.1])
    assert metrics.ranking(linked, scores, np.ones(4)) == pytest.approx(
        {"auroc": 3.5 / 4, "aupr": (1 + 2 / 3) / 2, "precision_at_k": 1.5 / 2}
    )
    assert metrics.accuracy(linked, scores, np.ones(4)) == pytest.approx(
        {"log_likelihood": np.log(0.9 * 0.5) / 2, "mse": 0.52 / 4}
    )


def test_recall_and_ranks_on_paper():
    linked, scores = np.array([True, False, True, False]), np.array([[0.9, 0.5, 0.5, 0.1]])
    assert metrics.recall(linked, scores, 2) == pytest.approx([0.75])
    spans = np.array([[0, 2], [2, 4]])
    assert metrics.ranks(np.array([0.5, 0.2, 0.5, 0.1, 0.9, 0.3]), spans).tolist() == [1.5, 3]


def test_given_links_are_removed_and_scored_against_all_unlinked_pairs(miserables):
    G = nx.convert_node_labels_to_integers(miserables)
    test = list(G.edges)[::9]
    scores, H = nm.evaluate(G, test=test, dimensions=2).scores, nx.restricted_view(G, [], test)
    A, pairs = nx.to_numpy_array(H, weight=None), np.array(list(nx.non_edges(H)))
    P = np.linalg.inv(A @ A + 2 * A.sum() / len(A) * np.eye(len(A)))
    ease = -A @ P / P.diagonal()
    ease, linked = ease + ease.T, [G.has_edge(*pair) for pair in pairs]
    expected = average_precision_score(linked, ease[tuple(pairs.T)])
    assert scores["ease"]["aupr"] == pytest.approx([expected], abs=2e-3)

    recalls = []
    for u in np.unique(test):
        others = [v for v in G if v != u and not H.has_edge(u, v)]
        best = sorted(others, key=lambda v: -ease[u, v])[:10]
        recalls.append(sum(G.has_edge(u, v) for v in best) / (G.degree[u] - H.degree[u]))
    assert scores["ease"]["recall_at_10"] == pytest.approx([np.mean(recalls)], abs=0.02)


@pytest.mark.parametrize("form", [list, np.array])
def test_negatives_may_be_one_list_or_one_for_each_link(form):
    G, P = nx.cycle_graph(8), np.add.outer(np.arange(8), np.arange(8)) / 20
    options = {"test": [(0, 1), (4, 5)], "candidates": [Fixed("sum", P)]}
    shared = nm.evaluate(G, negatives=form([(0, 2), (2, 7), (5, 7)]), **options)
    assert shared.scores["netma"]["mrr"] == pytest.approx([(1 / 4 + 1 / 2.5) / 2])
    own = nm.evaluate(G, negatives=form([[(0, 2), (0, 3)], [(0, 2), (5, 7)]]), **options)
    assert own.scores["netma"]["mrr"] == pytest.approx([(1 / 3 + 1 / 2) / 2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"negatives": [(0, 2)]}, "needs test"),
        ({"test": []}, "test is empty"),
        ({"test": [(1, 1)]}, "cannot be linked"),
        ({"test": [(0, 1)], "missing": [(0, 1)]}, "both test and missing"),
        ({"test": [(0, 1)], "negatives": [[(0, 2)], [(0, 3)]]}, "2 lists for 1 test"),
        ({"test": nx.cycle_graph(8).edges}, "every link"),
    ],
)
def test_a_bad_test_is_refused(no_fitting, options, message):
    with pytest.raises(ValueError, match=message):
        nm.evaluate(nx.cycle_graph(8), **options)
