"""The state of every pair of a layer, laid out for the exact likelihood."""

from typing import NamedTuple

import numpy as np

from ...compiled import helper, kernel
from ...compiled.lanes import WIDTH
from ...network import Network, csr
from ...network.cuts import as_table, is_cut
from ...runtime.arrays import Indices

HEIGHT = 4
"""The slots of a band. They share each load and store of their partners' parameters."""

PATCH = HEIGHT * WIDTH
"""The pairs between a band and a tile of WIDTH slots."""


class Outcomes(NamedTuple):
    """A byte for each pair: 1 for a link, −1 for a non-link, 0 for a pair that does not count.

    Band b has the patches ``states[offsets[b] : offsets[b + 1]]``, from the tile ``firsts[b]`` on.
    """

    states: Indices
    offsets: Indices
    firsts: Indices


def outcomes(network: Network, layer: int, zero_filled: bool) -> Outcomes:
    """Lay out one layer. With `zero_filled`, unobserved pairs count as non-links."""
    space = network.space
    starts, stops = space.later_partners()
    bands, paired = np.arange(0, space.n_slots, HEIGHT), starts < stops
    firsts = np.minimum.reduceat(np.where(paired, starts, space.n_slots), bands) // WIDTH
    ends = -(-np.maximum.reduceat(stops * paired, bands) // WIDTH)
    offsets = np.concatenate([[0], np.cumsum(np.maximum(ends - firsts, 0) * PATCH)])
    laid_out = Outcomes(np.zeros(offsets[-1], np.int8), offsets, firsts)
    _fill(
        laid_out,
        (starts, stops, space.slot_nodes),
        csr.rows_of(space.cover(network.layers[layer])),
        csr.rows_of(space.cover(network.missing[layer])),
        as_table(network.cuts[layer]),
        -1 if zero_filled else 0,
    )
    return laid_out


@helper
def place(first_tile: int, i: int, j: int) -> int:
    """Where the pair (i, j) lies among the patches of i's band."""
    return (j // WIDTH - first_tile) * PATCH + i % HEIGHT * WIDTH + j % WIDTH


@helper
def _set(laid_out: Outcomes, i: int, j: int, state: int) -> None:
    band = i // HEIGHT
    laid_out.states[laid_out.offsets[band] + place(laid_out.firsts[band], i, j)] = state


@helper
def _set_row(laid_out: Outcomes, i: int, pairs: csr.Rows, state: int) -> None:
    for at in range(pairs.indptr[i], pairs.indptr[i + 1]):
        if pairs.indices[at] > i:
            _set(laid_out, i, pairs.indices[at], state)


@kernel
def _fill(
    laid_out: Outcomes,
    slots: tuple[Indices, Indices, Indices],
    links: csr.Rows,
    missing: csr.Rows,
    cuts: Indices,
    unobserved: int,
) -> None:
    starts, stops, nodes = slots
    for i in range(len(nodes)):
        for j in range(starts[i], stops[i]):
            state = -1 + (1 + unobserved) * is_cut(cuts, i, j, len(nodes))
            _set(laid_out, i, j, state * (nodes[i] != nodes[j]))
        _set_row(laid_out, i, missing, unobserved)
        _set_row(laid_out, i, links, 1)
