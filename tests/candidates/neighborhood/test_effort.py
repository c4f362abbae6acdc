import networkx as nx
import pytest

from nx_netma.budget import Budget
from nx_netma.candidates.neighborhood.effort import Effort, effort_for
from nx_netma.specification import Specification

from .inputs import network_of


def effort_on(graphs, **budget):
    network = network_of(graphs)
    return effort_for(network, Specification.of(network, Budget(**budget)))


def test_a_fit_on_a_fold_is_quick():
    network = network_of(nx.cycle_graph(10))
    effort = effort_for(network, Specification.of(network, Budget()).for_fold())
    # Two fifths of 20,000 links and of 1,500 steps.
    assert effort == Effort(links=8000, copies=0, members=1, steps=600)


def test_a_tiny_network_gets_all_the_extra_effort():
    assert effort_on(nx.cycle_graph(10)) == Effort(links=30_000, copies=10, members=6, steps=1500)


def test_a_network_with_a_fifth_of_the_budgets_links_gets_half_of_it():
    effort = effort_on(nx.cycle_graph(200), training_links=1000, repeats=2)
    assert effort.links == 1250  # 1000·(1 + 0.5/2)
    assert effort.copies == 4  # 2·(1 + 2.33/2) = 4.33
    assert effort.members == 3  # 2·(1 + 1/2)


def test_there_are_no_more_copies_than_the_links_can_fill():
    # It wants 4·(1 + 2.33/2) = 8.66 copies, but 1,250 links fill only the network and 5 copies.
    assert effort_on(nx.cycle_graph(200), training_links=1000, repeats=4).copies == 5


@pytest.mark.parametrize(
    ("G", "copies"),
    [
        (nx.cycle_graph(400), 1),  # A quarter of the 800 ends of links is sampled: 200 > 30.
        (nx.circulant_graph(200, [1, 2]), 0),  # As many links, but every degree is 4.
        (nx.disjoint_union(nx.complete_graph(28), nx.cycle_graph(22)), 0),  # 44/4 = 11 < 30.
    ],
)
def test_a_large_network_is_thinned_only_if_that_would_isolate_nodes(G, copies):
    assert effort_on(G, training_links=100).copies == copies


def test_the_links_grow_with_the_cube_root_of_many_layers():
    layers = [nx.path_graph(3)] * 16
    assert effort_on(layers, layers=16).links == 30_000
    assert effort_on(layers, layers=2).links == pytest.approx(60_000)  # ∛(16/2) = 2
