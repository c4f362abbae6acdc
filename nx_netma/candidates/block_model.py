"""The stochastic block model, with blocks from spectral clustering."""

from dataclasses import KW_ONLY, dataclass

import numpy as np
from scipy.sparse import csr_array
from threadpoolctl import threadpool_limits

from nx_netma.network import Network, PairSpace, csr
from nx_netma.runtime import checks
from nx_netma.runtime.arrays import Floats, Indices

from .extension import Extension
from .naming import call_name
from .predictors import Fit
from .protocol import check
from .spectrum import leading_eigenpairs, normalized

_MAX_BLOCKS = 1000


@dataclass(frozen=True)
class BlockFit(Fit):
    """P = min(1, θ_s · θ_t · B[block of s, block of t]) for slots s and t, a row for each layer."""

    space: PairSpace
    blocks: Indices
    activity: Floats
    rates: Floats

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        first, second = self.space.slots(rows, cols)
        blocks, activity = self.blocks[layer], self.activity[layer]
        rates = self.rates[layer][blocks[first], blocks[second]]
        return np.minimum(activity[first] * activity[second] * rates, 1)

    def updated(self, extension: Extension) -> "BlockFit":
        """A new slot joins the block under which its links are likeliest."""
        space, layers = extension.after.space, []
        count = self.rates.shape[1]
        groups = np.arange(count) // max(count // len(space.groups()), 1)
        across = groups[:, None] + groups == len(space.groups()) - 1
        for cover, old, activity, rates in zip(
            extension.after.double_covers, self.blocks, self.activity, self.rates, strict=True
        ):
            masses, new = np.bincount(old, activity, count), np.flatnonzero(extension.sources < 0)
            activity = np.ones(space.n_slots) if (activity == 1).all() else csr.degrees(cover) + 0.5
            blocks, kept = extension.carried(old), np.flatnonzero(extension.sources >= 0)
            members = csr_array((np.ones(len(kept)), (kept, blocks[kept])), (space.n_slots, count))
            merits = cover[new] @ members @ np.log(rates.clip(1e-300)).T
            merits -= np.outer(activity[new], (rates * across) @ masses)
            barred = (groups != space.slot_groups[new, None]) | (masses == 0)
            blocks[new] = np.argmax(np.where(barred, -np.inf, merits), axis=1)
            layers.append((blocks, activity))
        each_blocks, each_activity = zip(*layers, strict=True)
        return BlockFit(space, np.array(each_blocks), np.array(each_activity), self.rates)


@dataclass(frozen=True)
class BlockModel:
    """Nodes fall into blocks, and P_ij = θ_i·θ_j·B[block of i, block of j].

    The blocks come from k-means on the leading eigenvectors, in each layer apart. Senders and
    receivers, and the sides of a bipartite graph, get their own blocks. Covariates are not used.

    Parameters
    ----------
    blocks : int
        The number of blocks, at most 1,000.
    degree_corrected : bool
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
        """Fit the model; see `Candidate.fit`."""
        space = network.space
        layers = [
            self._fit_layer(space, cover, share, rng)
            for cover, share in zip(network.double_covers, network.observed_share, strict=True)
        ]
        blocks, activity, rates = map(np.array, zip(*layers, strict=True))
        return BlockFit(space, blocks, activity, rates)

    def _fit_layer(
        self, space: PairSpace, cover: csr_array, share: float, rng: np.random.Generator
    ) -> tuple[Indices, Floats, Floats]:
        blocks, count = self._cluster(space, cover, rng), self.blocks * len(space.groups())
        activity = csr.degrees(cover) + 0.5 if self.degree_corrected else np.ones(space.n_slots)
        first, second = csr.entries(cover)
        links = np.bincount(blocks[first] * count + blocks[second], minlength=count**2)
        mass = np.bincount(blocks, activity, count)
        partners = np.kron(np.eye(len(space.groups()))[::-1], np.ones((self.blocks, self.blocks)))
        exposure = np.outer(mass, mass)
        # No node pairs with itself, whether it has one slot or two.
        own = space.senders, space.receivers
        for mine, theirs in (own, own[::-1])[: 1 + space.directed]:
            np.subtract.at(
                exposure, (blocks[mine], blocks[theirs]), activity[mine] * activity[theirs]
            )
        exposure = np.maximum(exposure, 0) * partners * share
        # Half a link at the overall rate keeps an empty cell from claiming certainty.
        overall = (cover.nnz + 0.5) / (exposure.sum() + 1)
        return blocks, activity, (links.reshape(count, count) + 0.5) / (exposure + 0.5 / overall)

    def _cluster(self, space: PairSpace, cover: csr_array, rng: np.random.Generator) -> Indices:
        from sklearn.cluster import KMeans

        blocks = space.slot_groups * self.blocks
        if not cover.nnz:
            return blocks
        matrix = normalized(cover)[0] if self.degree_corrected else cover.astype(np.float32)
        # Across two groups, eigenvalues come in pairs ±λ that carry the same information.
        rank = self.blocks * len(space.groups())
        values, vectors = leading_eigenpairs(matrix.dot, space.n_slots, rank, 30, rng)
        points = vectors * np.abs(values) / np.abs(values[0])  # The weakest axes are mostly noise.
        if self.degree_corrected:
            points /= np.linalg.norm(points, axis=1, keepdims=True) + 1e-12
        points = points.astype(np.float64).round(5)
        for group in space.groups():
            count = min(self.blocks, len(np.unique(points[group], axis=0)))
            if count > 1:
                means = KMeans(count, n_init=4, random_state=int(rng.integers(2**31)))
                with threadpool_limits(1, "openmp"):  # Its sums vary with the number of threads.
                    blocks[group] += means.fit_predict(points[group])
        return blocks


@check.register
def _check(candidate: BlockModel, network: Network) -> None:
    most = min(max(network.space.n_nodes, 1), _MAX_BLOCKS)
    if candidate.blocks > most:
        raise ValueError(f"{candidate.name} has too many blocks; from 1 to {most} are allowed here")
