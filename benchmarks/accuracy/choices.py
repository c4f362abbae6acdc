"""A list for each node."""

import networkx as nx
import numpy as np
from scipy.sparse import load_npz
from sklearn.preprocessing import normalize

import nx_netma as nm
from benchmarks.datasets import read_layers
from benchmarks.markdown import table
from benchmarks.shops import CHOICES, Shop

from .run import Run


def choices(run: Run) -> str:
    rows = []
    for name in CHOICES:
        shop = Shop.read(run.data, name, run.validate)
        lists = nm.fit(shop.graph(), bipartite=shop.users).recommend(20, shop.users)
        rows.append([name, *shop.scores(shop.items_of(lists))])
    return table("Choices: each user's best 20", ["data", "recall", "NDCG"], rows)


def agreement(run: Run) -> str:
    rows = []
    for path in [*sorted(run.data.glob("large/*.edges")), run.data / "single" / "Yeast.edges"]:
        model = nm.fit(read_layers(path))
        lists, shares, gaps = model.recommend(10), [], [0.0]
        for u in np.random.default_rng(0).choice(len(lists), 300, replace=False).tolist():
            exact = {v: p for _, v, p in model.top_k(10, node=u)}
            shares.append(np.mean([v in exact for _, v, _ in lists[u]]))
            gaps += [abs(p - exact[v]) for _, v, p in lists[u] if v in exact]
        rows.append([path.stem, np.mean(shares), f"{max(gaps):.1g}"])
    return table(
        "`recommend(10)` against the exact lists of 300 nodes",
        ["network", "share found", "largest gap in p"],
        rows,
    )


def visitors(run: Run) -> str:
    """A fifth of the users is left out of the fit, and each brings five of their items."""
    rows, rng = [], np.random.default_rng(int(run.validate))
    for name in CHOICES[:2]:
        whole = Shop.read(run.data, name)
        links = rng.permutation(
            whole.train if run.validate else np.vstack([whole.train, whole.test])
        )
        (users, items), owned = whole.shape, np.bincount(links[:, 0])
        left_out = np.flatnonzero((rng.random(len(owned)) < 0.2) & (owned > 5))
        shop = Shop(links[~np.isin(links[:, 0], left_out)], links)
        own = [links[links[:, 0] == user, 1] for user in left_out]
        model, G = nm.fit(shop.graph(), bipartite=shop.users), shop.graph()
        G.add_edges_from(
            (u, users + v) for u, had in zip(left_out, own, strict=True) for v in had[:5]
        )
        asked = [[v - users for v, _ in model.recommend_for(users + had[:5], 20)] for had in own]
        found = [asked, shop.items_of(model.updated(G).recommend(20, left_out))]
        X = shop.matrix().toarray()
        for ridge in (10, 30, 100, 300, 1000):
            P = np.linalg.inv(X.T @ X + ridge * np.eye(items, dtype=np.float32))
            scores = [-P[had[:5]].sum(axis=0) / P.diagonal() for had in own]
            found.append([np.argsort(-row)[:20] for row in scores])
        recalls = [
            np.mean([np.isin(had[5:], best).mean() for had, best in zip(own, lists, strict=True)])
            for lists in found
        ]
        rows.append([name, *recalls[:2], max(recalls[2:])])
    header = ["data", "`recommend_for`", "`updated`", "EASE at its best penalty"]
    return table("Visitors with five items: recall at 20", header, rows)


def likeness(run: Run) -> str:
    [G] = read_layers(run.data / "features" / "cora.edges")
    vectors = normalize(load_npz(run.data / "features" / "cora.features.npz"))
    neighbors, model = normalize(nx.to_numpy_array(G)), nm.fit(G)
    cosines = neighbors @ neighbors.T - 2 * np.eye(len(G))
    lists = {
        "`similar`": [[v for v, _ in model.similar(u)] for u in G],
        "cosine of neighbors": np.argsort(-cosines)[:, :10],
    }
    truth = (vectors @ vectors.T).toarray()
    rows = [
        [name, np.take_along_axis(truth, np.array(own), 1).mean()] for name, own in lists.items()
    ]
    return table("Cora's ten most similar", ["method", "mean cosine of their words"], rows)


SECTIONS = (choices, agreement, visitors, likeness)
