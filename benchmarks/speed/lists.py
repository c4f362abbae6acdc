"""What a list for every node costs, beside recommenders."""

import timeit
from functools import partial
from importlib.util import find_spec
from pathlib import Path

import numpy as np

import nx_netma as nm
from benchmarks.datasets import graph_of
from benchmarks.markdown import table
from benchmarks.shops import Shop

from . import peers
from .measure import COLUMNS, Work, measure
from .work import SHAPES, load_kernels

_PEERS = {"dense EASE": peers.ease_lists, "implicit's ALS": peers.als_lists}


def _shop(data: Path, name: str) -> Shop:
    if name == "ddi":
        arrays = np.load(data / "ddi" / "ogbl_ddi.npz")
        links = (arrays[part] for part in ("train_pos", "test_pos"))
        return Shop(*(np.vstack([own, own[:, ::-1]]) for own in links))
    return Shop.generated() if name == "generated" else Shop.read(data, name)


def _best_twenty(data: Path, name: str, method: str) -> Work:
    """The result is the recall. Scoring it takes a few hundredths of a second."""
    shop = _shop(data, name)
    if method in _PEERS:
        links = shop.matrix()
        return lambda: shop.scores(_PEERS[method](links, 20))[0]
    load_kernels()
    one_sided = name == "ddi"
    G = graph_of(len(shop.users), shop.train) if one_sided else shop.graph()

    def work() -> float:
        found = nm.fit(G, bipartite=not one_sided and shop.users).recommend(20, shop.users)
        return shop.scores(shop.items_of(found) + one_sided * len(shop.users))[0]

    return work


def recommenders(data: Path) -> str:
    rows = []
    for name in ("ddi", "generated", "amazon_cds"):
        # EASE's matrix for the 35,000 items of amazon_cds would take 10 GB.
        others = ["dense EASE"] * (name != "amazon_cds")
        others += ["implicit's ALS"] * bool(find_spec("implicit"))
        costs = {method: measure(_best_twenty, data, name, method) for method in others}
        ours = measure(_best_twenty, data, name, "nx-netma")
        rows += [
            [name, method, cost.result, *cost.cells(), f"{ours.wall / cost.wall:.1f}"]
            for method, cost in (costs | {"nx-netma": ours}).items()
        ]
    header = ["data", "method", "recall", *COLUMNS, "our time over this"]
    return table("Fit, then the best 20 for each node", header, rows)


def _recommend(n: int) -> Work:
    load_kernels()
    model = nm.fit(SHAPES["power law"](n))
    return lambda: len(model.recommend(10))


def list_growth(data: Path) -> str:
    small, large = measure(_recommend, 20_000, repeats=2), measure(_recommend, 200_000)
    rows = [[f"{c.result:,}", *c.cells(), f"{c.wall / small.wall:.1f}"] for c in (small, large)]
    return table("`recommend(10)` on a power law graph", ["nodes", *COLUMNS, "ratio"], rows)


def serving(data: Path) -> str:
    rows, rng = [], np.random.default_rng(0)
    for name in ("lastfm", "amazon_cds"):
        shop = _shop(data, name)
        model = nm.fit(shop.graph(), bipartite=shop.users)
        baskets, row = (len(shop.users) + rng.choice(shop.train[:, 1], (40, 5))).tolist(), [name]
        for call, asked in [
            (model.recommend_for, baskets),
            (model.similar, np.ravel(baskets)[:40]),
        ]:
            seconds = [timeit.timeit(partial(call, own), number=1) for own in asked]
            row += [f"{seconds[0]:.1f}", f"{1000 * np.median(seconds):.1f}"]
        rows.append(row)
    header = ["`recommend_for`: first s", "median ms", "`similar`: first s", "median ms"]
    return table("One request", ["data", *header], rows)


SECTIONS = (recommenders, list_growth, serving)
