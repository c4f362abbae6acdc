"""Requests for proposals on small graphs whose nodes are 0, 1, 2, …"""

import networkx as nx
import numpy as np

from nx_netma.budget import Budget
from nx_netma.inputs import read_for_fit
from nx_netma.search.proposals import Query, Request


def graph_of(n_nodes, edges, graph_class=nx.Graph):
    G = nx.empty_graph(n_nodes, graph_class)
    G.add_edges_from(edges)
    return G


def request_for(G, nodes, *, width=1.0, forbidden=(), incoming=False, known=False, **options):
    """Return a request in the first layer. `options` are those for reading the graph."""
    network = read_for_fit(G, **options).network
    allowed = np.ones(network.space.n_nodes, bool)
    allowed[list(forbidden)] = False
    query = Query(network, Budget(), layer=0, allowed=allowed, incoming=incoming, known=known)
    return Request(query, np.array(nodes), width)


def partners_by_node(request, answer):
    """Return the set of partners that a source's answer proposes to each node of the request."""
    rows, partners = answer
    return {node: set(partners[rows == row]) for row, node in enumerate(request.nodes.tolist())}
