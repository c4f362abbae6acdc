"""The latent space model as a candidate."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from nx_netma.candidates.naming import call_name
from nx_netma.candidates.protocol import check, family_of, fit_together, starts_warm
from nx_netma.network import Network
from nx_netma.runtime import checks
from nx_netma.specification import Specification

from .latent_fit import LatentFit
from .paper import MAX_NODES, fit_paper
from .parameters import FORMS, Shape
from .ridge import fit_ridge, sampling_is_cheaper

ESTIMATORS = ("ridge", "paper")


@dataclass(frozen=True)
class LatentSpace:
    """Each node has a popularity α and a position z, and logit P_ij = α_i + α_j + z_i·z_j.

    Layers share α and have their own positions. Covariates add β·X_ij. In a directed graph a node
    has one α and z as a sender and another as a receiver.

    Parameters
    ----------
    dimension : int or sequence of int
        The length of z, or one length for each layer.
    estimator : {"ridge", "paper"}
        "ridge" maximizes the likelihood of the observed pairs under a penalty. "paper" is the
        projected gradient descent of the NetMA paper, for undirected graphs without sides and of
        at most 10,000 nodes.
    form : {"inner", "distance", "projection"}
        "distance" puts −‖z_i − z_j‖ in the place of the inner product. "projection" puts
        z_i·z_j/‖z_j‖ there, from sender to receiver or from the first node's side to the other,
        and otherwise the mean of both orders.
    ridge : float
        The constant c of the penalty c·√(mean degree)·‖Z‖²/2. The other forms get a tenth of it.

    Examples
    --------
    >>> nm.LatentSpace(4, ridge=0.25).name
    'LatentSpace(4, ridge=0.25)'
    """

    dimension: int | Sequence[int]
    _: KW_ONLY
    estimator: str = "ridge"
    form: str = "inner"
    ridge: float = 1.0

    def __post_init__(self) -> None:
        dimension: int | tuple[int, ...]
        if isinstance(self.dimension, Iterable) and not isinstance(self.dimension, str):
            dimension = tuple(checks.integer("a dimension", d, 1) for d in self.dimension)
            if not dimension:
                raise ValueError("dimension must be an integer, or one for each layer; got none")
        else:
            dimension = checks.integer("dimension", self.dimension, 1)
        object.__setattr__(self, "dimension", dimension)
        object.__setattr__(self, "ridge", checks.positive("ridge", self.ridge))
        checks.word("estimator", self.estimator, ESTIMATORS)
        checks.word("form", self.form, FORMS)
        if self.estimator == "paper" and self.ridge != 1:
            raise ValueError("the paper's estimator has no ridge; use estimator='ridge' with it")

    @property
    def name(self) -> str:
        return call_name(self)

    def fit(self, network: Network, rng: np.random.Generator) -> LatentFit:
        """Fit the model; see `Candidate.fit`."""
        [fit] = fit_latent([self], network, Specification.of(network), rng)
        return fit


def fit_latent(
    candidates: Sequence[LatentSpace],
    network: Network,
    spec: Specification,
    rng: np.random.Generator,
    starts: Sequence[LatentFit] = (),
) -> list[LatentFit]:
    """Fit latent space models that have the same estimator, from `starts` if there are any."""
    shapes = [_shape(candidate, network) for candidate in candidates]
    if candidates[0].estimator == "paper":
        return fit_paper(network, shapes, rng)
    return fit_ridge(network, spec, shapes, rng, starts)


@family_of.register
def _family(candidate: LatentSpace, network: Network, spec: Specification) -> Hashable | None:
    # Long exact fits share next to nothing, and keep the cores busier as tasks of their own.
    long = network.space.count > 10 * spec.budget.pairs and not sampling_is_cheaper(
        network, spec.budget
    )
    if long and candidate.estimator == "ridge":
        return None
    # A subclass may have its own `fit`, which must then be the one called.
    return (LatentSpace, candidate.estimator) if type(candidate) is LatentSpace else None


@starts_warm.register
def _starts_warm(candidate: LatentSpace, network: Network, spec: Specification) -> bool:
    # On a small network a fit is cheap, and a fresh start depends less on the seed.
    worthwhile = network.history is None and network.space.count > spec.budget.pairs
    return type(candidate) is LatentSpace and candidate.estimator == "ridge" and worthwhile


@fit_together.register
def _fit_together(
    first: LatentSpace,
    family: Sequence[LatentSpace],
    network: Network,
    spec: Specification,
    rng: np.random.Generator,
    starts: Sequence[LatentFit],
) -> list[LatentFit]:
    if type(first).fit is not LatentSpace.fit:
        return [first.fit(network, rng)]
    return fit_latent(family, network, spec, rng, starts)


def _shape(candidate: LatentSpace, network: Network) -> Shape:
    given, layers = candidate.dimension, len(network.layers)
    dimensions = (given,) * layers if isinstance(given, int) else tuple(given)
    if len(dimensions) != layers:
        raise ValueError(
            f"{candidate.name} has {len(dimensions)} dimensions for {layers} layers; "
            "give one dimension, or one for each layer"
        )
    return Shape(dimensions, FORMS.index(candidate.form), candidate.ridge)


@check.register
def _check(candidate: LatentSpace, network: Network) -> None:
    space = network.space
    if max(_shape(candidate, network).dimensions) >= max(space.n_nodes, 2):
        raise ValueError(
            f"{candidate.name} needs more nodes than dimensions; "
            f"with {space.n_nodes} nodes, dimensions from 1 to {max(space.n_nodes - 1, 1)} "
            "are allowed"
        )
    if candidate.estimator != "paper":
        return
    if space.directed:
        raise ValueError(
            "the paper's estimator is for undirected graphs; "
            "use estimator='ridge', or pass G.to_undirected()"
        )
    if network.kinds.restrictive:
        raise ValueError("the paper's estimator knows no kinds; use estimator='ridge' with kinds=")
    if space.side is not None:
        raise ValueError(
            "the paper's estimator is not for bipartite graphs; "
            "use estimator='ridge', or ignore the sides with bipartite=False"
        )
    if space.n_nodes > MAX_NODES:
        raise ValueError(
            f"the paper's estimator takes at most {MAX_NODES:,} nodes, got {space.n_nodes:,}; "
            "use estimator='ridge', which has no such limit"
        )
