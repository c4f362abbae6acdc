"""The tasks of the ablation benchmark. Each holds its pairs out of a split's training part.

A task yields *cases*: functions that return their scores by name, and the same ones at every call.
What a task does before it yields, such as the fit of a model to search, no override affects.
"""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import networkx as nx
import numpy as np

import nx_netma as nm
from benchmarks.accuracy.methods import netma
from benchmarks.accuracy.run import Run
from benchmarks.accuracy.tops import among_unlinked, dense
from benchmarks.datasets import (
    STREAMS,
    Split,
    graph_of,
    hidden_links,
    hidden_pairs,
    read_events,
    read_layers,
    timed,
    validation,
)
from benchmarks.shops import Shop
from nx_netma.forecasting import rarefaction
from nx_netma.inputs import read_for_fit
from nx_netma.network import Network, rate
from nx_netma.runtime.arrays import Flags, Floats, Indices

Scores = dict[str, float]
Case = Callable[[], Scores]

_FOLDERS = ("single", "corpus", "features", "large")

# One core is enough, and other processes would not see an override.
_fit = partial(nm.fit, n_jobs=1, progress=False)


def _graph(data: Path, name: str) -> nx.Graph:
    paths = [data / folder / f"{name}.edges" for folder in _FOLDERS]
    [G] = read_layers(next(path for path in paths if path.exists()))
    return G


def _ranking_scores(linked: Flags, scores: Floats) -> Scores:
    """Return AP and AUC, with ties counted half. For few links it is quicker than scikit-learn."""
    of_non_links = np.sort(scores[~linked])
    of_links = np.sort(scores[linked])[::-1]
    n_below = np.searchsorted(of_non_links, of_links, side="left")
    n_not_above = np.searchsorted(of_non_links, of_links, side="right")
    n_above = len(of_non_links) - (n_below + n_not_above) / 2
    hits = np.arange(1, len(of_links) + 1)
    return {"AP": np.mean(hits / (hits + n_above)), "AUC": 1 - n_above.mean() / len(of_non_links)}


# Static networks


def small(data: Path, seed: int) -> Iterator[Case]:
    """Hidden links among all unlinked pairs, where the latent models are fitted exactly."""
    names = "USAir Celegans jazz football researchgate_core 060 120 140 150 430 440 460 530 540"
    return _top_cases(data, names.split(), seed)


def sampled(data: Path, seed: int) -> Iterator[Case]:
    """The same, where the latent models are fitted on samples of the pairs."""
    return _top_cases(data, ["NS", "PB", "Yeast", "cora", "200", "230", "420", "520"], seed)


def _top_cases(data: Path, names: list[str], seed: int) -> Iterator[Case]:
    def score(G: nx.Graph, hidden: Indices) -> Scores:
        probabilities = _fit(G, seed=seed).probability_matrix()
        return _ranking_scores(*among_unlinked(G, hidden, probabilities))

    run = Run(data, methods=[], validate=True)
    for name in names:
        yield partial(score, *run.removed(_graph(data, name), seed))


def latent(data: Path, seed: int) -> Iterator[Case]:
    """One latent model alone, on the sampled path. The miss is that of its expected links."""

    def score(split: Split) -> Scores:
        [G] = split.layers
        model = _fit(G, candidates=[nm.LatentSpace(16, ridge=0.25)], seed=seed)
        expected_links = model.probability_matrix().sum() / 2
        scores = _ranking_scores(split.linked, model.probabilities(split.pairs[0]))
        return scores | {"miss": _miss(expected_links, G.number_of_edges())}

    for name in ("NS", "PB", "Yeast", "Ecoli", "cora", "Router", "Power", "twitch"):
        yield partial(score, validation(hidden_links(_graph(data, name), 0.1, 0), seed))


def trees(data: Path, seed: int) -> Iterator[Case]:
    """Hidden links against sampled non-links, in the corpus's networks with the fewest cycles."""
    for [G] in Run(data, methods=[]).files("corpus").values():
        if G.number_of_edges() < 1.25 * len(G):
            yield partial(_score_split, validation(hidden_links(G, 0.2, 0), seed), seed)


