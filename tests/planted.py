"""Networks whose truth is known."""

import networkx as nx
import numpy as np
from scipy.special import expit

SIZE = 6


def teams(count, seed=0, within=0.2):
    """Teams of six with few links each, so that the links alone say little about the teams."""
    G = nx.planted_partition_graph(count, SIZE, within, 1 / (count * SIZE), seed=seed)
    G.graph.clear()
    return G


def by_covariate(count):
    return teams(count), {"covariates": "block"}


def by_difference(count):
    G = teams(count)
    nx.set_node_attributes(G, {v: v // SIZE * 7.0 % count for v in G}, "place")
    return G, {"covariates": {"place": "difference"}}


def by_category(count):
    G = teams(count)
    nx.set_node_attributes(G, {v: f"team{v // SIZE}" for v in G}, "team")
    return G, {"features": "team"}


def by_vector(count):
    vectors = np.random.default_rng(0).normal(size=(count, 16))
    return teams(count), {"features": vectors.repeat(SIZE, axis=0)}


def _with_noise(count):
    """Teams, whose links are few beside random ones."""
    G = teams(count, within=0.55)
    noise = nx.gnm_random_graph(len(G), 3 * len(G), seed=1)
    return nx.compose(noise, G), lambda u, v: u // SIZE == v // SIZE


def by_weight(count):
    G, real = _with_noise(count)
    nx.set_edge_attributes(G, {pair: 1 + 9 * real(*pair) for pair in G.edges}, "w")
    return G, {"weight": "w"}


def by_time(count):
    """Teams are active in turn, and strangers met long before."""
    (G, real), rng = _with_noise(count), np.random.default_rng(0)
    for u, v, data in G.edges(data=True):
        start = 100 + 900 * (u // SIZE) / count if real(u, v) else 0
        data["t"] = (start + rng.uniform(0, 100, 1 + 2 * real(u, v))).tolist()
    return G, {"time": "t", "horizon": 60}


def by_layer(count):
    G = nx.gnm_random_graph(count * SIZE, count * SIZE * 3, seed=0)
    return [nx.Graph(list(G.edges)[::2]), G], {}


CARRIERS = {
    "covariate": by_covariate,
    "difference": by_difference,
    "category": by_category,
    "vector": by_vector,
    "weight": by_weight,
    "time": by_time,
    "layer": by_layer,
}
"""Each takes a number of teams, and returns a network in which one option carries the signal."""


def stream(rates, start, stop, seed=0, G=None):
    """Add Poisson events to `G`. `rates` maps each pair to its events in a unit of time."""
    rng, G = np.random.default_rng(seed), nx.MultiGraph() if G is None else G.copy()
    for pair, rate in rates.items():
        times = rng.uniform(start, stop, rng.poisson(rate * (stop - start)))
        G.add_edges_from((*pair, {"t": t}) for t in times.tolist())
    return G


def unequal_rates(total, seed=0, n=60):
    """Rates that add up to `total`, on the links of a clustered graph."""
    links = list(nx.powerlaw_cluster_graph(n, 5, 0.5, seed=seed).edges)
    shares = np.random.default_rng(seed).lognormal(0, 1.3, len(links))
    return dict(zip(links, total * shares / shares.sum(), strict=True))


def pairs_expected(rates, horizon):
    return -np.expm1(-horizon * np.array(list(rates.values()))).sum()


def with_effect(how, beta, n, seed, degree=10, blocks=False):
    """A graph from the latent space model, or from blocks, with a covariate "x" of this effect.

    "mutual" is a directed graph with "same", in which a pair's two arcs mostly agree.
    """
    rng = np.random.default_rng(seed)
    x = rng.integers(3, size=n) if how in ("same", "mutual") else rng.normal(size=n)
    a, b = x[:, None], x[None]
    X = {"difference": abs(a - b), "sum": a + b, "sender": a + 0 * b}.get(how, a == b)
    z, popularity = rng.normal(scale=0.8, size=(n, 2)), rng.normal(scale=0.5, size=n)
    block = rng.integers(4, size=n)
    closeness = 2.0 * (block[:, None] == block) if blocks else z @ z.T
    logits = (beta * X + closeness + popularity[:, None] + popularity).astype(np.float32)
    for _ in range(8):
        logits += np.log(degree / expit(logits[:300]).sum(axis=1).mean())
    draws = rng.random((n, n), np.float32)
    if how != "sender":
        shared = np.triu(rng.random((n, n)) < 0.7, 1) if how == "mutual" else np.triu(draws >= 0, 1)
        draws = np.where(shared.T, draws.T, draws)
    G = nx.empty_graph(n, nx.DiGraph if how in ("mutual", "sender") else nx.Graph)
    G.add_edges_from((u, v) for u, v in np.argwhere(draws < expit(logits)).tolist() if u != v)
    nx.set_node_attributes(G, dict(enumerate(x.tolist())), "x")
    return G, {"x": "same" if how == "mutual" else how}
