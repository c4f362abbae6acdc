"""The page in Chromium, as a reader uses it."""

import os
import shutil

import networkx as nx
import pytest

import nx_netma as nm
from tests.cases import log
from tests.worlds import World

if "NX_NETMA_TEST_BROWSER" not in os.environ:
    pytest.skip("the browser's tests run in `tox -e browser`", allow_module_level=True)

from playwright.sync_api import sync_playwright

HOSTILE = [
    "</script><script>alert(1)</script>",
    "<img src=x onerror=alert(1)>",
    "<!--",
    "{{script}}",
    "W" * 300,
    "東京",
]


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def visit(browser, tmp_path):
    page, complaints = browser.new_page(), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda what: complaints.append(str(what)))
    page.on(
        "request",
        lambda request: (
            request.url.startswith(("file:", "data:")) or complaints.append(request.url)
        ),
    )

    def visit(model, width=1200):
        model.report(tmp_path / "page.html")
        page.set_viewport_size({"width": width, "height": 800})
        page.goto((tmp_path / "page.html").as_uri())
        return page

    yield visit
    page.close()
    assert complaints == []


def test_a_reader_finds_a_node_and_clicks_a_suggestion(visit, model):
    page, (_, other, p) = visit(model), model.top_k(2, node="Javert")[1]
    page.fill("#search", "jav")
    page.click("#matches button")
    assert page.inner_text("#node") == "Javert"
    page.click(f"#drawing [aria-label^='Suggested: {other}'] circle")
    assert set(page.inner_text("#pair").split(" and ")) == {"Javert", other}
    assert f"Probability {p:.0%}" in page.inner_text("#verdict")
    assert page.locator("#reasons li").count() > 2
    assert model.explain("Javert", other).paths[0][1] in page.inner_text("#paths")
    assert page.locator("#drawing path.used").count() >= 2


def test_the_keyboard_is_enough(visit, model):
    page = visit(model)
    page.keyboard.press("Tab")
    page.keyboard.type("Marius")
    for key in ("Enter", "Tab", "Tab", "Enter"):
        page.keyboard.press(key)
    assert set(page.inner_text("#pair").split(" and ")) == set(model.top_k(2, node="Marius")[1][:2])
    page.focus("#doubtful button")
    page.keyboard.press("Enter")
    assert set(page.inner_text("#pair").split(" and ")) == set(model.doubtful_links(1)[0][:2])


def test_labels_stay_text_and_a_phone_needs_no_sideways_scrolling(visit):
    G = nx.relabel_nodes(nx.karate_club_graph(), dict(enumerate(HOSTILE)))
    page = visit(nm.fit(G), width=360)
    for label in HOSTILE:
        page.fill("#search", label[:30])
        page.keyboard.press("Enter")
        assert page.inner_text("#node")[:50] == label[:50]
        assert page.evaluate("document.documentElement.scrollWidth") <= 360


def test_layers_have_their_own_lists(visit):
    G = nx.davis_southern_women_graph()
    model = nm.fit([G, nx.restricted_view(G, [], list(G.edges)[::3])], folds=2)
    page = visit(model)
    page.select_option("#layer", "1")
    assert (
        page.locator("#likeliest button")
        .first.inner_text()
        .startswith(" and ".join(model.top_k(1, layer=1)[0][:2]))
    )


def test_a_part_says_so_and_a_model_with_time_has_no_doubts(visit, monkeypatch):
    monkeypatch.setattr("nx_netma.report.contents._MAX_NODES_OF_SMALL_NETWORK", 50)
    monkeypatch.setattr("nx_netma.report.contents._LISTS_OF_LARGE_NETWORK", 5)
    page = visit(nm.fit(log(count=600), time="t"))
    assert "of the 60 nodes" in page.inner_text("#part")
    assert "For a horizon of" in page.inner_text("#summary")
    assert not page.is_visible("#doubts")


@pytest.mark.parametrize("G", [nx.Graph(), nx.complete_graph(3)], ids=len)
def test_a_page_without_suggestions_opens(visit, G):
    assert not visit(nm.fit(G)).is_visible("#why")


def test_back_returns_to_the_node_before_and_an_address_opens_a_node(visit, model):
    page = visit(model)
    for name in ("Javert", "Marius"):
        page.fill("#search", name)
        page.keyboard.press("Enter")
    address = page.url
    page.go_back()
    assert page.inner_text("#node") == "Javert"
    page.goto("about:blank")
    page.goto(address)
    assert page.inner_text("#node") == "Marius"


@pytest.mark.parametrize("width", [360, 1200])
def test_the_page_shows_effects_relations_arrows_kinds_and_attributes(visit, width):
    world = World(("directed", "kinds", "same"))
    model = nm.fit(world.graphs(), **world.options())
    page, effect = visit(model, width), model.summary().coefficients["team"]
    assert f"{effect['low']:.2f} to {effect['high']:.2f}" in page.inner_text("#coefficients")
    page.select_option("#layer", label="knows")
    page.fill("#search", "59")
    page.keyboard.press("Enter")
    assert page.inner_text("#attributes") == "late · team: 3"
    assert page.inner_text("#pair") == f"59 → {model.top_k(1, node=59, layer='knows')[0][1]}"
    assert page.locator("#drawing path.suggested[marker-end]").count() == 5
    assert page.evaluate("document.documentElement.scrollWidth") <= width
