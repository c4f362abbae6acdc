"""Weighted samples of the observed pairs, so that a sum over all of them costs O(links)."""

from dataclasses import dataclass

import numpy as np

from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs

from . import csr
from .network import Network

_ORDINARY = 500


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

    def where(self, keep: Flags | Indices) -> "Sample":
        return Sample(self.rows[keep], self.cols[keep], self.linked[keep], self.inclusion[keep])


def all_pairs(network: Network, layer: int) -> Sample:
    """Return every observed pair."""
    blocks = [np.empty((2, 0), np.int64)]
    for rows, cols in network.space.blocks():
        blocks.append(np.array([rows, cols])[:, network.observed(rows, cols, layer)])
    rows, cols = np.ascontiguousarray(np.concatenate(blocks, axis=1))
    return Sample(rows, cols, network.linked(rows, cols, layer), np.ones(len(rows), np.float32))


def ordinary_pairs(network: Network, layer: int) -> Pairs:
    """Return a few hundred possible pairs, spread evenly over all and always the same."""
    kinds, steps = network.kinds, np.arange(1, _ORDINARY + 1)
    senders, receivers = np.nonzero(kinds.joins[layer])
    if not (sizes := kinds.sizes[senders] * kinds.sizes[receivers]).sum():
        return steps[:0], steps[:0]
    # Multiples of irrational numbers, unlike even steps, fall in with no pattern of the nodes.
    cells = np.searchsorted(np.cumsum(sizes), steps * 2**0.5 % 1 * sizes.sum(), side="right")
    members, starts = csr.grouping(kinds.codes), np.cumsum(kinds.sizes) - kinds.sizes
    rows, cols = (
        members[starts[own] + (steps * stride % 1 * kinds.sizes[own]).astype(np.int64)]
        for own, stride in [(senders[cells], 0.7548776662466927), (receivers[cells], 0.5698402909)]
    )
    return network.canonical(rows[rows != cols], cols[rows != cols], layer)


def apportioned(network: Network, layer: int, total: float) -> int:
    """Return a layer's part of `total`: mostly by its links, and a little just for being one."""
    counts = network.link_counts
    share = 0.75 * counts[layer] / max(sum(counts), 1) + 0.25 / len(counts)
    return max(round(total * (share if any(counts) else 1 / len(counts))), 1)


