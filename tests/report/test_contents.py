import json
import re
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given, settings

import nx_netma as nm
from tests.cases import rich_cases


def data_of(model, path):
    model.report(path)
    return json.loads(
        re.search(r'type="application/json">(.*?)</script>', path.read_text("utf-8"))[1]
    )


def test_the_page_holds_the_models_own_answers(model, tmp_path):
    data = data_of(model, tmp_path / "page.html")
    [layer], names = data["layers"], data["names"]

    def named(place):
        return {names[str(end)] for end in layer["pairs"][place]["ends"]}

    best, likeliest = model.top_k(3), list(map(named, layer["likeliest"]))
    assert likeliest[:3] == [set(link[:2]) for link in best]
    assert len(likeliest) == 20
    assert max(Counter(name for pair in likeliest for name in pair).values()) == 3
    assert list(map(named, layer["doubtful"])) == [set(own[:2]) for own in model.doubtful_links(10)]
    assert len(layer["nodes"]) == 77
    javert = layer["nodes"][str(model.nodes.index("Javert"))]
    found = [layer["pairs"][place]["p"] for place in javert["suggested"]]
    assert found == pytest.approx([p for *_, p in model.top_k(5, node="Javert")], rel=1e-3)
    assert not re.search(r"https?://|\bsrc=", (tmp_path / "page.html").read_text("utf-8"))


@pytest.mark.slow
@settings(max_examples=8)
@given(rich_cases())
@pytest.mark.usefixtures("hasty")
def test_every_kind_of_model_has_a_page(tmp_path_factory, rich):
    case, options = rich
    data = data_of(nm.fit(case.layers, **options), tmp_path_factory.mktemp("page") / "page.html")
    assert [layer["doubtful"] is None for layer in data["layers"]] == ["time" in options] * len(
        case.layers
    )


def test_a_large_network_gives_a_bounded_part(monkeypatch, model, tmp_path):
    monkeypatch.setattr("nx_netma.report.contents._MAX_NODES_OF_SMALL_NETWORK", 50)
    monkeypatch.setattr("nx_netma.report.contents._LISTS_OF_LARGE_NETWORK", 10)
    data = data_of(model, tmp_path / "page.html")
    assert 10 <= len(data["layers"][0]["nodes"]) < 60 < data["nodes"]


@pytest.mark.slow
def test_every_node_has_a_list_however_many_layers_there_are(hasty, monkeypatch, tmp_path):
    monkeypatch.setattr("nx_netma.report.contents._LISTS_OF_SMALL_NETWORK", 40)
    layers = {f"r{t}": nx.gnm_random_graph(80, 15, seed=t, directed=True) for t in range(14)}
    data = data_of(nm.fit(layers), tmp_path / "page.html")
    assert [own["name"] for own in data["layers"]] == list(layers)
    assert len({node for own in data["layers"] for node in own["nodes"]}) == 80


@pytest.mark.parametrize("G", [nx.Graph(), nx.empty_graph(1), nx.complete_graph(3)], ids=len)
def test_a_graph_with_nothing_to_suggest_has_a_page(G, tmp_path):
    assert data_of(nm.fit(G), tmp_path / "page.html")["layers"][0]["likeliest"] == []
