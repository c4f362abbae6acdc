"""How a network became another, and what a fit's values become on the new one.

An update trains nothing again. Slots that stay keep their fitted values. A new slot gets its values
from its partners, its degree and its node's vector, by small ridge regressions that are fitted on
the slots whose values are known.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array

from nx_netma.network import csr
from nx_netma.network.network import Network
from nx_netma.runtime.arrays import Flags, Floats, Indices
from nx_netma.runtime.sharing import Sharing
from nx_netma.specification import Specification

_Values = TypeVar("_Values", Floats, Indices)

_PLACEMENT_ROUNDS = 2
"""A new slot whose partners are all new is placed in the second round, after them. With one
round, the task `updates` of `benchmarks.ablation` loses 0.5% ± 0.3% of AP."""

_MAX_EXAMPLES = 5000
"""The slots that a regression learns from. It has few coefficients, so more would add only time."""


@dataclass(eq=False)
class Extension(Sharing):
    """The step from the network of a fit to a changed one, which all candidates share."""

    before: Network
    after: Network
    spec: Specification
    old_nodes: Indices
    """For each node of `after`, its index in `before`, or −1 if it is new."""

    @cached_property
    def old_slots(self) -> Indices:
        """For each slot of `after`, its index in `before`, or −1 if it is new."""
        old_space = self.before.space
        new_space = self.after.space
        kept = self.old_nodes >= 0
        old_slots = np.full(new_space.n_slots, -1, np.int64)
        old_slots[new_space.senders[kept]] = old_space.senders[self.old_nodes[kept]]
        old_slots[new_space.receivers[kept]] = old_space.receivers[self.old_nodes[kept]]
        return old_slots

    def carried(self, values: _Values) -> _Values:
        """Return a row for each slot of `after`: its row in `values`, or zeros if it is new."""
        zeros = np.zeros((1, *values.shape[1:]), values.dtype)
        return np.concatenate([values, zeros])[self.old_slots]  # An old slot of −1 picks the zeros.

    def unplaced(self, layer: int) -> Flags:
        """Mark the slots that are new, or that have their first links in this layer."""
        had_links = self.carried(self._old_degrees[layer]) > 0
        has_links = csr.degrees(self.after.double_covers[layer]) > 0
        return (self.old_slots < 0) | (has_links & ~had_links)

    def positions(self, old: Floats, layer: int) -> Floats:
        """Return a latent position for each slot of `after`, given the `old` ones of a layer.

        An `unplaced` slot gets its position from those of its placed partners and from its vector,
        in the way that best predicts the positions of the placed slots.
        """
        cover = self.after.double_covers[layer]
        positions = self.carried(old)
        placed = ~self.unplaced(layer)
        from_vectors = self._positions_from_vectors(positions, placed)
        for _ in range(_PLACEMENT_ROUNDS):
            n_partners = cover @ placed.astype(np.float64)
            for group in self.after.space.groups():
                _place_group(group, positions, placed, cover, n_partners, from_vectors)
            placed = placed | (n_partners > 0)
        return positions

    def popularity(self, old: Floats) -> Floats:
        """Return a popularity for each slot of `after`, given the `old` ones.

        Within each group, popularity is regressed on the logarithm of the degree over all layers.
        A slot that stays moves along that line from its old value. A new one starts at the mean.
        """
        old_degrees = self.carried(np.sum(self._old_degrees, axis=0))
        new_degrees = np.sum([csr.degrees(cover) for cover in self.after.double_covers], axis=0)
        popularity = self.carried(old)
        for group in self.after.space.groups():
            kept = self.old_slots[group] >= 0
            if kept.any():
                popularity[group] = _following_degrees(
                    popularity[group], kept, old_degrees[group], new_degrees[group]
                )
        return popularity

    @cached_property
    def _old_degrees(self) -> list[Floats]:
        """For each layer, the degrees of the slots of `before`."""
        return [csr.degrees(cover).astype(np.float64) for cover in self.before.double_covers]

    def _positions_from_vectors(self, positions: Floats, placed: Flags) -> Floats:
        """Return the position that each slot's node vector predicts, or zeros without vectors."""
        space = self.after.space
        predicted = np.zeros_like(positions)
        if self.after.vectors is None:
            return predicted
        for group in space.groups():
            axes = self.after.vectors.axes[space.slot_nodes[group]]
            examples = _even_sample(np.flatnonzero(placed[group]))
            coefficients = _ridge_regression(axes[examples], positions[group][examples])
            predicted[group] = axes @ coefficients
        return predicted


def _place_group(
    group: slice,
    positions: Floats,
    placed: Flags,
    cover: csr_array,
    n_partners: Floats,
    from_vectors: Floats,
) -> None:
    """Write the positions of a group's slots that are not `placed` into `positions`.

    `n_partners` counts each slot's placed partners. A slot with none gets its row of
    `from_vectors`. Any other gets a mix of that row and its partners' positions, the same mix in
    every dimension.
    """
    slots = np.arange(group.start, group.stop)
    examples = _even_sample(slots[placed[group] & (n_partners[group] > 0)])
    unplaced = slots[~placed[group]]

    both = np.append(examples, unplaced)
    partner_sums = cover[both] @ (positions * placed[:, None])
    # The vector counts as one more partner. Without vectors, that shrinks the mean toward 0.
    counts = n_partners[both, None] + 1
    estimates = np.stack([partner_sums / counts, from_vectors[both] / counts], axis=-1)
    of_examples, of_unplaced = np.split(estimates, [len(examples)])

    n_estimates = estimates.shape[-1]
    mix = _ridge_regression(of_examples.reshape(-1, n_estimates), positions[examples].ravel())
    has_partners = n_partners[unplaced, None] > 0
    positions[unplaced] = np.where(has_partners, of_unplaced @ mix, from_vectors[unplaced])


def _following_degrees(
    popularity: Floats, kept: Flags, old_degrees: Floats, new_degrees: Indices
) -> Floats:
    """Return the new popularity of one group's slots. Only the `kept` ones have old values."""
    # Half a link keeps the logarithm finite for a slot without links.
    old_logs = np.log(old_degrees + 0.5)
    new_logs = np.log(new_degrees + 0.5)
    mean_log = old_logs[kept].mean()
    mean_popularity = popularity[kept].mean()
    [slope] = _ridge_regression(
        (old_logs[kept] - mean_log)[:, None], popularity[kept] - mean_popularity
    )
    start_logs = np.where(kept, old_logs, mean_log)
    start_popularity = np.where(kept, popularity, mean_popularity)
    # That a newcomer has no link yet says little about how many it will have.
    log_changes = np.where(kept | (new_degrees > 0), new_logs - start_logs, 0)
    return start_popularity + slope * log_changes


def _even_sample(slots: Indices) -> Indices:
    """Return at most `_MAX_EXAMPLES` of the slots, evenly spaced."""
    stride = len(slots) // _MAX_EXAMPLES + 1
    return slots[::stride]


def _ridge_regression(inputs: Floats, targets: Floats) -> Floats:
    """Return the b that minimizes ‖targets − inputs·b‖² + ‖b‖². Without examples it is 0."""
    inputs = inputs.astype(np.float64)
    return np.linalg.solve(inputs.T @ inputs + np.eye(inputs.shape[1]), inputs.T @ targets)
