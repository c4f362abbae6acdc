"""From a table of orders to a table of suggestions."""

import csv
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import nx_netma as nm
from nx_netma.candidates.baskets import BasketFeatures
from nx_netma.cli import main


def orders(count=900, seed=0):
    """Customer c mostly buys the products p with p % 3 == c % 3. Both are numbered from 0."""
    rng = np.random.default_rng(seed)
    customers, stray = rng.integers(120, size=count), rng.random(count) < 0.1
    products = 3 * rng.integers(12, size=count) + (customers + stray) % 3
    return pd.DataFrame({"customer": customers, "product": products})


@pytest.fixture(scope="module")
def shop():
    return nm.fit(orders(), folds=2)


def product(*numbers):
    return [("product", number) for number in numbers]


@pytest.mark.parametrize("backend", ["pandas", "polars"])
def test_a_frame_has_the_users_own_headers_and_labels(shop, backend):
    lists = shop.recommend(2, shop.nodes_of("customer"), exclude=product(0, 1, 999))
    frame = lists.to_frame(backend)
    assert list(frame.columns) == ["customer", "product", "probability", "rank"]
    assert list(frame["rank"]) == [1, 2] * 120
    assert list(frame["product"]) == [v[1] for own in lists.values() for _, v, _ in own]
    assert not {0, 1} & set(frame["product"])
    assert list(shop.top_k(1, node=("product", 5)).to_frame(backend)["product"]) == [5]


def test_each_node_has_its_own_filter_and_a_full_list(shop):
    first, second = shop.nodes_of("customer")[:2]
    ranked = {u: [v for _, v, _ in shop.top_k(99, node=u)] for u in (first, second)}
    lists = shop.recommend(3, among={first: ranked[first][-4:], second: ranked[second][5:7]})
    assert {u: [v for _, v, _ in own] for u, own in lists.items()} == {
        first: ranked[first][-4:-1],
        second: ranked[second][5:7],
    }
    lists = shop.recommend(3, [first, second], exclude={first: ranked[first][:2]})
    assert [[v for _, v, _ in own] for own in lists.values()] == [
        ranked[first][2:5],
        ranked[second][:3],
    ]
    assert len(shop.top_k(99, node=first, known=True)) == 36


def test_a_filter_that_cannot_work_says_why(shop):
    with pytest.warns(UserWarning, match="1 node that the graph lacks"):
        assert len(shop.top_k(5, node=("customer", 0), among=product(1, 999), known=True)) == 1
    with pytest.warns(UserWarning, match="similar"):
        assert shop.top_k(5, node=("product", 0), among=shop.nodes_of("product")) == []
    with pytest.raises(TypeError, match="True and False"):
        shop.recommend(1, among=np.ones(len(shop.nodes), bool))


def test_a_visitor_gets_the_products_of_like_customers_from_any_thread(shop, tmp_path):
    shop.save(tmp_path / "before")
    baskets = [product(taste, taste + 3, taste + 6) for taste in (0, 1, 2)] * 3
    with ThreadPoolExecutor(2) as pool:
        lists = list(pool.map(lambda own: shop.recommend_for(own, 9), baskets))
    assert lists == [shop.recommend_for(own, 9) for own in baskets]
    for basket, found in zip(baskets, lists, strict=True):
        assert {v for v, _ in found} == set(product(*range(basket[0][1] + 9, 36, 3)))
    rows = pd.DataFrame({"customer": [500] * 3, "product": [0, 3, 6]})
    placed = shop.updated(rows, append=True).top_k(9, node=("customer", 500))
    assert {v for _, v, _ in placed} == {v for v, _ in lists[0]}
    assert sum(p for _, p in lists[0]) == pytest.approx(sum(p for *_, p in placed), rel=0.4)
    assert shop.recommend_for(baskets[0], 1, exclude=[lists[0][0][0]]) == lists[0][1:2]
    assert {v[0] for v, _ in shop.recommend_for([], 50)} == {"product"}
    with pytest.raises(ValueError, match="different sides"):
        shop.recommend_for([("customer", 0), ("product", 0)])
    shop.save(tmp_path / "after")
    assert (tmp_path / "after").read_bytes() == (tmp_path / "before").read_bytes()


def test_a_baskets_self_regression_is_the_sum_over_its_items(model):
    prepared, basket = model._fitted.prepared_for_self_regression, np.array([0, 5, 11, 48])
    resolvent, others = BasketFeatures(prepared, 0, 0)._resolvent, np.arange(50, 77)
    expected = sum(resolvent.block(np.full(27, item), others).between for item in basket)
    assert_allclose(resolvent.column_sums(basket)[others], expected, atol=1e-6)


def test_similar_products_are_those_of_the_same_taste(shop):
    found = shop.similar(("product", 4), 11)
    assert {v for v, _ in found} == set(product(1, *range(7, 36, 3)))
    assert 1 >= found[0][1] >= found[-1][1] > 0


def test_new_rows_are_read_as_the_first_were_also_after_load(hasty, tmp_path):
    orders().to_csv(tmp_path / "log.csv", index=False)
    nm.fit(tmp_path / "log.csv", folds=2).save(tmp_path / "model")
    model, today = nm.load(tmp_path / "model"), pd.DataFrame({"product": [7], "customer": [900]})
    grown = model.updated(today, append=True)
    assert grown.nodes == [*model.nodes, ("customer", "900")]
    assert len(grown.top_k(99, node=("customer", "900"))) == 35
    with pytest.warns(UserWarning, match="append=True"):
        model.updated(today)


def test_the_command_goes_from_orders_to_lists(hasty, tmp_path, monkeypatch, capsys):
    def run(line):
        assert main(line.split()) == 0
        return list(csv.reader(capsys.readouterr().out.splitlines()))[1:]

    monkeypatch.chdir(tmp_path)
    orders().to_csv("orders.csv", index=False)
    (tmp_path / "out.txt").write_text("0\n3\n999\n")
    (tmp_path / "today.csv").write_text("customer,product\n900,1\n900,4\n900,7\n")
    rows = run("orders.csv --recommend --for customer -k 5 --exclude out.txt --save shop")
    assert len(rows) == 600
    assert not {"0", "3"} & {item for _, item, _ in rows}
    assert {int(v) % 3 for v, _ in run("--load shop --basket 1 --basket 4 -k 3")} == {1}
    assert {int(v) % 3 for _, v, _ in run("--load shop --similar 2 -k 3")} == {2}
    assert {int(v) % 3 for _, v, _ in run("today.csv --load shop --append --node 900 -k 3")} == {1}
