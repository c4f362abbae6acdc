"""Weighted samples of the observed pairs, so that a sum over all of them costs O(links)."""

from dataclasses import dataclass

import numpy as np

from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs

from . import csr
from .network import Network

_ORDINARY_PAIRS = 500
"""Enough pairs for a steady mean or median, and few enough to score for every explanation."""

# Multiples of irrational numbers, unlike even steps, fall in with no pattern of the nodes. The last
# two are 1/g and 1/g², where g³ = g + 1, whose multiples together cover a square evenly.
_KINDS_STRIDE = 2**0.5
_ROW_STRIDE = 0.7548776662466927
_COLUMN_STRIDE = 0.5698402909

_EQUAL_SHARE = 0.25
"""The part of a total that the layers share equally, so that even a thin one gets some."""

# One draw in so many is the ends of a two-step walk, and one in so many a pair that is linked
# elsewhere. The rest go by degree, which is the only source that can reach every pair. Without the
# walks, the tasks `small` and `sampled` of `benchmarks.ablation` lose about 1% of AP, which is
# within noise, and at worst 10%.
_ONE_WALK_IN = 4
_ONE_ELSEWHERE_IN = 8

_MIN_SLOT_WEIGHT = 1e-9
"""Every slot has this much, so that no group of slots has a total of 0 to divide by."""


@dataclass(frozen=True)
class Sample:
    """Distinct observed pairs of one layer, each with its probability of being included.

    Σ f(pair) / inclusion is an unbiased estimate of the sum of f over all observed pairs.
    """

    rows: Indices
    cols: Indices
    linked: Flags
    inclusion: Floats

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def weights(self) -> Floats:
        """How many pairs each stands for."""
        return 1 / self.inclusion.astype(np.float64)

    def where(self, keep: Flags | Indices) -> "Sample":
        """Return the pairs that `keep` selects."""
        return Sample(self.rows[keep], self.cols[keep], self.linked[keep], self.inclusion[keep])


def all_pairs(network: Network, layer: int) -> Sample:
    """Return every observed pair."""
    blocks = [np.empty((2, 0), np.int64)]
    for rows, cols in network.space.blocks():
        observed = network.observed(rows, cols, layer)
        blocks.append(np.array([rows[observed], cols[observed]]))
    rows, cols = np.concatenate(blocks, axis=1)
    return Sample(rows, cols, network.linked(rows, cols, layer), np.ones(len(rows), np.float32))


def ordinary_pairs(network: Network, layer: int) -> Pairs:
    """Return a few hundred possible pairs, spread evenly over all and always the same."""
    kinds = network.kinds
    row_kinds, col_kinds = np.nonzero(kinds.joins[layer])
    pair_counts = kinds.sizes[row_kinds] * kinds.sizes[col_kinds]
    if not pair_counts.sum():
        return np.empty(0, np.int64), np.empty(0, np.int64)
    # First choose each pair's two kinds, in proportion to the pairs that they have.
    ranks = _evenly_spread(_KINDS_STRIDE) * pair_counts.sum()
    chosen = np.searchsorted(np.cumsum(pair_counts), ranks, side="right")
    nodes_by_kind = csr.stable_order(kinds.codes)
    kind_starts = np.cumsum(kinds.sizes) - kinds.sizes

    def nodes_of(chosen_kinds: Indices, stride: float) -> Indices:
        offsets = (_evenly_spread(stride) * kinds.sizes[chosen_kinds]).astype(np.int64)
        return nodes_by_kind[kind_starts[chosen_kinds] + offsets]

    rows = nodes_of(row_kinds[chosen], _ROW_STRIDE)
    cols = nodes_of(col_kinds[chosen], _COLUMN_STRIDE)
    different = rows != cols
    return network.canonical(rows[different], cols[different], layer)


def _evenly_spread(stride: float) -> Floats:
    """Return a number in [0, 1) for each ordinary pair: the fractional parts of the multiples."""
    return np.arange(1, _ORDINARY_PAIRS + 1) * stride % 1


