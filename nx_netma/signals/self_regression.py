"""A ridge regression of each node's links on those of all the others (Steck, 2019).

Unlike a sum over neighbors, it discounts neighbors that repeat one another. In the terms of
`resolvent`, the features are −T_uv/P_vv and −T_uv/P_uu, which are the regression's predictions in
both directions, and the partial correlation −P_uv/√(P_uu·P_vv).
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from ..network import Network, PairSpace, csr
from ..network.guesses import Guess
from ..runtime.arrays import Flags, Floats, Indices
from .resolvent import Resolvent
from .signal import Batch, Pair, Prepared, Signal
from .view import adjacency_of, seen
from .walks import affordable

_RIDGE = 2.5
"""λ, in mean degrees."""

_AMPLE_DEGREE = 150
"""Past this mean degree λ grows no further, since such columns need little shrinking."""

_HUB_POWER = 0.35
_WHOLE, _WHOLE_IF_DENSE, _ONE_SIDE = 2500, 5000, 4000
"""So many slots are inverted together. The cost is cubic in them."""

_DENSE_ENTRIES = 1e6
_PART, _LEAST_IN_PART = 800, 8
"""The size and the least degree of a core that must leave some slots out."""

_MAX_PARTNERS = 20_000


class Regression:
    """The regression on one layer, whose links may have values."""

    def __init__(self, space: PairSpace, adjacency: csr_array) -> None:
        self._degrees = csr.degrees(adjacency)
        self._mean = max(adjacency.nnz / max(np.count_nonzero(self._degrees), 1), 1)
        self.resolvent = Resolvent(
            adjacency, self.damping_of(self._degrees), core_of(space, self._degrees, least=2)
        )

    def features(self, u: Indices, v: Indices, linked: Flags) -> Floats:
        """Return a row for each pair of slots, as if those that are `linked` were not."""
        block, damping = self.resolvent.block(u, v), self.resolvent.damping.astype(np.float32)
        left, right = damping[u], damping[v]
        if linked.any():
            ends = u[linked], v[linked]
            left[linked], right[linked] = lesser = [
                self.damping_of(self._degrees[end] - 1) for end in ends
            ]
            for part, own in zip(block, self.resolvent.without_link(*ends, *lesser), strict=True):
                part[linked] = own
        first, second = block.first.imag.clip(1e-9), block.second.imag.clip(1e-9)
        features = np.empty((3, len(u)), np.float32)
        features[0] = block.between.real * left / second
        features[1] = block.between.real * right / first
        features[2] = block.between.imag / np.sqrt(first * second)
        return np.arcsinh(-10 * features).T

    def coefficients(self, slots: Indices, target: int) -> Floats:
        """Return the weight of each slot's links in the regression for those of `target`."""
        block = self.resolvent.block(*csr.as_pairs(slots, np.full(len(slots), target)))
        return -block.between.imag / block.second.imag.clip(1e-9)

    def damping_of(self, degrees: Indices) -> Floats:
        """A hub's row counts for less, and its column is shrunk more."""
        ridge = _RIDGE * min(self._mean, _AMPLE_DEGREE)
        return np.sqrt(ridge) * ((degrees + 1) / (self._mean + 1)) ** _HUB_POWER


def core_of(space: PairSpace, degrees: Indices, least: int) -> Flags:
    """Return the busiest slots of at least this degree. Of two sides, one is enough."""
    eligible, groups = degrees >= least, space.groups()
    size = _ONE_SIDE if len(groups) > 1 else _WHOLE
    for sides in zip(groups[: len(groups) // 2], groups[::-1], strict=False):
        merits = [
            (np.sort(degrees[side])[::-1][:size].sum(), -eligible[side].sum()) for side in sides
        ]
        eligible[sides[int(merits[0] >= merits[1])]] = False
    if degrees.sum() > _DENSE_ENTRIES and eligible.sum() <= _WHOLE_IF_DENSE:
        size = _WHOLE_IF_DENSE
    if eligible.sum() > size:
        size = size if len(groups) > 1 else _PART
        eligible &= degrees >= _LEAST_IN_PART
    core = np.zeros(len(degrees), bool)
    core[np.argsort(-degrees * eligible, kind="stable")[:size]] = True
    return core & eligible


def suffices(network: Network) -> bool:
    """Whether a graph without sides is so dense, and so small, that degrees add nothing to this."""
    space = network.space
    whole = len(space.groups()) == 1 and space.n_slots <= _WHOLE_IF_DENSE
    return whole and 2 * min(network.link_counts) > _DENSE_ENTRIES and network.history is None


def regression_of(prepared: Prepared, layer: int) -> Regression:
    return Regression(prepared.network.space, adjacency_of(prepared.network, layer))


def _features(batch: Batch) -> Floats:
    pairs = batch.once(seen, False)
    return batch.prepared.once(regression_of, batch.layer).features(
        pairs.first, pairs.second, pairs.linked
    )


def _guesses(prepared: Prepared, slots: Indices, allowed: Flags, layer: int) -> Iterator[Guess]:
    resolvent = prepared.once(regression_of, layer).resolvent
    core = np.flatnonzero(resolvent.core)
    count = 25 if affordable(prepared.network) else 100  # Walks tell less on a dense graph.
    if (wanted := allowed[core]).any():
        scores = resolvent.real_rows(slots)[:, wanted] / -resolvent.diagonal[core[wanted]].imag
        yield Guess(scores, core[wanted], count)
    elif len(core) < len(allowed) and resolvent.core[slots].any():
        # The core is on the side that asks.
        partners, inside = np.flatnonzero(allowed), resolvent.core[slots]
        if len(partners) <= _MAX_PARTNERS:
            scores = np.full((len(slots), len(partners)), -np.inf, np.float32)
            scores[inside] = -resolvent.real_columns(partners, slots[inside]).T
            yield Guess(scores, partners, count)


def _in_words(pair: Pair) -> str:
    how = "often" if pair.favorable else "seldom"
    return f"nodes with links like those of {pair.name(pair.u)} {how} link to {pair.name(pair.v)}"


SIGNAL = Signal("self_regression", _features, _in_words, guesses=_guesses)
