"""How alike the vectors of two nodes are, and those around them.

With x a node's vector, m₀ = x, and mₖ is the mean of mₖ₋₁ over the node and its neighbors. The
features are cosines between m₀ to m₃ of the two ends, and the lengths of those means.
"""

from collections.abc import Iterator

import numpy as np

from nx_netma.compiled import kernel
from nx_netma.compiled.lanes import WIDTH, add_totals, load, repeat
from nx_netma.network import Network, csr
from nx_netma.network.vectors import AXES, unit_rows
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Query, Request, largest
from nx_netma.signals.graphs.view import view_pairs
from nx_netma.signals.signal import Batch, Prepared, Signal

_LEVELS = 4
_COMPARED = ([0, 1, 2, 3, 0, 1, 0, 3, 1, 3], [0, 1, 2, 3, 1, 0, 3, 0, 3, 1])
_FEW_NODES = 300


class Means:
    def __init__(self, prepared: Prepared) -> None:
        assert prepared.network.vectors is not None
        self.graph = prepared.network.union().astype(np.float32)
        self.sizes = (csr.degrees(self.graph) + 1).astype(np.float32)
        self.axes = self._sharpened(prepared.network.vectors.axes)
        means = np.empty((len(self.sizes), _LEVELS, AXES), np.float32)
        means[:, 0] = self.axes
        for level in range(1, _LEVELS):
            means[:, level] = self._smoothed(means[:, level - 1])
        self.units, self.lengths = unit_rows(means)
        self._onward = self.graph @ (1 / self.sizes)

    def _smoothed(self, vectors: Floats) -> Floats:
        return (vectors + self.graph @ vectors) / self.sizes[:, None]

    def _sharpened(self, axes: Floats) -> Floats:
        """Stretch the directions on which neighbors agree, as far as the links can tell them.

        Each link has a say in this, so it stays too faint to learn from unless they are many.
        """
        linked = self.sizes > 1
        smooth = self._smoothed(self._smoothed(axes))[linked].astype(np.float64)
        squares, rotation = np.linalg.eigh(smooth.T @ smooth)
        stretch = np.sqrt(
            squares.clip(0) / (squares.mean() + 1e-30) + (_FEW_NODES / (linked.sum() + 1)) ** 2
        )
        return unit_rows(
            axes @ (rotation * stretch @ rotation.T).astype(np.float32) / np.float32(stretch.max())
        )[0]

    def without_link(self, u: Indices, v: Indices) -> tuple[Floats, Floats]:
        """Return the units and lengths of each u, and then each v, if the two were not linked."""
        own, other = np.append(u, v), np.append(v, u)
        mine = self.units[own] * self.lengths[own, :, None]
        theirs, size = np.roll(mine, len(u), axis=0), self.sizes[own, None]
        common = np.tile(csr.shared(self.graph, self.graph, (u, v), 1 / self.sizes), 2)
        new = mine.copy()
        for level in range(1, _LEVELS):
            change = new[:, level - 1] - mine[:, level - 1]
            total = size * mine[:, level] - theirs[:, level - 1] + change
            if level == 3:  # The neighbors' m₂ hold the m₁ of both ends.
                moved = new[:, 1] - mine[:, 1]
                total += (self._onward[own] - 1 / self.sizes[other])[:, None] * moved
                total += common[:, None].astype(np.float32) * np.roll(moved, len(u), axis=0)
            new[:, level] = total / (size - 1)
        return unit_rows(new)


def ends_of(batch: Batch) -> Pairs:
    """Return the nodes of each pair, in the order that every signal gives them."""
    if not batch.spec.separable:
        return batch.rows, batch.cols
    pairs = batch.once(view_pairs, False)
    return batch.network.space.nodes(pairs.first, pairs.second)


def _features(batch: Batch) -> Floats:
    means, (u, v) = batch.prepared.once(Means), batch.once(ends_of)
    cosines, lengths = _cosines(means.units, u, v), np.array([means.lengths[u], means.lengths[v]])
    linked = csr.contains(means.graph, u, v)
    if count := np.count_nonzero(linked):
        units, shorter = means.without_link(u[linked], v[linked])
        cosines[linked] = _cosines(units, np.arange(count), np.arange(count, 2 * count))
        lengths[:, linked] = shorter.reshape(2, count, _LEVELS)
    # One end's mean cosine with the neighbors of the other, which shows where opposites attract.
    sizes = np.array([means.sizes[u], means.sizes[v]]) - linked
    toward = np.array([cosines[:, 1, 0], cosines[:, 0, 1]]) * lengths[:, :, 1] * sizes
    neighbors = (toward - cosines[:, 0, 0]) / (sizes - 1).clip(1)
    return 3 * np.column_stack([cosines[:, *_COMPARED], *neighbors, *lengths[:, :, [0, 1, 3]]])


def _cosines(units: Floats, u: Indices, v: Indices) -> Floats:
    cosines = np.zeros((len(u), _LEVELS, _LEVELS), np.float32)
    _multiply(np.ascontiguousarray(units, np.float32), *csr.as_pairs(u, v), cosines)
    return cosines


@kernel
def _multiply(units: Floats, u: Indices, v: Indices, products: Floats) -> None:
    for k in range(len(u)):
        for level in range(_LEVELS):
            a = b = c = d = repeat(0)
            for axis in range(0, AXES, WIDTH):
                x = load(units, (u[k] * _LEVELS + level) * AXES + axis)
                at = v[k] * _LEVELS * AXES + axis
                a, b = a + x * load(units, at), b + x * load(units, at + AXES)
                c, d = c + x * load(units, at + 2 * AXES), d + x * load(units, at + 3 * AXES)
            add_totals(products, (k * _LEVELS + level) * _LEVELS, a, b, c, d)


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    means = prepared.once(Means)
    partners, theirs = request.query.once(_pool, means, request.kind, 6 * request.pool_size)
    mine, popularity = means.units[request.nodes, :2], 0.1 * np.log(means.sizes[partners])
    yield request.best(lambda: mine.sum(axis=1) @ theirs[1].T + popularity, partners, 40)
    yield request.best(lambda: mine[:, 0] @ theirs[0].T, partners, 30)


def _pool(query: Query, means: Means, kind: int, count: int) -> tuple[Indices, Floats]:
    partners = largest(means.sizes, query.once(Query.partners_of, kind), count)
    return partners, np.cumsum(means.units[partners, :2].swapaxes(0, 1), axis=0)


def _applies_to(network: Network) -> bool:
    return network.vectors is not None


SIGNAL = Signal("vectors", _features, _applies_to, propose=_propose)
