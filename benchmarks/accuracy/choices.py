"""A list for each node."""

import numpy as np

import nx_netma as nm

from ..datasets import read_layers
from ..markdown import table
from ..shops import CHOICES, Shop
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


SECTIONS = (choices, agreement)