def apportioned(network: Network, layer: int, total: float) -> int:
    """Return a layer's part of `total`: mostly by its links, and a little just for being one."""
    counts = network.link_counts
    if any(counts):
        share = (1 - _EQUAL_SHARE) * counts[layer] / sum(counts) + _EQUAL_SHARE / len(counts)
    else:
        share = 1 / len(counts)
    return max(round(total * share), 1)


class Sampler:
    """Draws links uniformly, and non-links where links are likely.

    Uniform draws miss the few non-links that matter. These come from three sources: both ends by
    smoothed degree; the ends of a two-step walk; and the pairs that are linked *elsewhere*, which
    is in another layer, in the other direction, or in the guide.

    The number of draws from each source is Poisson. So pairs enter independently, and one that is
    expected to be drawn r times is included with a probability of exactly 1 − e^(−r).
    """

    def __init__(
        self,
        network: Network,
        layer: int,
        links: int,
        draws: int,
        guide: Network | None = None,
        *,
        separable: bool,
    ) -> None:
        """Prepare to keep about `links` links at most, and to draw `draws` times for non-links.

        `guide` says where links are likely, in the place of `network` itself. `separable` is the
        field of the model's `Specification`.
        """
        self.network = network
        self.layer = layer
        self.link_inclusion = min(1.0, links / max(network.link_counts[layer], 1))
        self._guided = guide is not None
        guide = guide or network
        space = network.space

        self._slot_weights = _smoothed_degrees(network, guide, layer, separable=separable)
        self._group_weights = np.array(
            [self._slot_weights[group].sum() for group in space.groups()]
        )
        self._undirected = guide.undirected(layer)
        self._union = guide.union()

        # Two steps never cross the sides of a bipartite graph.
        has_walks = self._undirected.nnz > 0 and space.side is None
        # The layer's own links are no source of non-links, but a guide's are.
        own_entries = 0 if self._guided else network.layers[layer].nnz
        has_links_elsewhere = self._union.nnz > own_entries
        self._n_walks = draws // _ONE_WALK_IN if has_walks else 0
        self._n_elsewhere = draws // _ONE_ELSEWHERE_IN if has_links_elsewhere else 0
        self._n_by_degree = draws - self._n_walks - self._n_elsewhere

    def draw(self, rng: np.random.Generator) -> Sample:
        rows, cols, linked = self.pairs(rng)
        rates = self.rates(rows, cols, linked, elsewhere=csr.contains(self._union, rows, cols))
        inclusion = np.where(linked, self.link_inclusion, -np.expm1(-rates))
        return Sample(rows, cols, linked, inclusion)

    def pairs(self, rng: np.random.Generator, *also: Pairs) -> tuple[Indices, Indices, Flags]:
        """Return the rows and columns of distinct observed pairs, and which of them are linked.

        The non-links of `also`, which the caller drew, are among them.
        """
        network = self.network
        link_rows, link_cols = self._draw_links(rng)
        rows, cols = self._draw_non_links(rng, *also)
        rows, cols = network.space.distinct(np.append(rows, link_rows), np.append(cols, link_cols))
        observed = network.observed(rows, cols, self.layer)
        rows = rows[observed]
        cols = cols[observed]
        return rows, cols, network.linked(rows, cols, self.layer)

    def rates(self, rows: Indices, cols: Indices, linked: Flags, elsewhere: Flags) -> Floats:
        """Return how often each pair is expected to be drawn; for a link, if it were absent.

        `elsewhere` marks the pairs that are linked in another layer or in the other direction.
        """
        if self._guided:
            # The draws follow the guide alone, which is the same with or without the pair's link.
            linked = np.zeros_like(linked)
            elsewhere = csr.contains(self._union, rows, cols)
        rates = self._rates_by_degree(rows, cols, linked)
        # The other two sources draw ordered pairs, and without directions either order will do.
        orders = 1 if self.network.directed else 2
        if self._n_walks:
            onward = 1 / np.maximum(csr.degrees(self._undirected), 1)
            walks = csr.shared_sums(
                self._undirected, self._undirected, (rows, cols), weights=onward
            )
            rates += self._n_walks * orders * walks / self._undirected.nnz
        if self._n_elsewhere:
            rates += self._n_elsewhere * orders * elsewhere / self._union.nnz
        return rates

    def _rates_by_degree(self, rows: Indices, cols: Indices, linked: Flags) -> Floats:
        """One end is drawn from all slots and the other from its partner group, in either order.

        A link is taken out of the degrees of its two ends.
        """
        space = self.network.space
        weights = self._slot_weights
        first, second = space.slots(rows, cols)
        products = (weights[first] - linked) * (weights[second] - linked) / weights.sum()
        inverse_totals = 1 / self._group_weights[space.slot_groups]
        return self._n_by_degree * products * (inverse_totals[first] + inverse_totals[second])

    def _draw_links(self, rng: np.random.Generator) -> Pairs:
        rows, cols = self.network.space.marked(self.network.layers[self.layer])
        kept = rng.random(len(rows)) < self.link_inclusion
        return rows[kept], cols[kept]

    def _draw_non_links(self, rng: np.random.Generator, *also: Pairs) -> Pairs:
        """Return unlinked pairs, which may repeat, and may be impossible or unobserved."""
        rows, cols = np.concatenate(
            [
                self._draw_by_degree(rng.poisson(self._n_by_degree), rng),
                self._draw_walks(rng.poisson(self._n_walks), rng),
                self._draw_elsewhere(rng.poisson(self._n_elsewhere), rng),
                *also,
            ],
            axis=1,
        )
        unlinked = ~self.network.linked(rows, cols, self.layer)
        return rows[unlinked], cols[unlinked]

    def _draw_by_degree(self, count: int, rng: np.random.Generator) -> Pairs:
        space = self.network.space
        if not space.count:
            return np.empty(0, np.int64), np.empty(0, np.int64)
        groups = space.groups()
        group_counts = rng.multinomial(count, self._group_weights / self._slot_weights.sum())
        drawn = []
        for group, partner_group, size in zip(groups, reversed(groups), group_counts, strict=True):
            slots = self._draw_slots(group, size, rng)
            partners = self._draw_slots(partner_group, size, rng)
            # Both come sorted, so one is shuffled to pair them at random.
            drawn.append(np.array([slots, rng.permutation(partners)]))
        first, second = np.concatenate(drawn, axis=1)
        return space.nodes(np.minimum(first, second), np.maximum(first, second))

    def _draw_slots(self, group: slice, size: int, rng: np.random.Generator) -> Indices:
        """Return `size` slots of the group, drawn by weight with replacement, in sorted order."""
        weights = self._slot_weights[group]
        counts = rng.multinomial(size, weights / weights.sum())
        return np.repeat(np.arange(group.start, group.stop), counts)

    def _draw_walks(self, count: int, rng: np.random.Generator) -> Pairs:
        """Return the ends of walks that take a random link, and then a random link onward."""
        graph = self._undirected
        first_steps = np.sort(rng.integers(max(len(graph.indices), 1), size=count))
        middles = csr.rows_at(graph, first_steps)
        second_steps = rng.integers(graph.indptr[middles], graph.indptr[middles + 1])
        return graph.indices[first_steps], graph.indices[second_steps]

    def _draw_elsewhere(self, count: int, rng: np.random.Generator) -> Pairs:
        """Return pairs that are drawn uniformly from the links of all layers."""
        places = np.sort(rng.integers(max(self._union.nnz, 1), size=count))
        return csr.rows_at(self._union, places), self._union.indices[places]


def _smoothed_degrees(network: Network, guide: Network, layer: int, *, separable: bool) -> Floats:
    """Return each slot's degree in the guide, plus the mean degree if the layer can join it.

    The addition lets slots without a link be drawn too.
    """
    degrees = csr.degrees(guide.double_covers[layer])
    open_slots = network.open_slots(layer)
    mean_degree = degrees.sum() / max(open_slots.sum(), 1)
    # Among many relations, most nodes take no part in any one, and would swamp those that do.
    least_addition = 1.0 if separable else 1 / max(network.space.n_slots, 1)
    return degrees + max(mean_degree, least_addition) * open_slots + _MIN_SLOT_WEIGHT
