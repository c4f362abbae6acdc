"""A small network with a known truth, in any combination of the options.

Its 60 nodes form four teams, which are dense within and sparse between. Every attribute but "size"
tells something of a node's team. To join the common checks, an option needs its name in `OPTIONS`
and a few lines in `World`.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import networkx as nx
import numpy as np

N = 60
TEAMS = 4
WITHIN_A_TEAM = 0.5
BETWEEN_TEAMS = 0.05
MISSING_SHARE = 0.3

SPAN = 40
"""Events have the times 0 to SPAN − 1."""
HORIZON = 10
STEPS = SPAN // HORIZON
"""The number of snapshots, each of which covers one horizon."""

COLORS = ["red", "green", "blue", "gray"]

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

CLASHES = [{"time", "snapshots"}, {"two sides", "kinds"}, {"difference", "sum", "sender"}]
"""No two options of one set can be used together."""


def some_pairs(count):
    """Return `count` pairs of options that can be used together, always the same ones."""
    shuffles = np.random.default_rng(0).permuted(np.tile(OPTIONS, (4 * count, 1)), axis=1)
    pairs = dict.fromkeys(tuple(sorted(shuffle[:2])) for shuffle in shuffles.tolist())
    usable = [pair for pair in pairs if not any(set(pair) <= clash for clash in CLASHES)]
    return usable[:count]


class Event(NamedTuple):
    """A link, or with times one of a pair's events."""

    layer: str
    u: int
    v: int
    time: int
    weight: int

    @property
    def triple(self):
        return self.layer, self.u, self.v


@dataclass(frozen=True)
class World:
    names: tuple
    """Those of `OPTIONS` that it uses."""
    unit: float = 1
    """Multiplies every weight, time and number."""

    def has(self, *names):
        """Whether it uses any of these options."""
        return any(name in self.names for name in names)

    def with_options(self, *names):
        return replace(self, names=(*self.names, *names))

    @property
    def timed(self):
        return self.has("time", "snapshots")

    @cached_property
    def layers(self):
        """Whether each layer is directed, by name."""
        directed = self.has("directed", "sender")
        if self.has("mixed directions"):
            return {"likes": True, "knows": False}
        if self.has("layers", "kinds"):
            return {"likes": directed, "knows": directed}
        return {"likes": directed}

    def truth(self, layer):
        """The probability of each link, or with times of an event within the horizon."""
        u, v = np.indices((N, N))
        P = np.where(u % TEAMS == v % TEAMS, WITHIN_A_TEAM, BETWEEN_TEAMS)
        np.fill_diagonal(P, 0)
        if self.timed:
            P /= 2  # Otherwise nearly every pair within a team would have had an event.
        if self.has("two sides") or (self.has("kinds") and layer == "likes"):
            P[(u < N / 2) == (v < N / 2)] = 0
        return P

    def pairs(self, layer):
        """Every possible pair once."""
        P = self.truth(layer)
        listed = P if self.layers[layer] else np.triu(P)
        return [(u, v) for u, v in np.argwhere(listed).tolist()]

    def missing(self, layer):
        if not self.has("missing"):
            return []
        rng = np.random.default_rng(list(self.layers).index(layer) + 9)
        return [pair for pair in self.pairs(layer) if rng.random() < MISSING_SHARE]

    def hidden(self):
        """The missing pairs of all layers, as triples."""
        return {(layer, u, v) for layer in self.layers for u, v in self.missing(layer)}

    @cached_property
    def events(self):
        rng = np.random.default_rng(1)
        events = []
        for layer in self.layers:
            P = self.truth(layer)
            for u, v in self.pairs(layer):
                for _ in range(self._count_events(P[u, v], rng)):
                    events.append(Event(layer, u, v, rng.integers(SPAN), rng.integers(1, 9)))
        return events

    def _count_events(self, probability, rng):
        if not self.timed:
            return int(rng.random() < probability)
        events_per_horizon = -np.log1p(-probability)
        return rng.poisson(events_per_horizon * SPAN / HORIZON)

    def attributes(self, node):
        team = node % TEAMS
        rng = np.random.default_rng(node)
        attributes = {
            "team": team,
            "age": self.unit * (30 + 5 * team + rng.normal()),
            "size": self.unit * rng.normal(),
            "city": f"San {COLORS[team]}",
            "about": " ".join(
                [COLORS[team], *rng.choice(["old", "new", "tall", "calm", "shy"], 3)]
            ),
            "vector": (np.eye(TEAMS)[team] + rng.normal(size=TEAMS) / 3).tolist(),
            "kind": "early" if node < N / 2 else "late",
        }
        if self.has("two sides"):
            attributes["bipartite"] = int(node >= N / 2)
        return attributes

    def graphs(self, events=None, convert=lambda G: G, steps=range(STEPS)):
        """Return what `fit` takes. `convert` changes each NetworkX graph."""
        events = self.events if events is None else events
        if not self.has("snapshots"):
            return self._graph_by_layer(events, convert)
        snapshots = [[event for event in events if event.time // HORIZON == step] for step in steps]
        return [self._graph_by_layer(snapshot, convert) for snapshot in snapshots]

    def _graph_by_layer(self, events, convert):
        graphs = {}
        for layer, directed in self.layers.items():
            G = nx.MultiDiGraph() if directed else nx.MultiGraph()
            G.add_nodes_from((node, self.attributes(node)) for node in range(N))
            for event in events:
                if event.layer == layer:
                    time = self.unit * float(event.time)
                    G.add_edge(event.u, event.v, t=time, w=self.unit * float(event.weight))
            graphs[layer] = convert(G)
        return graphs

    def matrix(self, n=N):
        """A distance between teams. Nodes past the first N are far from all others."""
        places = np.where(np.arange(n) < N, np.arange(n) % TEAMS, 999)
        return self.unit * abs(places[:, None] - places)

    def options(self, label=lambda node: node):
        """Return the options of `fit`. `label` gives each node's label in the graphs."""
        options = {"covariates": {}, "folds": 3}
        for name in self.names:
            options["covariates"] |= COVARIATES.get(name, {})
        if self.has("matrix"):
            options["covariates"]["gap"] = self.matrix()
        if self.has(*FEATURES):
            options["features"] = [FEATURES[name] for name in self.names if name in FEATURES]
        if self.has("kinds"):
            options["kinds"] = "kind"
        if self.has("missing"):
            options["missing"] = {
                layer: [(label(u), label(v)) for u, v in self.missing(layer)]
                for layer in self.layers
            }
        if self.has("weight"):
            options["weight"] = "w"
        if self.has("time"):
            options |= {"time": "t", "horizon": self.unit * HORIZON}
        if self.has("snapshots"):
            options["time"] = True
        return options
