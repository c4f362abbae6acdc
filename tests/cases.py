"""Random networks of every kind, and small candidates with known answers."""

from dataclasses import dataclass, field, replace

import networkx as nx
import numpy as np
from hypothesis import strategies as st

import nx_netma as nm
from nx_netma.inputs import read_for_fit
from nx_netma.signals import SIGNALS, Extractor
from nx_netma.signals.signal import Prepared
from nx_netma.specification import Specification

ALL_KINDS = [
    nm.LatentSpace(1),
    nm.LatentSpace(1, form="distance"),
    nm.Neighborhood(),
    nm.BlockModel(2),
    nm.BlockModel(2, degree_corrected=False),
    nm.USVT(),
]


@dataclass
class Case:
    layers: list
    missing: dict
    side: set | None
    covariates: dict | None

    @property
    def directed(self):
        return self.layers[0].is_directed()

    @property
    def options(self):
        return {"missing": self.missing, "bipartite": self.side, "covariates": self.covariates}

    @property
    def network(self):
        return read_for_fit(self.layers, **self.options)[1]

    def possible(self):
        """Every possible pair once, by the definition."""
        nodes = list(self.layers[0])
        return [
            (u, v)
            for u in nodes
            for v in nodes
            if (u != v if self.directed else u < v)
            and (self.side is None or (u in self.side) != (v in self.side))
        ]

    def observed(self, layer):
        missing = set(self.missing[layer])
        return [pair for pair in self.possible() if pair not in missing]


@st.composite
def cases(draw, min_nodes=2, max_nodes=22, plain=False):
    """A network on the nodes 0..n−1. `plain` leaves out directions and sides."""
    n = draw(st.integers(min_nodes, max_nodes))
    directed, sided = (not plain and draw(st.booleans()) for _ in range(2))
    density = draw(st.sampled_from([0.3, 0.1, 0.6, 0.0, 1.0]))
    hidden = draw(st.sampled_from([0.2, 0.0, 0.6]))
    count, alike, described = draw(st.integers(1, 3)), draw(st.booleans()), draw(st.booleans())
    rng = np.random.default_rng(draw(st.integers(0, 2**16)))
    side = set(rng.permutation(n)[: rng.integers(1, n)].tolist()) if sided else None
    layers = [nx.empty_graph(n, nx.DiGraph if directed else nx.Graph) for _ in range(count)]
    case = Case(layers, {}, side, None)
    for t, G in enumerate(layers):
        G.add_edges_from(pair for pair in case.possible() if rng.random() < density)
        own = [pair for pair in case.possible() if rng.random() < hidden]
        case.missing[t] = case.missing[0] if t and alike else own[: len(case.possible()) - 1]
    if described:
        for node in range(n):
            layers[0].nodes[node].update(team=int(rng.integers(3)), age=float(rng.normal(40, 9)))
        X = rng.normal(size=(n, n))
        case.covariates = {"team": "same", "age": "difference", "x": X if directed else X + X.T}
    return case


@st.composite
def rich_cases(draw, min_nodes=4, timed=None):
    """A case whose links have weights and times and whose nodes have features, and some options."""
    case = draw(cases(min_nodes=min_nodes, max_nodes=16))
    rng, n = np.random.default_rng(draw(st.integers(0, 2**16))), len(case.layers[0])
    case.layers[0].add_edge(*case.observed(0)[0])
    for G in case.layers:
        for _, _, data in G.edges(data=True):
            times = rng.integers(50, size=rng.integers(1, 4)).tolist()
            data.update(w=rng.integers(-1, 5, len(times)).tolist(), t=times)
            data["sum"] = sum(data["w"])
    case.layers[0].edges[case.observed(0)[0]].update(w=[1, 2], t=[3, 60], sum=3)
    for node in range(1, n):
        words = " ".join(rng.choice(["red", "green", "blue", "tall", "old", "new"], 3))
        case.layers[0].nodes[node].update(text=words, size=rng.normal(), x=rng.normal(size=10))
    timed = draw(st.booleans()) if timed is None else timed
    options = {"time": "t"} if timed else {}
    if draw(st.booleans()):
        options["weight"] = "w" if timed else "sum"
    if draw(st.booleans()):
        options["features"] = ["text", "size", "x"]
    return case, case.options | options | {"folds": 2}


def matrices(model, count):
    return np.array([model.probability_matrix(layer=t) for t in range(count)])


def ends(pairs):
    rows, cols = np.array(pairs, np.int64).reshape(-1, 2).T
    return rows.copy(), cols.copy()


def prepared_for(network, choices=()):
    return Prepared(network, Specification.of(network), dict(choices))


def features_of(network, names, pairs, layer=0):
    known = {signal.name: signal for signal in SIGNALS}
    features = Extractor(network, Specification.of(network), [known[name] for name in names])
    return features.of(features.batch(*network.space.canonical(*ends(pairs)), layer))


def log(seed=0, n=60, count=3000):
    """Events among a few nodes at a time, who take turns."""
    rng, G = np.random.default_rng(seed), nx.empty_graph(n, nx.MultiGraph)
    G.add_edges_from((u, (u + 1) % n, {"t": 0, "w": 1}) for u in range(n))
    busy = rng.permutation(n)[:12]
    for time in range(1, count):
        if time % 100 == 0:
            busy[rng.integers(12)] = rng.integers(n)
        u, v = rng.choice(busy if rng.random() < 0.8 else n, 2).tolist()
        G.add_edge(u, v, t=time // 3, w=rng.integers(1, 9) / 10)
    G.graph["busy"] = set(busy.tolist())
    return G


@dataclass
class Fixed:
    """A candidate that predicts a given matrix, whatever it is shown."""

    name: str
    matrix: np.ndarray

    def fit(self, network, rng):
        return lambda rows, cols, layer: self.matrix[rows, cols]


@dataclass
class Spy:
    """A candidate that records each training network, and the pairs that it is asked about."""

    name: str = "Spy"
    fits: list = field(default_factory=list)

    def fit(self, network, rng):
        asked = []
        self.fits.append((network, asked))

        def predict(rows, cols, layer):
            asked.extend((layer, u, v) for u, v in zip(rows.tolist(), cols.tolist(), strict=True))
            return np.full(len(rows), 0.25)

        return predict


def with_budget(model, **changes):
    """The same fit, searched under another budget."""
    fitted = model._fitted
    spec = replace(fitted.spec, budget=replace(fitted.spec.budget, **changes))
    return nm.Model(replace(fitted, spec=spec))
