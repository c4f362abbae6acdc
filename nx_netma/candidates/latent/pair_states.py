"""The state of every pair of a network, in the order in which the exact likelihood visits them.

Think of the upper triangle of a layer's matrix of slots. Its rows are cut into *bands* of HEIGHT
slots, and its columns into *tiles* of WIDTH slots. A band meets a tile in a *patch*, which is
stored row by row, so that each row is one `Lanes` value. A band stores only the tiles that hold
partners of its slots.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.compiled.lanes import WIDTH
from nx_netma.network import Network, PairSpace
from nx_netma.network.masks import Exclusions, is_excluded
from nx_netma.runtime.arrays import Indices, Pairs

HEIGHT = 4
"""The slots of a band. They share each load and store of their partners' parameters. The loops of
`forms` are written out for four rows, which is also how many sums `add_totals` takes."""

PATCH = HEIGHT * WIDTH
"""The pairs of a patch."""

# The states of a pair, which are the signed weights that `to_residuals` takes.
_LINK = 1
_NON_LINK = -1
_IGNORED = 0


class PairStates(NamedTuple):
    """A byte for each pair: 1 for a link, −1 for a non-link, 0 for a pair that does not count."""

    states: Indices
    """In layer t, band b has the patches ``states[t, band_offsets[b] : band_offsets[b + 1]]``."""
    band_offsets: Indices
    first_tiles: Indices
    """For each band, the tile of its first patch."""
    slot_nodes: Indices
    """The node of each slot."""


def pair_states(network: Network, *, zero_filled: bool) -> PairStates:
    """Lay out all layers. With `zero_filled`, unobserved pairs count as non-links."""
    space = network.space
    unobserved_state = _NON_LINK if zero_filled else _IGNORED
    starts, stops = space.later_partners()
    pairs = _empty_layout(space, len(network.layers), starts, stops)
    for layer, links in enumerate(network.layers):
        _mark_non_links(pairs, layer, starts, stops, network.exclusions(layer), unobserved_state)
        _mark(pairs, layer, space.slots(*space.marked(network.missing[layer])), unobserved_state)
        _mark(pairs, layer, space.slots(*space.marked(links)), _LINK)
    return pairs


def _empty_layout(space: PairSpace, n_layers: int, starts: Indices, stops: Indices) -> PairStates:
    """Return a layout in which no pair counts yet.

    The partners of slot i are the slots from ``starts[i]`` up to ``stops[i]``.
    """
    band_starts = np.arange(0, space.n_slots, HEIGHT)
    has_partners = starts < stops
    lowest = np.minimum.reduceat(np.where(has_partners, starts, space.n_slots), band_starts)
    highest = np.maximum.reduceat(np.where(has_partners, stops, 0), band_starts)
    first_tiles = lowest // WIDTH
    stop_tiles = (highest + WIDTH - 1) // WIDTH
    band_sizes = np.maximum(stop_tiles - first_tiles, 0) * PATCH
    band_offsets = np.cumsum([0, *band_sizes], dtype=np.int64)
    states = np.zeros((n_layers, band_offsets[-1]), np.int8)
    return PairStates(states, band_offsets, first_tiles.astype(np.int64), space.slot_nodes)


@helper
def index_in_band(first_tile: int, i: int, j: int) -> int:
    """Return where the pair of slots (i, j) lies among the patches of i's band."""
    return (j // WIDTH - first_tile) * PATCH + i % HEIGHT * WIDTH + j % WIDTH


def _mark(pairs: PairStates, layer: int, slots: Pairs, state: int) -> None:
    """Give `state` to the pairs of slots (i, j), where i < j."""
    i, j = slots
    # This is `index_in_band` for arrays. Python cannot call a helper.
    in_band = (j // WIDTH - pairs.first_tiles[i // HEIGHT]) * PATCH + i % HEIGHT * WIDTH + j % WIDTH
    pairs.states[layer, pairs.band_offsets[i // HEIGHT] + in_band] = state


@kernel
def _mark_non_links(
    pairs: PairStates,
    layer: int,
    starts: Indices,
    stops: Indices,
    exclusions: Exclusions,
    unobserved_state: int,
) -> None:
    """Mark every possible pair of slots (i, j) as a non-link, or as unobserved if excluded."""
    nodes = pairs.slot_nodes
    for i in range(len(nodes)):
        band_offset = pairs.band_offsets[i // HEIGHT]
        first_tile = pairs.first_tiles[i // HEIGHT]
        for j in range(starts[i], stops[i]):
            state = unobserved_state if is_excluded(exclusions, i, j) else _NON_LINK
            if nodes[i] == nodes[j]:  # A node's sender and its own receiver are no pair.
                state = _IGNORED
            pairs.states[layer, band_offset + index_in_band(first_tile, i, j)] = state