class Sampler:
    """Draws links uniformly, and non-links where links are likely.

    Uniform draws miss the few non-links that matter. These come from three sources: both ends by
    smoothed degree; the ends of a two-step walk; and the pairs that are linked in another
    layer, in the other direction, or in the guide.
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
        self.network, self.layer, space = network, layer, network.space
        self._guided, guide = guide is not None, guide or network
        self.link_inclusion = min(1.0, links / max(network.link_counts[layer], 1))
        degrees = csr.degrees(guide.double_covers[layer])
        # Among many relations, most nodes take no part in any one, and would swamp those that do.
        least = 1.0 if separable else 1 / max(space.n_slots, 1)
        open_slots = network.open_slots(layer)
        spare = max(degrees.sum() / max(open_slots.sum(), 1), least)
        self._urn = degrees + spare * open_slots + 1e-9
        self._group_mass = np.array([self._urn[group].sum() for group in space.groups()])
        self._undirected, self._union = guide.undirected(layer), guide.union()
        # Two steps never cross the sides of a bipartite graph.
        self._walks = draws // 4 if self._undirected.nnz and space.side is None else 0
        self._elsewhere = (
            draws // 8 if self._union.nnz > guide.layers[layer].nnz * (not self._guided) else 0
        )
        self._by_degree = draws - self._walks - self._elsewhere

    def draw(self, rng: np.random.Generator) -> Sample:
        rows, cols, linked = self.pairs(rng)
        inclusion = -np.expm1(
            -self.rates(rows, cols, linked, csr.contains(self._union, rows, cols))
        )
        return Sample(rows, cols, linked, np.where(linked, self.link_inclusion, inclusion))

    def pairs(self, rng: np.random.Generator, *also: Pairs) -> tuple[Indices, Indices, Flags]:
        """Return distinct observed pairs, the non-links of `also` among them, and their states."""
        network, space = self.network, self.network.space
        links = space.marked(network.layers[self.layer])
        kept = rng.random(len(links[0])) < self.link_inclusion
        # With Poisson counts, pairs enter independently and `rates` is exact.
        drawn = np.concatenate(
            [
                self._draw_by_degree(rng.poisson(self._by_degree), rng),
                self._draw_walks(rng.poisson(self._walks), rng),
                self._draw_elsewhere(rng.poisson(self._elsewhere), rng),
                *also,
            ],
            axis=1,
        )
        drawn = drawn[:, ~network.linked(drawn[0], drawn[1], self.layer)]
        rows, cols = space.distinct(
            np.append(drawn[0], links[0][kept]), np.append(drawn[1], links[1][kept])
        )
        observed = network.observed(rows, cols, self.layer)
        rows, cols = rows[observed], cols[observed]
        return rows, cols, network.linked(rows, cols, self.layer)

    def rates(self, rows: Indices, cols: Indices, linked: Flags, elsewhere: Flags) -> Floats:
        """Return how often each pair is expected to be drawn; for a link, if it were absent."""
        space = self.network.space
        if self._guided:
            linked, elsewhere = np.zeros_like(linked), csr.contains(self._union, rows, cols)
        first, second = space.slots(rows, cols)
        masses = (
            self._group_mass[space.slot_groups[first]],
            self._group_mass[space.slot_groups[second]],
        )
        by_degree = (self._urn[first] - linked) * (self._urn[second] - linked) / self._urn.sum()
        expected = self._by_degree * by_degree * (1 / masses[0] + 1 / masses[1])
        orientations = 1 if space.directed else 2
        if self._walks:
            onward = 1 / np.maximum(csr.degrees(self._undirected), 1)
            walks = csr.shared(self._undirected, self._undirected, (rows, cols), onward)
            expected += self._walks * orientations * walks / self._undirected.nnz
        if self._elsewhere:
            expected += self._elsewhere * orientations * elsewhere / self._union.nnz
        return expected

    def _draw_by_degree(self, count: int, rng: np.random.Generator) -> Pairs:
        space = self.network.space
        ends = [np.empty((2, 0), np.int64)]
        if space.count:
            groups = space.groups()
            counts = rng.multinomial(count, self._group_mass / self._urn.sum())
            for group, partner, size in zip(groups, groups[::-1], counts, strict=True):
                mine = self._draw_slots(group, size, rng)
                theirs = self._draw_slots(partner, size, rng)
                ends.append(np.array([mine, rng.permutation(theirs)]))
        first, second = np.concatenate(ends, axis=1)
        return space.nodes(np.minimum(first, second), np.maximum(first, second))

    def _draw_slots(self, group: slice, size: int, rng: np.random.Generator) -> Indices:
        counts = rng.multinomial(size, self._urn[group] / self._urn[group].sum())
        return np.repeat(np.arange(group.start, group.stop), counts)

    def _draw_walks(self, count: int, rng: np.random.Generator) -> Pairs:
        indptr, indices = self._undirected.indptr, self._undirected.indices
        steps = np.sort(rng.integers(max(len(indices), 1), size=count))
        middles = np.searchsorted(indptr, steps, side="right") - 1
        return indices[steps], indices[rng.integers(indptr[middles], indptr[middles + 1])]

    def _draw_elsewhere(self, count: int, rng: np.random.Generator) -> Pairs:
        picks = np.sort(rng.integers(max(self._union.nnz, 1), size=count))
        return np.searchsorted(self._union.indptr, picks, side="right") - 1, self._union.indices[
            picks
        ]
