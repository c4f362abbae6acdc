from datetime import UTC, datetime, timedelta, timezone

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal

import nx_netma as nm
from nx_netma.inputs import read_for_fit
from nx_netma.network.windows import windows
from nx_netma.signals import signals_for
from nx_netma.specification import Specification
from tests.cases import Spy, features_of, log, matrices, rich_cases

START = datetime(2024, 3, 1)
SMALL = log(n=15, count=300)


def retimed(G, change):
    H = G.copy()
    for *_, data in H.edges(data=True):
        data["t"] = change(data["t"])
    return H


@pytest.fixture(scope="module")
def expected():
    return nm.fit(SMALL, time="t", horizon=20, folds=2).probability_matrix()


@pytest.mark.parametrize(
    ("change", "horizon"),
    [
        (lambda t: t * 0.1 + 1e6, 2),
        (lambda t: t + 1_700_000_000 * 10**9, 20),
        (str, 20),
        (lambda t: START + timedelta(hours=t), timedelta(hours=20)),
        (lambda t: START.date() + timedelta(days=t), timedelta(days=20)),
        (
            lambda t: np.datetime64("2024-03-01", "ns") + np.timedelta64(t, "m"),
            np.timedelta64(20, "m"),
        ),
        (lambda t: f"{START + timedelta(days=t):%Y-%m-%d}", timedelta(days=20)),
        (
            lambda t: (
                (START.replace(tzinfo=UTC) + timedelta(hours=t))
                .astimezone(timezone(timedelta(hours=t % 9)))
                .isoformat()
            ),
            timedelta(hours=20),
        ),
    ],
)
def test_neither_the_unit_nor_the_origin_nor_the_type_of_times_matters(expected, change, horizon):
    model = nm.fit(retimed(SMALL, change), time="t", horizon=horizon, folds=2)
    assert_allclose(model.probability_matrix(), expected, atol=1e-6)


def test_a_list_of_times_is_parallel_edges_and_a_total_weight_is_shared_among_them(expected):
    G = nx.empty_graph(SMALL)
    for u, v in set(SMALL.edges()):
        times = [data["t"] for data in SMALL[u][v].values()]
        G.add_edge(u, v, t=times, count=len(times), each=4)
    assert_array_equal(nm.fit(G, time="t", horizon=20, folds=2).probability_matrix(), expected)
    for name, weight in [("count", 1), ("each", 4)]:
        assert set(read_for_fit(G, time="t", weight=name).network.history.events.weights) == {
            weight
        }


@given(rich_cases(timed=True))
def test_a_backtest_sees_only_the_events_before_its_cut_and_splits_no_tie(rich):
    case, options = rich
    nm.fit(case.layers, candidates=[spy := Spy()], n_jobs=1, **options)
    (whole, _), *backtests = spy.fits
    times = whole.history.events.times
    assert backtests
    for network, _ in backtests:
        cut = network.history.events.times[-1]
        assert cut < times[-1]
        assert len(network.history) == np.sum(times <= cut)
        earlier = [G.copy() for G in case.layers]
        for G in earlier:
            for u, v, data in list(G.edges(data=True)):
                kept = [
                    (t, w)
                    for t, w in zip(data["t"], data["w"], strict=True)
                    if t - first_time(case) <= cut - times[0]
                ]
                data.update(t=[t for t, _ in kept], w=[w for _, w in kept])
                G.remove_edges_from([] if kept else [(u, v)])
        for t, G in enumerate(earlier):
            G.remove_edges_from(case.missing[t])
            weights = nx.to_numpy_array(G, range(len(G)), weight=None)
            assert_array_equal(network.layers[t].toarray(), weights)
            if network.weights:
                rows, cols = network.layers[t].nonzero()
                assert network.weights[t].tolist() == [
                    sum(G[u][v]["w"]) for u, v in zip(rows, cols, strict=True)
                ]


def first_time(case):
    links = [
        (t, pair)
        for t, G in enumerate(case.layers)
        for pair in case.observed(t)
        if G.has_edge(*pair)
    ]
    return min(min(case.layers[t].edges[pair]["t"]) for t, pair in links)


