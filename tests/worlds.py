"""A small network with a known truth, in any combination of the options."""

from dataclasses import dataclass, replace
from functools import cached_property

import networkx as nx
import numpy as np

N = 60
SPAN, HORIZON, STEPS = 40, 10, 4
WORDS = ["red", "green", "blue", "gray"]

COVARIATES = {
    "same": {"team": "same"},
    "difference": {"age": "difference"},
    "sum": {"age": "sum"},
    "sender": {"age": "sender", "size": "receiver"},
}
FEATURES = {"number": "age", "category": "city", "text": "about", "vector": "vector"}
OPTIONS = (
    *("directed", "two sides", "layers", "mixed directions", "kinds", "missing", "matrix"),
    *("weight", "time", "snapshots", *COVARIATES, *FEATURES),
)
"""To join the common checks, an option needs its name here and a few lines in `World`."""

CLASHES = [{"time", "snapshots"}, {"two sides", "kinds"}, {"difference", "sum", "sender"}]


def some_pairs(count):
    pairs = np.random.default_rng(0).permuted(np.tile(OPTIONS, (4 * count, 1)), axis=1)[:, :2]
    distinct = dict.fromkeys(tuple(sorted(pair)) for pair in pairs.tolist())
    return [pair for pair in distinct if not any(set(pair) <= own for own in CLASHES)][:count]


@dataclass(frozen=True)
class World:
    names: tuple
    unit: float = 1
    """Multiplies every weight, time and number."""

    def has(self, *names):
        return any(name in self.names for name in names)

    def with_options(self, *names):
        return replace(self, names=(*self.names, *names))

    @property
    def timed(self):
        return self.has("time", "snapshots")

    @cached_property
    def layers(self):
        """Whether each layer is directed, by name."""
        directed = self.has("directed", "sender", "mixed directions")
        several = self.has("layers", "mixed directions", "kinds")
        second = {"knows": directed and not self.has("mixed directions")}
        return {"likes": directed} | (second if several else {})

    def truth(self, layer):
        """The probability of each link, or with times of an event within the horizon."""
        u, v = np.indices((N, N))
        P = np.where(u % 4 == v % 4, 0.5, 0.05) * (u != v) * (0.5 if self.timed else 1)
        if self.has("two sides") or (self.has("kinds") and layer == "likes"):
            P *= (u < N / 2) != (v < N / 2)
        return P

    def pairs(self, layer):
        P = self.truth(layer)
        return [
            tuple(pair) for pair in np.argwhere(P if self.layers[layer] else np.triu(P)).tolist()
        ]

    def missing(self, layer):
        pairs, rng = self.pairs(layer), np.random.default_rng(list(self.layers).index(layer) + 9)
        return [pair for pair in pairs if rng.random() < 0.3] * self.has("missing")

    def hidden(self):
        return {(layer, *pair) for layer in self.layers for pair in self.missing(layer)}

    @cached_property
    def events(self):
        """Rows of layer, u, v, time and weight."""
        rng, found = np.random.default_rng(1), []
        for layer in self.layers:
            P = self.truth(layer)
            for u, v in self.pairs(layer):
                mean = -np.log1p(-P[u, v]) * SPAN / HORIZON
                count = rng.poisson(mean) if self.timed else int(rng.random() < P[u, v])
                found += [
                    (layer, u, v, rng.integers(SPAN), rng.integers(1, 9)) for _ in range(count)
                ]
        return found

    def attributes(self, node):
        team, rng = node % 4, np.random.default_rng(node)
        return {
            "team": team,
            "age": self.unit * (30 + 5 * team + rng.normal()),
            "size": self.unit * rng.normal(),
            "city": f"San {WORDS[team]}",
            "about": " ".join([WORDS[team], *rng.choice(["old", "new", "tall", "calm", "shy"], 3)]),
            "vector": (np.eye(4)[team] + rng.normal(size=4) / 3).tolist(),
            "kind": "early" if node < N / 2 else "late",
        } | ({"bipartite": int(node >= N / 2)} if self.has("two sides") else {})

    def graphs(self, events=None, convert=lambda G: G, steps=range(STEPS)):
        """Return what `fit` takes. `convert` changes each NetworkX graph."""
        events = self.events if events is None else events
        if self.has("snapshots"):
            return [
                self._graphs([e for e in events if e[3] // HORIZON == s], convert) for s in steps
            ]
        return self._graphs(events, convert)

    def _graphs(self, events, convert):
        found = {}
        for layer, directed in self.layers.items():
            G = (nx.MultiDiGraph if directed else nx.MultiGraph)()
            G.add_nodes_from((node, self.attributes(node)) for node in range(N))
            G.add_edges_from(
                (u, v, {"t": self.unit * float(t), "w": self.unit * float(w)})
                for own, u, v, t, w in events
                if own == layer
            )
            found[layer] = convert(G)
        return found

    def matrix(self, n=N):
        """Nodes past the first N are far from all others."""
        places = np.where(np.arange(n) < N, np.arange(n) % 4, 999)
        return self.unit * abs(places[:, None] - places)

    def options(self, label=lambda node: node):
        covariates = {k: v for name in self.names for k, v in COVARIATES.get(name, {}).items()}
        missing = {t: [(label(u), label(v)) for u, v in self.missing(t)] for t in self.layers}
        return {
            "covariates": covariates | ({"gap": self.matrix()} if self.has("matrix") else {}),
            "features": [FEATURES[name] for name in self.names if name in FEATURES] or None,
            "kinds": "kind" if self.has("kinds") else None,
            "missing": missing if self.has("missing") else None,
            "weight": "w" if self.has("weight") else None,
            "time": self.has("snapshots") or ("t" if self.has("time") else None),
            "horizon": self.unit * HORIZON if self.has("time") else None,
            "folds": 3,
        }
