"""The signal "vectors": how alike the vectors of two nodes are, and those around them.

With x a node's vector, m₀ = x, and mₖ is the mean of mₖ₋₁ over the node and its neighbors. The k is
the mean's *level*. For the ends u and v, each column is 3 times this:

    0–3     the cosine between mₖ(u) and mₖ(v), for k = 0 to 3
    4–9     the cosine between mⱼ(u) and mₖ(v), for (j, k) = (0, 1), (1, 0), (0, 3), (3, 0), (1, 3)
            and (3, 1)
    10      the mean cosine of v with the neighbors of u, which shows where opposites attract
    11      the mean cosine of u with the neighbors of v
    12–14   the lengths of m₀(u), m₁(u) and m₃(u), which are long where the neighbors agree
    15–17   the same for v

Saved models depend on every number in these formulas, so none can change.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nx_netma.compiled import kernel
from nx_netma.compiled.lanes import WIDTH, add_totals, load, repeat
from nx_netma.network import Network, csr
from nx_netma.network.vectors import AXES, Vectors, unit_rows
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Query, Request, indices_of_largest
from nx_netma.signals.graphs.view import pairs_in_layer
from nx_netma.signals.signal import Batch, Prepared, Signal

_N_LEVELS = 4
"""m₀ to m₃. The kernel and the removal of a link are both written for exactly these."""

_COSINE_LEVELS = ((0, 0), (1, 1), (2, 2), (3, 3), (0, 1), (1, 0), (0, 3), (3, 0), (1, 3), (3, 1))
_LENGTH_LEVELS = (0, 1, 3)

_SCALE = 3
"""Multiplies the cosines and lengths, which are at most 1."""

_NODES_TO_SHARPEN = 300
"""With far fewer linked nodes than this, `Means._sharpened` stretches all directions about alike.
The stretch is learned from all links, and a pair's own is not taken out. In a small network one
link would change it enough for the features to give that link away."""

_MIN_MEAN_SQUARE = 1e-30
"""Prevents a division by zero where all vectors are zero."""

# The partners proposed to each node: the most alike by their vectors and those around them, and
# the most alike by their own vectors alone.
_PROPOSALS_BY_SURROUNDINGS = 40
_PROPOSALS_BY_VECTOR = 30

_POPULARITY_WEIGHT = 0.1
"""Proposals by surroundings add this times log(degree + 1) to a partner's score, so that the
busier of two similar partners is proposed."""

_POOLS = 6
"""Only the busiest partners are compared: this many times `Request.pool_size`. That bounds the
dense array of scores."""


class Means:
    """The means m₀ to m₃ of every node, on the merged graph."""

    sizes: Floats
    """The terms in each node's mean: its degree plus 1."""
    axes: Floats
    """Each node's own vector x, of shape (nodes, AXES)."""
    units: Floats
    """The directions of the means, of shape (nodes, levels, AXES)."""
    lengths: Floats
    """Their lengths, of shape (nodes, levels)."""

    def __init__(self, prepared: Prepared) -> None:
        self.graph = prepared.network.union().astype(np.float32)
        self.sizes = (csr.degrees(self.graph) + 1).astype(np.float32)
        self.axes = self._sharpened(vectors_of(prepared.network).axes)
        means = np.empty((len(self.sizes), _N_LEVELS, AXES), np.float32)
        means[:, 0] = self.axes
        for level in range(1, _N_LEVELS):
            means[:, level] = self._smoothed(means[:, level - 1])
        self.units, self.lengths = unit_rows(means)
        self._weight_in_neighbors = self.graph @ (1 / self.sizes)

    def _smoothed(self, vectors: Floats) -> Floats:
        """Return the mean of the vectors over each node and its neighbors."""
        return (vectors + self.graph @ vectors) / self.sizes[:, None]

    def _sharpened(self, axes: Floats) -> Floats:
        """Stretch the directions on which neighbors agree, as far as the links can tell them.

        Those are the directions that survive smoothing. Each principal direction of the twice
        smoothed vectors is stretched by its root mean square, and the rows get length 1 again.
        """
        has_links = self.sizes > 1
        smooth = self._smoothed(self._smoothed(axes))[has_links].astype(np.float64)
        squares, directions = np.linalg.eigh(smooth.T @ smooth)
        relative_squares = squares.clip(0) / (squares.mean() + _MIN_MEAN_SQUARE)
        even_stretch = _NODES_TO_SHARPEN / (has_links.sum() + 1)
        stretches = np.sqrt(relative_squares + even_stretch**2)
        transform = ((directions * stretches) @ directions.T).astype(np.float32)
        units, _ = unit_rows(axes @ transform / np.float32(stretches.max()))
        return units

    def without_link(self, u: Indices, v: Indices) -> tuple[Floats, Floats]:
        """Return `units` and `lengths` for each u and then each v, as if the two were not linked.

        A mean is a total over its size. At each level the total loses the other end's term, and the
        end's own term has changed. Its other neighbors' terms change only from m₂ on, since their
        m₁ holds nothing but vectors x.
        """

        def of_other_ends(values: Floats) -> Floats:
            return np.roll(values, len(u), axis=0)

        ends = np.append(u, v)
        other_ends = np.append(v, u)
        sizes = self.sizes[ends, None]
        old = self.units[ends] * self.lengths[ends, :, None]
        old_of_others = of_other_ends(old)
        # The m₂ of an end's remaining neighbors hold its m₁ and the other end's with these weights.
        own_weights = self._weight_in_neighbors[ends] - 1 / self.sizes[other_ends]
        in_common_neighbors = csr.shared_sums(self.graph, self.graph, (u, v), 1 / self.sizes)
        other_weights = np.tile(in_common_neighbors, 2).astype(np.float32)

        new = old.copy()
        for level in range(1, _N_LEVELS):
            own_change = new[:, level - 1] - old[:, level - 1]
            totals = sizes * old[:, level] - old_of_others[:, level - 1] + own_change
            if level == _N_LEVELS - 1:
                change_of_m1 = new[:, 1] - old[:, 1]
                totals += own_weights[:, None] * change_of_m1
                totals += other_weights[:, None] * of_other_ends(change_of_m1)
            new[:, level] = totals / (sizes - 1)
        return unit_rows(new)