def test_later_events_change_no_feature_of_the_past():
    network = read_for_fit(SMALL, time="t", weight="w").network
    [window] = windows(network.history, 1)
    events = network.history.events
    rows, cols, weights = events.rows.copy(), events.cols.copy(), events.weights.copy()
    rows[window.start :], cols[window.start :], weights[window.start :] = 0, 1, 50
    G = nx.empty_graph(15, nx.MultiGraph)
    G.add_edges_from(
        (u, v, {"t": t, "w": w})
        for u, v, t, w in zip(rows, cols, events.times, weights, strict=True)
    )
    names, pairs = (
        [signal.name for signal in signals_for(network, Specification.of(network))],
        list(nx.complete_graph(15).edges),
    )
    first, second = (
        each.backtest(window)[0]
        for each in (network, read_for_fit(G, time="t", weight="w").network)
    )
    assert_array_equal(features_of(first, names, pairs), features_of(second, names, pairs))


@pytest.mark.slow
@given(rich_cases(timed=True))
def test_the_events_of_a_missing_pair_change_nothing(rich):
    case, options = rich
    before = matrices(nm.fit(case.layers, **options), len(case.layers))
    for G, missing in zip(case.layers, case.missing.values(), strict=True):
        G.add_edges_from(missing, t=[-5, 900], w=[7, 7])
    assert_array_equal(matrices(nm.fit(case.layers, **options), len(case.layers)), before)


def test_counts_and_activity_agree_with_the_twin():
    network = read_for_fit(SMALL, time="t").network
    events, time_scale = network.history.events, network.history.time_scale
    ages = (
        np.array([np.sum(events.times > t) + np.sum(events.times == t) / 2 for t in events.times])
        / time_scale
    )
    u, v = events.rows[-1], events.cols[-1]

    def sums(own):
        return [*(np.exp(-ages[own] / life).sum() for life in (0.08, 0.4, 2.5)), own.sum()]

    own = (events.rows == u) & (events.cols == v)
    found = features_of(network, ["pair_events"], [(u, v)])[0]
    assert_allclose(
        found, np.log(np.add([*sums(own), ages[own].min(), ages[own].max()], 0.02)), atol=1e-5
    )
    found = features_of(network, ["activity"], [(u, v)])[0]
    both = [
        np.log(np.add(sums((events.rows == end) | (events.cols == end)), 0.02)) for end in (u, v)
    ]
    assert_allclose(
        sorted([found[:4].tolist(), found[10:14].tolist()]), sorted(map(list, both)), atol=1e-5
    )


@pytest.mark.slow
def test_the_future_is_ranked_and_counted_well():
    G = log()
    scores = nm.evaluate(G, time="t", holdout=0.15).scores
    assert scores["netma"]["aupr"] > 1.3 * scores["resource_allocation"]["aupr"]
    assert scores["netma"]["aupr"] > 0.97 * max(
        scores[r]["aupr"] for r in ("recent_count", "recent_activity")
    )
    past = nx.MultiGraph(
        G.edge_subgraph((u, v, k) for u, v, k, t in G.edges(keys=True, data="t") if t <= 800)
    )
    for horizon in (30, 199):
        coming = {
            frozenset(e[:2])
            for e in G.edges(data="t")
            if 800 < e[2] <= 800 + horizon and e[0] != e[1]
        }
        model = nm.fit(past, time="t", horizon=horizon)
        assert model.probability_matrix().sum() / 2 == pytest.approx(len(coming), rel=0.3)
    assert not any(past.has_edge(u, v) for u, v, _ in model.top_k(30))


def test_a_horizon_longer_than_the_history_is_scaled_up(expected):
    with pytest.warns(UserWarning, match="long for a history"):
        model = nm.fit(SMALL, time="t", horizon=5000, folds=2)
    assert (model.probability_matrix() >= expected).all()


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([1, None, 3], {}, r"1 of 3 edges have no 't', such as \(1, 2\)"),
        ([1, np.nan, []], {}, "2 of 3 edges have no"),
        ([4, 4, 4], {}, "two or more times"),
        ([1, START, 3], {}, "all numbers or all dates"),
        (["01/02/2024", "03/02/2024", "05/02/2024"], {}, "day-first"),
        ([1, 2, 3], {"horizon": timedelta(days=1)}, "must be a number"),
        ([START, START + timedelta(1), START], {"horizon": 3}, "must be a timedelta"),
        ([1, 2, 3], {"horizon": 0}, "above 0"),
        ([1, 2, 3], {"time": None, "horizon": 2}, "horizon needs time"),
        ([1, 2, 3], {"estimator": "paper"}, "leave out estimator='paper'"),
    ],
)
def test_bad_times_are_refused(no_fitting, times, options, message):
    G = nx.Graph((u, u + 1, {"t": t}) for u, t in enumerate(times))
    with pytest.raises(ValueError, match=message):
        nm.fit(G, **{"time": "t"} | options)
