"""How a network became another, and where its new slots belong."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_netma.network import csr
from nx_netma.network.network import Network
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.runtime.sharing import Sharing
from nx_netma.specification import Specification

_ROUNDS = 2
"""A new slot whose partners are all new is placed in the second."""

_MAX_EXAMPLES = 5000


@dataclass(eq=False)
class Extension(Sharing):
    before: Network
    after: Network
    spec: Specification
    origins: Indices
    """For each node of `after` its place in `before`, or −1 for a new one."""

    @cached_property
    def sources(self) -> Indices:
        """The same for slots."""
        old, new = self.before.space, self.after.space
        sources, kept = np.full(new.n_slots, -1, np.int64), self.origins >= 0
        sources[new.senders[kept]] = old.senders[self.origins[kept]]
        sources[new.receivers[kept]] = old.receivers[self.origins[kept]]
        return sources

    def carried(self, values: Floats) -> Floats:
        """Return a row for each slot of `after`: its row in `values`, or zeros."""
        return np.concatenate([values, np.zeros((1, *values.shape[1:]), values.dtype)])[
            self.sources
        ]

    def unplaced(self, layer: int) -> Flags:
        """Mark the slots that are new, or that have their first links."""
        had = self.carried(self._old_degrees[layer]) > 0
        return (self.sources < 0) | (~had & (csr.degrees(self.after.double_covers[layer]) > 0))

    def positions(self, old: Floats, layer: int) -> Floats:
        """Keep old positions. Derive new ones from partners and vectors, as old ones can be."""
        positions, placed = self.carried(old), ~self.unplaced(layer)
        cover, guessed = self.after.double_covers[layer], self._from_vectors(positions, placed)
        for _ in range(_ROUNDS):
            counts = cover @ placed.astype(np.float64)
            for group in self.after.space.groups():
                slots = np.arange(group.start, group.stop)
                examples = _some(slots[placed[group] & (counts[group] > 0)])
                wanted = slots[~placed[group]]
                both = np.append(examples, wanted)
                sums, count = cover[both] @ (positions * placed[:, None]), counts[both, None]
                terms = np.stack(
                    [sums / (count + 1), sums / (count + 5), guessed[both] / (count + 1)], axis=-1
                )
                mix = _ridge(terms[: len(examples)].reshape(-1, 3), positions[examples].ravel())
                linked = count[len(examples) :] > 0
                positions[wanted] = np.where(linked, terms[len(examples) :] @ mix, guessed[wanted])
            placed = placed | (counts > 0)
        return positions

    def popularity(self, old: Floats) -> Floats:
        """Let each slot's value follow its degree, as the old values do."""
        before = np.log(self.carried(np.sum(self._old_degrees, axis=0)) + 0.5)
        degrees = np.sum([csr.degrees(cover) for cover in self.after.double_covers], axis=0)
        values, after, kept = self.carried(old), np.log(degrees + 0.5), self.sources >= 0
        for group in self.after.space.groups():
            if (own := kept[group]).any():
                x, y = before[group][own], values[group][own]
                slope = _ridge((x - x.mean())[:, None], y - y.mean())[0]
                start = np.where(own, before[group], x.mean())
                level = np.where(own, values[group], y.mean())
                # That a newcomer has no link yet says little about how many it will have.
                change = np.where(own | (degrees[group] > 0), after[group] - start, 0)
                values[group] = level + slope * change
        return values

    @cached_property
    def _old_degrees(self) -> list[Floats]:
        return [csr.degrees(cover).astype(np.float64) for cover in self.before.double_covers]

    def _from_vectors(self, positions: Floats, placed: Flags) -> Floats:
        space, guessed = self.after.space, np.zeros_like(positions)
        if self.after.vectors is not None:
            for group in space.groups():
                axes = self.after.vectors.axes[space.slot_nodes[group]]
                examples = _some(np.flatnonzero(placed[group]))
                guessed[group] = axes @ _ridge(axes[examples], positions[group][examples])
        return guessed


def _some(slots: Indices) -> Indices:
    return slots[:: len(slots) // _MAX_EXAMPLES + 1]


def _ridge(x: Floats, y: Floats) -> Floats:
    x = x.astype(np.float64)
    return np.linalg.solve(x.T @ x + np.eye(x.shape[1]), x.T @ y)
