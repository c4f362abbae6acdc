"""The stochastic block model, with blocks from spectral clustering.

Each group of slots (all nodes, one side, the senders or the receivers) is clustered into blocks of
its own, and the blocks of all groups are numbered in a row. The rate between two blocks is their
links divided by their *exposure*: Σ θ_s·θ_t over the observed pairs of slots between them, where θ
is a slot's activity.
"""

from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array
from threadpoolctl import threadpool_limits

from nx_netma.network import Network, PairSpace, csr
from nx_netma.runtime import checks
from nx_netma.runtime.arrays import Flags, Floats, Indices

from .extension import Extension
from .naming import call_name
from .predictors import Fit
from .protocol import check_can_fit
from .spectrum import leading_eigenpairs, normalized_adjacency

_MAX_BLOCKS = 1000
"""A fit holds a rate for every two blocks, and needs an eigenvector for each block."""

_PRIOR_LINKS = 0.5
"""Half a link is added to each count, so that no slot or pair of blocks gets a probability of 0."""

# More passes sharpen the eigenvectors, and more starts of k-means avoid poor local optima. The
# time of either step grows in proportion.
_SUBSPACE_PASSES = 30
_KMEANS_STARTS = 4

_DECIMALS = 5
"""Points are rounded, so that those that differ only by float32 rounding error count as one."""


class _LayerBlocks(NamedTuple):
    """The block model of one layer."""

    blocks: Indices
    """The block of each slot."""
    activity: Floats
    """θ for each slot."""
    rates: Floats
    """B, with a row and a column for each block."""


@dataclass(frozen=True)
class BlockFit(Fit):
    """P = min(1, θ_s · θ_t · B[block of s, block of t]) for slots s and t.

    The arrays are those of `_LayerBlocks`, with a first axis for the layers.
    """

    space: PairSpace
    blocks: Indices
    activity: Floats
    rates: Floats

    @classmethod
    def of_layers(cls, space: PairSpace, layers: list[_LayerBlocks]) -> "BlockFit":
        return cls(
            space,
            blocks=np.array([layer.blocks for layer in layers]),
            activity=np.array([layer.activity for layer in layers]),
            rates=np.array([layer.rates for layer in layers]),
        )

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        first, second = self.space.slots(rows, cols)
        blocks, activity, rates = self._layer(layer)
        pair_rates = rates[blocks[first], blocks[second]]
        return np.minimum(activity[first] * activity[second] * pair_rates, 1)

    def updated(self, extension: Extension) -> "BlockFit":
        """Keep the rates and the old slots' blocks, and give each new slot its likeliest block."""
        layers = [
            _updated_layer(self._layer(layer), cover, extension)
            for layer, cover in enumerate(extension.after.double_covers)
        ]
        return BlockFit.of_layers(extension.after.space, layers)

    def _layer(self, layer: int) -> _LayerBlocks:
        return _LayerBlocks(self.blocks[layer], self.activity[layer], self.rates[layer])


@dataclass(frozen=True)
class BlockModel:
    """Nodes fall into blocks, and P_ij = θ_i·θ_j·B[block of i, block of j].

    The blocks come from k-means on the leading eigenvectors, in each layer apart. Senders and
    receivers, and the sides of a bipartite graph, get their own blocks. Covariates are not used.

    Parameters
    ----------
    blocks : int
        The number of blocks, at most 1,000.
    degree_corrected : bool, default True
        Whether θ follows the degree. Otherwise θ = 1.

    Examples
    --------
    >>> nm.BlockModel(3, degree_corrected=False).name
    'BlockModel(3, degree_corrected=False)'
    """

    blocks: int
    _: KW_ONLY
    degree_corrected: bool = True

    def __post_init__(self) -> None:
        object.__setattr__(self, "blocks", checks.integer("blocks", self.blocks, 1))
        if not isinstance(self.degree_corrected, bool):
            raise ValueError(
                f"degree_corrected must be True or False, got {self.degree_corrected!r}"
            )

    @property
    def name(self) -> str:
        return call_name(self)

    def fit(self, network: Network, rng: np.random.Generator) -> BlockFit:
        """Cluster the nodes of each layer into blocks, and estimate the rates between the blocks.

        Parameters
        ----------
        network : Network
            The training links, as described in `Candidate.fit`. It is not changed.
        rng : numpy.random.Generator
            Draws the starts of the search for eigenvectors and of k-means.

        Returns
        -------
        predict : callable
            A function from ``(rows, cols, layer)`` to an array with a probability for each pair.
        """
        space = network.space
        n_blocks = self.blocks * len(space.groups())
        layers = []
        for cover, share in zip(network.double_covers, network.observed_share, strict=True):
            blocks = self._cluster(space, cover, rng)
            activity = _activity(cover, degree_corrected=self.degree_corrected)
            exposure = _exposure(space, blocks, activity, n_blocks) * share
            layers.append(_LayerBlocks(blocks, activity, _rates(cover, blocks, exposure)))
        return BlockFit.of_layers(space, layers)

    def _cluster(self, space: PairSpace, cover: csr_array, rng: np.random.Generator) -> Indices:
        """Return the block of each slot. Those of group g are numbered from g·`self.blocks`."""
        from sklearn.cluster import KMeans

        blocks = space.slot_groups * self.blocks
        if not cover.nnz:
            return blocks
        points = self._spectral_points(space, cover, rng)
        for group in space.groups():
            n_distinct = len(np.unique(points[group], axis=0))
            n_clusters = min(self.blocks, n_distinct)
            if n_clusters > 1:
                seed = int(rng.integers(2**31))
                kmeans = KMeans(n_clusters, n_init=_KMEANS_STARTS, random_state=seed)
                with threadpool_limits(1, "openmp"):  # Its sums vary with the number of threads.
                    blocks[group] += kmeans.fit_predict(points[group])
        return blocks

    def _spectral_points(
        self, space: PairSpace, cover: csr_array, rng: np.random.Generator
    ) -> Floats:
        """Return a row for each slot, such that the slots of one block lie close together."""
        if self.degree_corrected:
            matrix, _ = normalized_adjacency(cover)
        else:
            matrix = cover.astype(np.float32)
        # Across two groups, eigenvalues come in pairs ±λ that carry the same information.
        rank = self.blocks * len(space.groups())
        values, vectors = leading_eigenpairs(matrix.dot, space.n_slots, rank, _SUBSPACE_PASSES, rng)
        # Each axis counts by its eigenvalue, since the weakest axes are mostly noise.
        points = vectors * np.abs(values) / np.abs(values[0])
        if self.degree_corrected:
            # A point's length reflects the slot's degree, and only its direction the block.
            points /= np.linalg.norm(points, axis=1, keepdims=True) + 1e-12
        return points.astype(np.float64).round(_DECIMALS)


