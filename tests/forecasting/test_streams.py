"""Forecasts of streams whose rates are known."""

from datetime import date, timedelta

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

import nx_netma as nm
from nx_netma.cli import main
from tests.cases import Spy
from tests.planted import pairs_expected, stream, unequal_rates

pytestmark = pytest.mark.usefixtures("hasty")

FRIENDS = list(nx.karate_club_graph().edges)


def even(total):
    return dict.fromkeys(FRIENDS, total / len(FRIENDS))


def total(model):
    return model.probability_matrix().sum() / 2


@pytest.mark.parametrize("horizon", [0.4, 4, 40, 190])
def test_the_pairs_expected_are_the_truth_at_any_horizon(horizon):
    rates = unequal_rates(10)
    model = nm.fit(G := stream(rates, 0, 400), time="t", horizon=horizon)
    assert total(model) == pytest.approx(pairs_expected(rates, horizon), rel=0.15)
    truth = -np.expm1(-horizon * np.array(list(rates.values())))
    # With rates that never change, little can beat each pair's own count.
    counted = -np.expm1(-horizon * np.array([G.number_of_edges(*pair) for pair in rates]) / 400)
    assert np.abs(model.probabilities(rates) - truth).sum() < 1.7 * np.abs(counted - truth).sum()


@pytest.mark.parametrize(("before", "after"), [(4, 30), (30, 4)])
def test_the_rate_follows_appended_events(before, after, tmp_path):
    nm.fit(stream(even(before), 0, 200), time="t", horizon=3).save(tmp_path / "model")
    model = nm.load(tmp_path / "model").updated(stream(even(after), 200, 290), append=True)
    assert total(model) == pytest.approx(pairs_expected(even(after), 3), rel=0.2)


@pytest.mark.parametrize("count", [2, 8])
def test_snapshots_forecast_the_next_one(count):
    graphs = [nx.Graph(stream(even(60), 0, 1, seed)) for seed in range(count)]
    assert total(nm.fit(graphs, time=True)) == pytest.approx(pairs_expected(even(60), 1), rel=0.2)


@pytest.mark.parametrize("stray", [0, 1.7e12, 2.3e9])
def test_a_stray_time_is_named_and_moves_no_rate(stray):
    G = stream({pair: rate / 86400 for pair, rate in even(20).items()}, 1.7e9, 1.7e9 + 30 * 86400)
    G.add_edge(0, 1, t=stray)
    with pytest.warns(UserWarning, match=r"event of \(0, 1\) at the time"):
        model = nm.fit(G, time="t", horizon="2d")
    assert total(model) == pytest.approx(pairs_expected(even(20), 2), rel=0.15)
    assert "horizon of 2 days" in str(model)


def test_dates_written_as_digits_or_as_excels_days_are_dates():
    G, found = stream(even(8), 0, 90), []
    days = [(u, v, date(2023, 11, 1) + timedelta(int(t))) for u, v, t in G.edges(data="t")]
    for form in (
        lambda d: d,
        lambda d: int(f"{d:%Y%m%d}"),
        lambda d: (d - date(1899, 12, 30)).days,
    ):
        G = nx.MultiGraph((u, v, {"date": form(day)}) for u, v, day in days)
        found.append(nm.fit(G, time="date", horizon="3d").probability_matrix())
    assert_allclose(found[1:], found[:1] * 2, atol=1e-6)


def test_with_two_times_no_fold_sees_the_events_that_it_predicts():
    G = nx.MultiGraph(
        (*pair, {"t": t})
        for t in (0, 1)
        for pair in list(nx.Graph(stream(even(50), 0, 1, t)).edges)
    )
    with pytest.warns(UserWarning, match="long for a history"):
        model = nm.fit(G, time="t", candidates=[spy := Spy(), nm.Neighborhood()], n_jobs=1)
    assert [len(set(network.history.events.times)) for network, _ in spy.fits] == [2, 1]
    assert model.probability_matrix().max() < 0.8


def test_stamped_graphs_in_a_list_are_told_to_be_snapshots():
    months = [nx.Graph((*pair, {"t": t}) for pair in FRIENDS[t::2]) for t in range(4)]
    with pytest.warns(UserWarning, match="time=True"):
        nm.fit(months, time="t", horizon=1)


def test_the_command_takes_snapshots_in_order_and_says_what_it_expects(tmp_path, capsys):
    files = [str(tmp_path / f"{month}.csv") for month in range(5)]
    for seed, path in enumerate(files):
        nx.write_edgelist(nx.Graph(stream(even(60), 0, 1, seed)), path, delimiter=",", data=False)
    saved = str(tmp_path / "model")
    assert main([*files[:4], "--snapshots", "--save", saved]) == 0
    assert "For a horizon of 1 step it expects" in capsys.readouterr().err
    assert main([files[4], "--load", saved, "--append", "--save", saved + "2"]) == 0
    assert nm.load(saved + "2")._fitted.network.history.now == 4
    assert main([*files, "--snapshots", "--evaluate"]) == 0
    assert "aupr_of_new" in capsys.readouterr().out
