"""Each sentence of an explanation states a fact, which is checked here against the graph."""

import re

import networkx as nx
import pytest

import nx_netma as nm
from nx_netma.explanation.attributes import attributes_of_node
from tests.worlds import World


def facts(world, graphs, u, v):
    """Return patterns, each with a function of its numbers that says whether they are true."""
    own, every = graphs["likes"], list(graphs.values())

    def near(node, where):
        layers = every if where else [own]
        return {z for G in layers for z in G.to_undirected(as_view=True)[node]} - {u, v}

    def into(node):
        return set(own.pred[node] if own.is_directed() else own[node])

    def alike(shared, both, others, where):
        peers = near(shared, True) if where else into(shared) - {u, v}
        return (others, both) == (len(peers), len(peers & (near(v, True) if where else into(v))))

    def paths(where):
        return sum(len(near(a, where) & near(v, where)) for a in near(u, where))

    ages = [world.attributes(node)["age"] for node in (u, v)]
    across = "( across the layers)?"
    return {
        rf"{u} has (\d+) neighbors? and {v} has (\d+){across}": lambda a, b, w: (
            [a, b] == [len(near(u, w)), len(near(v, w))]
        ),
        rf"{u} has (\d+) outgoing links? and {v} has (\d+) incoming": lambda a, b: (
            [a, b] == [len(own[u]), len(into(v))]
        ),
        rf"share (\d+) neighbors?{across}: (\d+).*": lambda n, w, z: (
            len(common := near(u, w) & near(v, w)) == n and z in common
        ),
        rf"are joined by (\d+) paths? of three steps{across}": lambda n, w: n == paths(w),
        rf"{u} (?:links|is linked) to (\d+), and (\d+) of the (\d+) other .* to {v}{across}": alike,
        "have the same team": lambda: u % 4 == v % 4,
        "differ in team": lambda: u % 4 != v % 4,
        r"differ in age by ([\d.]+)": lambda gap: (
            gap == pytest.approx(abs(ages[0] - ages[1]), rel=0.01)
        ),
        r"of the last ([\d,]+) events, .* in (\d+) and \d+ in (\d+)": lambda n, a, b: (
            [a, b]
            == [
                sum(z in e[1:3] for e in sorted(world.events, key=lambda e: e[3])[-int(n) :])
                for z in (u, v)
            ]
        ),
    }


@pytest.mark.parametrize(
    "names",
    [("same", "difference"), ("directed",), ("two sides",), ("layers",), ("time",)],
    ids=str,
)
def test_no_sentence_contradicts_the_graph(hasty, names):
    graphs = (world := World(names)).graphs()
    model, checked, baselines = nm.fit(graphs, **world.options()), 0, set()
    for u, v, _ in model.top_k(50, layer="likes"):
        why = model.explain(u, v, layer="likes")
        baselines.add(why.baseline)
        for pattern, holds in facts(world, graphs, u, v).items():
            for found in filter(None, (re.fullmatch(pattern, words) for words in why.reasons)):
                values = (
                    own and (own[0] == " " or float(own.replace(",", ""))) for own in found.groups()
                )
                assert holds(*values), found[0]
                checked += 1
    assert checked >= 100
    assert len(baselines) == 1


def test_a_node_that_lacks_a_fields_only_term_is_not_said_to_have_zero():
    G = nx.path_graph(4)
    nx.set_node_attributes(G, {0: "red", 1: "red"}, "color")
    fitted = nm.fit(G, features="color", folds=2)._fitted
    assert attributes_of_node(fitted, 0) == ["color: red"]
    assert attributes_of_node(fitted, 3) == []
