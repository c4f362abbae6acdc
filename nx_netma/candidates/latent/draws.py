"""Every link of a layer, and fresh non-links at each step of a descent.

As in the configuration model, each slot has *stubs*, more the higher its degree. For each of its
stubs it draws a stub of the partner group, whose slot becomes the other end of a pair. A non-link
is weighted by the inverse of its expected number of draws, so sums over the sample are unbiased.
Unlike `network.sampling`, this is cheap enough to repeat at every step.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.network import Network, PairSpace, csr
from nx_netma.network.masks import Exclusions, is_excluded
from nx_netma.runtime.arrays import Flags, Floats, Indices

_EXTRA_STUBS = 2
"""A slot has a stub for each link, and this many more. Without any, the pairs of an isolated slot
would never be drawn. Each one more lowers the noise, and adds a pair for each slot to each step."""

BATCH = 64
"""The pairs that `sampled` works through at a time, which is also how far ahead it prefetches. It
must be a multiple of WIDTH, and small enough that a batch's positions stay in the cache."""


class _Stubs(NamedTuple):
    """Stubs, shuffled within each group of slots, so that consecutive ones are a random draw."""

    owners: Indices
    """For each stub, its slot."""
    owner_counts: Indices
    """For each stub, ``counts[owner]``. It is kept alongside to spare a cache miss."""
    counts: Indices
    """For each slot, its number of stubs."""
    bounds: Indices
    """Group g of the slots has the stubs from ``bounds[g]`` up to ``bounds[g + 1]``."""
    slot_groups: Indices


def _shuffled_stubs(space: PairSpace, links: csr.Pattern, rng: np.random.Generator) -> _Stubs:
    counts = np.diff(links.indptr) + np.int32(_EXTRA_STUBS)
    owners = np.repeat(np.arange(space.n_slots, dtype=np.int32), counts)
    stubs_before_slot = np.concatenate([[0], np.cumsum(counts)])
    bounds = stubs_before_slot[space.bounds]
    for group_owners in np.split(owners, bounds[1:-1]):
        rng.shuffle(group_owners)
    return _Stubs(owners, counts[owners], counts, bounds, space.slot_groups)


class DrawnPairs(NamedTuple):
    """Pairs of slots, in the order of their first slot."""

    first: Indices
    second: Indices
    outcomes: Floats
    """The weight of each link, and minus the weight of each non-link."""


class LayerSampler:
    """Draws pairs of one layer. After `resample`, the sample is the first `size` of `pairs`."""

    def __init__(self, network: Network, layer: int, rng: np.random.Generator) -> None:
        space = network.space
        # A slot's twin is the slot in which its node would meet itself: the node's other slot in a
        # directed graph, and otherwise the same one.
        self._twins = (np.arange(space.n_slots) + space.n_nodes) % space.n_slots
        self._links = csr.pattern_of(network.double_covers[layer])
        self._missing = csr.pattern_of(space.double_cover(network.missing[layer]))
        self._exclusions = network.exclusions(layer)
        self._stubs = _shuffled_stubs(space, self._links, rng)

        n_links = len(self._links.indices) // 2
        # One spare batch fills up the last one, and prefetching looks into another.
        capacity = n_links + len(self._stubs.owners) + 2 * BATCH
        self.pairs = DrawnPairs(
            first=np.zeros(capacity, np.int32),
            second=np.zeros(capacity, np.int32),
            outcomes=np.zeros(capacity, np.float32),
        )
        self.size = 0

    def resample(self, rng: np.random.Generator) -> None:
        """Replace the sample by every link and a new draw of non-links."""
        uniforms = rng.random(len(self._twins))
        self.size = _draw(
            self._stubs,
            uniforms,
            self._links,
            self._missing,
            self._exclusions,
            self._twins,
            self.pairs,
        )
        # The pairs that fill up the last batch must not count.
        self.pairs.outcomes[self.size : self.size + BATCH] = 0


@kernel
def _draw(
    stubs: _Stubs,
    uniforms: Floats,
    links: csr.Pattern,
    missing: csr.Pattern,
    exclusions: Exclusions,
    twins: Indices,
    pairs: DrawnPairs,
) -> int:
    """Fill `pairs` with pairs of slots (i, j), and return their number.

    Slot i takes consecutive stubs of its partner group, from a place that ``uniforms[i]`` decides.
    With s_i stubs at slot i, and S and S' in the two groups, a pair is drawn s_i·s_j·(1/S + 1/S')
    times on average, since either end can draw it.

    Every pair is written, and `size` moves past only those that are kept. An `if` in that place
    would be a branch that the processor cannot predict.
    """
    n_slots = len(twins)
    n_groups = len(stubs.bounds) - 1
    barred = np.zeros(n_slots, np.bool_)
    size = 0
    for i in range(n_slots):
        for entry in range(links.indptr[i], links.indptr[i + 1]):
            pairs.first[size] = i
            pairs.second[size] = links.indices[entry]
            pairs.outcomes[size] = 1
            size += links.indices[entry] > i  # A link is kept at its lower end.

        group = stubs.slot_groups[i]
        partner_group = n_groups - 1 - group
        start = stubs.bounds[partner_group]
        stop = stubs.bounds[partner_group + 1]
        draw_rate = 1 / (stop - start) + 1 / (stubs.bounds[group + 1] - stubs.bounds[group])
        outcome_per_stub = -1 / (stubs.counts[i] * draw_rate)

        _set_barred(barred, links, missing, i, twins[i], value=True)
        stub = start + int(uniforms[i] * (stop - start))
        for _ in range(stubs.counts[i]):
            stub = stub + 1 if stub + 1 < stop else start
            j = int(stubs.owners[stub])
            pairs.first[size] = i
            pairs.second[size] = j
            pairs.outcomes[size] = outcome_per_stub / stubs.owner_counts[stub]
            rejected = barred[j] | is_excluded(exclusions, min(i, j), max(i, j))
            size += not rejected
        _set_barred(barred, links, missing, i, twins[i], value=False)
    return size


@helper
def _set_barred(
    barred: Flags, links: csr.Pattern, missing: csr.Pattern, slot: int, twin: int, value: bool
) -> None:
    """Set `barred` for the partners that make no non-link with `slot`: twin, linked or missing."""
    barred[twin] = value
    for entry in range(links.indptr[slot], links.indptr[slot + 1]):
        barred[links.indices[entry]] = value
    for entry in range(missing.indptr[slot], missing.indptr[slot + 1]):
        barred[missing.indices[entry]] = value
