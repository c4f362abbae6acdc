"""The state of every pair of a layer, laid out for the exact likelihood."""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.compiled.lanes import WIDTH
from nx_netma.network import Network
from nx_netma.network.masks import Exclusions, is_excluded
from nx_netma.runtime.arrays import Indices

HEIGHT = 4
"""The slots of a band. They share each load and store of their partners' parameters."""

PATCH = HEIGHT * WIDTH
"""The pairs between a band and a tile of WIDTH slots."""


class Outcomes(NamedTuple):
    """A byte for each pair: 1 for a link, −1 for a non-link, 0 for a pair that does not count.

    In layer t, band b has the patches ``states[t, offsets[b] : offsets[b + 1]]``, from the tile
    ``firsts[b]`` on.
    """

    states: Indices
    offsets: Indices
    firsts: Indices
    nodes: Indices
    """The node of each slot."""


def outcomes(network: Network, zero_filled: bool) -> Outcomes:
    """Lay out all layers. With `zero_filled`, unobserved pairs count as non-links."""
    space, unobserved = network.space, -1 if zero_filled else 0
    starts, stops = space.later_partners()
    bands, paired = np.arange(0, space.n_slots, HEIGHT), starts < stops
    firsts = np.minimum.reduceat(np.where(paired, starts, space.n_slots), bands) // WIDTH
    ends = -(-np.maximum.reduceat(stops * paired, bands) // WIDTH)
    offsets = np.cumsum([0, *np.maximum(ends - firsts, 0) * PATCH], dtype=np.int64)
    states = np.zeros((len(network.layers), offsets[-1]), np.int8)
    laid_out = Outcomes(states, offsets, firsts.astype(np.int64), space.slot_nodes)
    for layer in range(len(network.layers)):
        _fill(laid_out, layer, starts, stops, network.exclusions(layer), unobserved)
        for pairs, state in [(network.missing[layer], unobserved), (network.layers[layer], 1)]:
            i, j = space.slots(*space.marked(pairs))
            within = (j // WIDTH - firsts[i // HEIGHT]) * PATCH + i % HEIGHT * WIDTH + j % WIDTH
            states[layer, offsets[i // HEIGHT] + within] = state
    return laid_out


@helper
def place(first_tile: int, i: int, j: int) -> int:
    """Where the pair (i, j) lies among the patches of i's band."""
    return (j // WIDTH - first_tile) * PATCH + i % HEIGHT * WIDTH + j % WIDTH


@kernel
def _fill(
    laid_out: Outcomes,
    layer: int,
    starts: Indices,
    stops: Indices,
    exclusions: Exclusions,
    unobserved: int,
) -> None:
    """Mark every possible pair as a non-link, or as `unobserved` if it is excluded."""
    nodes = laid_out.nodes
    for i in range(len(nodes)):
        offset, first = laid_out.offsets[i // HEIGHT], laid_out.firsts[i // HEIGHT]
        for j in range(starts[i], stops[i]):
            state = -1 + (1 + unobserved) * is_excluded(exclusions, i, j)
            laid_out.states[layer, offset + place(first, i, j)] = state * (nodes[i] != nodes[j])