def vectors_of(network: Network) -> Vectors:
    """Return the nodes' features, for a signal that applies only where there are some."""
    assert network.vectors is not None
    return network.vectors


def ordered_ends(batch: Batch) -> Pairs:
    """Return the nodes of each pair, in the order that the structural signals give the ends."""
    if not batch.spec.separable:
        return batch.rows, batch.cols
    pairs = pairs_in_layer(batch)
    return batch.network.space.nodes(pairs.first, pairs.second)


def _features(batch: Batch) -> Floats:
    means = batch.prepared.once(Means)
    u, v = batch.once(ordered_ends)
    cosines = _cosines(means.units, u, v)  # The shape is (pairs, levels of u, levels of v).
    lengths_u = means.lengths[u]
    lengths_v = means.lengths[v]
    linked = csr.contains(means.graph, u, v)
    if linked.any():
        units, lengths = means.without_link(u[linked], v[linked])
        rows_u, rows_v = np.split(np.arange(len(units)), 2)
        cosines[linked] = _cosines(units, rows_u, rows_v)
        lengths_u[linked] = lengths[rows_u]
        lengths_v[linked] = lengths[rows_v]

    def mean_with_neighbors(product_with_m1: Floats, sizes: Floats) -> Floats:
        """Return the mean product of one end's x with the vectors of the other end's neighbors.

        The other end's m₁ is a mean over those neighbors and itself, so its own term comes out.
        """
        return (product_with_m1 * sizes - cosines[:, 0, 0]) / (sizes - 1).clip(1)

    columns = [cosines[:, level_u, level_v] for level_u, level_v in _COSINE_LEVELS]
    columns.append(mean_with_neighbors(cosines[:, 1, 0] * lengths_u[:, 1], means.sizes[u] - linked))
    columns.append(mean_with_neighbors(cosines[:, 0, 1] * lengths_v[:, 1], means.sizes[v] - linked))
    columns += [lengths_u[:, level] for level in _LENGTH_LEVELS]
    columns += [lengths_v[:, level] for level in _LENGTH_LEVELS]
    return _SCALE * np.column_stack(columns)


def _cosines(units: Floats, u: Indices, v: Indices) -> Floats:
    """Return the array whose entry [pair, j, k] is the cosine between mⱼ(u) and mₖ(v)."""
    u, v = csr.as_pairs(u, v)
    cosines = np.zeros((len(u), _N_LEVELS, _N_LEVELS), np.float32)
    _multiply_levels(np.ascontiguousarray(units, np.float32), u, v, cosines)
    return cosines


@kernel
def _multiply_levels(units: Floats, u: Indices, v: Indices, products: Floats) -> None:
    """Add the products of all levels of u with all of v. Both arrays are indexed as if flat."""
    for pair in range(len(u)):
        for level in range(_N_LEVELS):
            with_m0 = with_m1 = with_m2 = with_m3 = repeat(0)
            for axis in range(0, AXES, WIDTH):
                of_u = load(units, (u[pair] * _N_LEVELS + level) * AXES + axis)
                start_v = v[pair] * _N_LEVELS * AXES + axis
                with_m0 = with_m0 + of_u * load(units, start_v)
                with_m1 = with_m1 + of_u * load(units, start_v + AXES)
                with_m2 = with_m2 + of_u * load(units, start_v + 2 * AXES)
                with_m3 = with_m3 + of_u * load(units, start_v + 3 * AXES)
            start = (pair * _N_LEVELS + level) * _N_LEVELS
            add_totals(products, start, with_m0, with_m1, with_m2, with_m3)


class _Directions(NamedTuple):
    """What proposals compare of some nodes."""

    nodes: Indices
    of_vectors: Floats
    """The direction of m₀."""
    with_surroundings: Floats
    """The sum of the directions of m₀ and m₁."""

    @classmethod
    def of(cls, means: Means, nodes: Indices) -> "_Directions":
        of_vectors = means.units[nodes, 0]
        return cls(nodes, of_vectors, with_surroundings=of_vectors + means.units[nodes, 1])


def _propose(prepared: Prepared, request: Request) -> Iterator[Pairs]:
    means = prepared.once(Means)
    asking = _Directions.of(means, request.nodes)
    pool = request.query.once(_busiest_partners, means, request.kind, _POOLS * request.pool_size)

    def by_surroundings() -> Floats:
        popularity = _POPULARITY_WEIGHT * np.log(means.sizes[pool.nodes])
        return asking.with_surroundings @ pool.with_surroundings.T + popularity

    def by_vector() -> Floats:
        return asking.of_vectors @ pool.of_vectors.T

    yield request.propose_best(by_surroundings, pool.nodes, _PROPOSALS_BY_SURROUNDINGS)
    yield request.propose_best(by_vector, pool.nodes, _PROPOSALS_BY_VECTOR)


def _busiest_partners(query: Query, means: Means, kind: int, count: int) -> _Directions:
    partners = indices_of_largest(means.sizes, query.once(Query.partners_of, kind), count)
    return _Directions.of(means, partners)


def _has_vectors(network: Network) -> bool:
    return network.vectors is not None


SIGNAL = Signal("vectors", _features, applies_to=_has_vectors, propose=_propose)