def missing(data: Path, seed: int) -> Iterator[Case]:
    """Missing pairs in sparse networks, where they cut many nodes off."""
    for name in ("080", "090", "100", "270", "290", "410", "460", "490", "500", "510", "NS"):
        split = hidden_pairs([_graph(data, name)], 0.2, 0)
        yield partial(_score_split, validation(split, seed), seed)


def layers(data: Path, seed: int) -> Iterator[Case]:
    """Missing pairs that differ by layer, in three splits of each network."""
    for graphs in Run(data, methods=[]).files("multi").values():
        for split_seed in range(3 * seed, 3 * seed + 3):
            split = validation(hidden_pairs(graphs, 0.2, 0), split_seed)
            yield partial(_score_split, split, split_seed)


def _score_split(split: Split, seed: int) -> Scores:
    return _ranking_scores(split.linked, netma(split, seed=seed, n_jobs=1, progress=False))


# Streams

_MAX_EVENTS = 25_000
"""Only a stream's first events are used, which keeps the fits quick."""


def streams(data: Path, seed: int) -> Iterator[Case]:
    """Forecasts over a long and a short horizon. A miss is |log(expected pairs / true pairs)|."""
    rng = np.random.default_rng(seed)
    for name in STREAMS:
        events = _training_events(data, name)[:_MAX_EVENTS]
        if name == "bitcoin_otc":
            events = events[: _MAX_EVENTS // 4]  # Most of its events bring a new pair.
        for share_ahead in (0.2, 0.04):
            start = int(rng.uniform(0.6, 0.8) * len(events))
            stop = start + int(share_ahead * len(events))
            now = events[start, 2]
            yield partial(_score_forecast, events, now, int(events[stop, 2] - now), seed)


def totals(data: Path, seed: int) -> Iterator[Case]:
    """The misses of the expected events, and of the pairs given the events. Nothing is fitted."""
    rng = np.random.default_rng(seed)
    for name in STREAMS:
        events = _training_events(data, name)
        for share_of_span in np.repeat([0.005, 0.025, 0.1], 8):
            horizon = int(share_of_span * np.ptp(events[:, 2]))
            possible = events[events[:, 2] <= events[-1, 2] - horizon, 2]
            now = rng.choice(possible[len(possible) // 3 :])
            past, coming = _past_and_coming(events, now, horizon)
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "the horizon of")  # Some are long for their past.
                network = read_for_fit(timed(0, past), time="time", horizon=horizon).network
            past_pairs = set(map(frozenset, past[:, :2].tolist()))
            pairs = set(map(frozenset, _among_seen(past, coming)[:, :2].tolist()))
            yield partial(_score_totals, network, len(coming), len(pairs), len(pairs - past_pairs))


def _training_events(data: Path, name: str) -> Indices:
    events = read_events(data, name)
    return events[events[:, 2] < events[int(0.8 * len(events)), 2]]


def _past_and_coming(events: Indices, now: int, horizon: int) -> tuple[Indices, Indices]:
    times = events[:, 2]
    return events[times <= now], events[(times > now) & (times <= now + horizon)]


def _among_seen(past: Indices, coming: Indices) -> Indices:
    return coming[np.isin(coming[:, :2], past[:, :2]).all(axis=1)]


def _miss(expected: float, count: float) -> float:
    return abs(np.log((expected + 1) / (count + 1)))


def _score_forecast(events: Indices, now: int, horizon: int, seed: int) -> Scores:
    past, coming = _past_and_coming(events, now, horizon)
    seen = np.unique(past[:, :2])
    model = _fit(timed(0, past), time="time", horizon=horizon, seed=seed)
    pairs = np.triu_indices(len(seen), 1)

    def has_event(part: Indices) -> Flags:
        return dense(graph_of(len(seen), np.searchsorted(seen, part[:, :2])))[pairs] > 0

    probabilities = model.probability_matrix(seen.tolist())[pairs]
    occurs = has_event(_among_seen(past, coming))
    new = ~has_event(past)
    return {
        "AP, new pairs": _ranking_scores(occurs[new], probabilities[new])["AP"],
        "AP, all pairs": _ranking_scores(occurs, probabilities)["AP"],
        "miss": _miss(probabilities.sum(), occurs.sum()),
    }


def _score_totals(network: Network, n_events: int, n_pairs: int, n_new_pairs: int) -> Scores:
    history = network.history
    expected_events = rate.expected_events(history.events.times, history.now, history.horizon)
    expected = rarefaction.expected_pairs(network, max(n_events, 1))
    return {
        "miss of events": _miss(expected_events, n_events),
        "miss of pairs": _miss(expected.new + expected.old, n_pairs),
        "miss of new pairs": _miss(expected.new, n_new_pairs),
    }


# The approximate search, which is compared with the model's own exact answers


def search(data: Path, seed: int) -> Iterator[Case]:
    """The share of the exact lists of 300 nodes that `recommend` finds, for 10 and 50 partners."""
    rng = np.random.default_rng(seed)
    for name in ("pubmed", "twitch", "Router", "Power", "citeseer"):
        model = _fit(_graph(data, name), seed=seed)
        yield _search_case(model, rng.permutation(len(model.nodes)).tolist())
    shop = Shop.read(data, "lastfm", validate=True)
    model = _fit(shop.graph(), bipartite=shop.users, seed=seed)
    yield _search_case(model, rng.permutation(shop.users).tolist())


def _search_case(model: nm.Model, nodes: list[int]) -> Case:
    exact = {u: [v for _, v, _ in model.top_k(50, node=u)] for u in nodes[:300]}
    # With fewer asking nodes the lists would be exact. Ten million pairs are past that limit.
    asking = nodes[: max(10_000_000 // len(model.nodes), 1500)]

    def share_found(k: int) -> float:
        lists = model.recommend(k, asking)
        return np.mean([v in best[:k] for u, best in exact.items() for _, v, _ in lists[u]])

    return lambda: {"share of 10": share_found(10), "share of 50": share_found(50)}


# Nodes that the fit did not see


def baskets(data: Path, seed: int) -> Iterator[Case]:
    """The recall of `recommend_for` for a fifth of the users, who bring two or five items."""

    def score(shop: Shop, visitors: list[Indices]) -> Scores:
        # The lists do not depend on the candidates, so a cheap one will do.
        model = _fit(shop.graph(), bipartite=shop.users, candidates=[nm.LatentSpace(1)], folds=2)

        def recall(items: Indices, size: int) -> float:
            suggested = [v for v, _ in model.recommend_for(items[:size], 20)]
            return np.isin(items[size:], suggested).mean()

        return {
            f"recall from {size}": np.mean([recall(items, size) for items in visitors])
            for size in (2, 5)
        }

    rng = np.random.default_rng(seed + 1)  # The accuracy benchmark tests with the seed 0.
    for name in ("electronics", "lastfm") * 2:
        links = rng.permutation(Shop.read(data, name).train)
        n_items = np.bincount(links[:, 0])
        left_out = np.flatnonzero((rng.random(len(n_items)) < 0.2) & (n_items > 5))
        shop = Shop(links[~np.isin(links[:, 0], left_out)], links)
        visitors = [len(shop.users) + links[links[:, 0] == user, 1] for user in left_out]
        yield partial(score, shop, visitors)


def updates(data: Path, seed: int) -> Iterator[Case]:
    """A fifth of the nodes arrives with half of its links, and `updated` predicts the others."""

    def score(model: nm.Model, G: nx.Graph, hidden: Indices, is_new: Flags) -> Scores:
        probabilities = model.updated(G).probability_matrix(range(len(G)))
        linked, scores = among_unlinked(G, hidden, probabilities)
        _, has_new_end = among_unlinked(G, hidden, is_new[:, None] | is_new)
        return _ranking_scores(linked[has_new_end], scores[has_new_end])

    rng = np.random.default_rng(seed)
    for name in ("USAir", "Celegans", "jazz", "football", "NS", "PB"):
        G, _ = Run(data, methods=[]).removed(_graph(data, name), 0)
        is_new = rng.random(len(G)) < 0.2
        model = _fit(G.subgraph(np.flatnonzero(~is_new).tolist()), seed=seed)
        links = np.array(G.edges)
        is_hidden = is_new[links].any(axis=1) & (rng.random(len(links)) < 0.5)
        yield partial(score, model, graph_of(len(G), links[~is_hidden]), links[is_hidden], is_new)


_STATIC = (small, sampled, latent, trees, missing, layers)
TASKS = {task.__name__: task for task in (*_STATIC, streams, totals, search, baskets, updates)}
