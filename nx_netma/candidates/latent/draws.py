"""Every link of a layer, and fresh non-links at each step of a descent.

Each slot holds tickets in an urn, more the higher its degree, and draws as many partners as it
has tickets. A non-link is weighted by the inverse of its expected number of draws, so the sums
are unbiased. Unlike `network.sampling`, this is cheap enough to repeat at every step.
"""

from typing import NamedTuple

import numpy as np

from nx_netma.compiled import helper, kernel
from nx_netma.network import Network, csr
from nx_netma.network.masks import Exclusions, is_excluded
from nx_netma.runtime.arrays import Flags, Floats, Indices

_SPARE_TICKETS = 2
"""A slot has a ticket for each link, and these."""

BATCH = 64


class _Urn(NamedTuple):
    """Tickets, shuffled within each group of slots, so that consecutive ones are a random draw."""

    owners: Indices
    owner_tickets: Indices
    """How many tickets each ticket's owner has, kept alongside to spare a cache miss."""
    tickets: Indices
    ranges: Indices
    """For each group, where its tickets begin and end."""
    slot_groups: Indices


class DrawnPairs(NamedTuple):
    """Pairs of slots, with the weight of each link and minus the weight of each non-link."""

    first: Indices
    second: Indices
    outcomes: Floats


class LayerSampler:
    def __init__(self, network: Network, layer: int, rng: np.random.Generator) -> None:
        space = network.space
        # The slot in which a node would meet itself: its other one, if it has two.
        self._twins = (np.arange(space.n_slots) + space.n_nodes) % space.n_slots
        self._links = csr.pattern_of(network.double_covers[layer])
        self._missing = csr.pattern_of(space.double_cover(network.missing[layer]))
        self._exclusions = network.exclusions(layer)
        tickets = np.diff(self._links.indptr) + np.int32(_SPARE_TICKETS)
        owners = np.repeat(np.arange(space.n_slots, dtype=np.int32), tickets)
        ends = np.concatenate([[0], np.cumsum(tickets)])[space.bounds]
        for part in np.split(owners, ends[1:-1]):
            rng.shuffle(part)
        self._urn = _Urn(owners, tickets[owners], tickets, ends, space.slot_groups)
        room = len(self._links.indices) // 2 + len(owners) + 2 * BATCH
        self.pairs = DrawnPairs(np.zeros(room, "i4"), np.zeros(room, "i4"), np.zeros(room, "f4"))
        self.size = 0

    def resample(self, rng: np.random.Generator) -> None:
        places = rng.random(len(self._twins))
        self.size = _draw(
            self._urn, places, self._links, self._missing, self._exclusions, self._twins, self.pairs
        )
        self.pairs.outcomes[self.size : self.size + BATCH] = 0  # The rest of the last batch.


@kernel
def _draw(
    urn: _Urn,
    places: Floats,
    links: csr.Pattern,
    missing: csr.Pattern,
    exclusions: Exclusions,
    twins: Indices,
    pairs: DrawnPairs,
) -> int:
    """Fill `pairs` and return their number. Slot i reads the urn from ``places[i]`` onward."""
    n_slots, last_group = len(twins), len(urn.ranges) - 2
    barred, size = np.zeros(n_slots, np.bool_), 0
    for i in range(n_slots):
        group = urn.slot_groups[i]
        low, high = urn.ranges[last_group - group], urn.ranges[last_group - group + 1]
        # A pair can be drawn from either end.
        reach = 1 / (high - low) + 1 / (urn.ranges[group + 1] - urn.ranges[group])
        weight = -1 / (urn.tickets[i] * reach)
        for at in range(links.indptr[i], links.indptr[i + 1]):
            pairs.first[size], pairs.second[size], pairs.outcomes[size] = i, links.indices[at], 1
            size += links.indices[at] > i
        _bar(barred, links, missing, i, twins[i], True)
        ticket = low + int(places[i] * (high - low))
        for _ in range(urn.tickets[i]):
            ticket = ticket + 1 if ticket + 1 < high else low
            j = int(urn.owners[ticket])
            pairs.first[size], pairs.second[size] = i, j
            pairs.outcomes[size] = weight / urn.owner_tickets[ticket]
            size += not (barred[j] | is_excluded(exclusions, min(i, j), max(i, j)))
        _bar(barred, links, missing, i, twins[i], False)
    return size


@helper
def _bar(
    barred: Flags, links: csr.Pattern, missing: csr.Pattern, i: int, twin: int, bar: bool
) -> None:
    barred[twin] = bar
    for at in range(links.indptr[i], links.indptr[i + 1]):
        barred[links.indices[at]] = bar
    for at in range(missing.indptr[i], missing.indptr[i + 1]):
        barred[missing.indices[at]] = bar