@check_can_fit.register
def _check_number_of_blocks(candidate: BlockModel, network: Network) -> None:
    most = min(max(network.space.n_nodes, 1), _MAX_BLOCKS)
    if candidate.blocks > most:
        raise ValueError(f"{candidate.name} has too many blocks; from 1 to {most} are allowed here")


def _activity(cover: csr_array, *, degree_corrected: bool) -> Floats:
    """Return θ for each slot."""
    if degree_corrected:
        return csr.degrees(cover) + _PRIOR_LINKS
    return np.ones(cover.shape[0])


def _block_groups(space: PairSpace, n_blocks: int) -> Indices:
    """Return the group of slots to which each block belongs."""
    blocks_per_group = max(n_blocks // len(space.groups()), 1)
    return np.arange(n_blocks) // blocks_per_group


def _can_link(space: PairSpace, n_blocks: int) -> Flags:
    """Mark every two blocks whose groups pair with each other."""
    groups = _block_groups(space, n_blocks)
    partner_groups = len(space.groups()) - 1 - groups
    return groups[:, None] == partner_groups


def _exposure(space: PairSpace, blocks: Indices, activity: Floats, n_blocks: int) -> Floats:
    """Return Σ θ_s·θ_t over the possible pairs of slots between every two blocks."""
    block_activity = np.bincount(blocks, weights=activity, minlength=n_blocks)
    exposure = np.outer(block_activity, block_activity)
    # No node pairs with itself, whether it has one slot or two.
    sender_blocks = blocks[space.senders]
    receiver_blocks = blocks[space.receivers]
    self_exposure = activity[space.senders] * activity[space.receivers]
    np.subtract.at(exposure, (sender_blocks, receiver_blocks), self_exposure)
    if space.directed:
        np.subtract.at(exposure, (receiver_blocks, sender_blocks), self_exposure)
    return np.maximum(exposure, 0) * _can_link(space, n_blocks)


def _rates(cover: csr_array, blocks: Indices, exposure: Floats) -> Floats:
    """Return B: the links between every two blocks, divided by their exposure."""
    n_blocks = len(exposure)
    first, second = csr.entries(cover)
    cells = blocks[first] * n_blocks + blocks[second]
    links = np.bincount(cells, minlength=n_blocks**2).reshape(n_blocks, n_blocks)
    # Half a link at the overall rate keeps an empty cell from claiming certainty.
    overall_rate = (cover.nnz + _PRIOR_LINKS) / (exposure.sum() + 1)
    return (links + _PRIOR_LINKS) / (exposure + _PRIOR_LINKS / overall_rate)


def _updated_layer(old: _LayerBlocks, cover: csr_array, extension: Extension) -> _LayerBlocks:
    """Put each new slot into the block under which its links to the old slots are likeliest.

    With Poisson counts, the log-likelihood of block b for slot s is, up to a constant,
    Σ_c (links from s to block c)·log B[b, c] − θ_s·Σ_c B[b, c]·(activity of block c).
    """
    space = extension.after.space
    n_blocks = len(old.rates)
    new_slots = np.flatnonzero(extension.old_slots < 0)
    kept_slots = np.flatnonzero(extension.old_slots >= 0)
    blocks = extension.carried(old.blocks)
    # A fit does not record whether it is degree-corrected, but without correction every θ is 1.
    activity = _activity(cover, degree_corrected=not (old.activity == 1).all())

    membership = csr_array(
        (np.ones(len(kept_slots)), (kept_slots, blocks[kept_slots])), (space.n_slots, n_blocks)
    )
    links_to_blocks = cover[new_slots] @ membership
    block_activity = np.bincount(old.blocks, weights=old.activity, minlength=n_blocks)
    links_per_activity = (old.rates * _can_link(space, n_blocks)) @ block_activity
    log_likelihoods = links_to_blocks @ np.log(old.rates.clip(1e-300)).T
    log_likelihoods -= np.outer(activity[new_slots], links_per_activity)

    of_other_group = _block_groups(space, n_blocks) != space.slot_groups[new_slots, None]
    barred = of_other_group | (block_activity == 0)
    blocks[new_slots] = np.argmax(np.where(barred, -np.inf, log_likelihoods), axis=1)
    return _LayerBlocks(blocks, activity, old.rates)
