"""The latent space model as a candidate: its options, their checks, and the hooks of `protocol`."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, TypeAlias, get_args

import numpy as np

from nx_netma.candidates.naming import call_name
from nx_netma.candidates.protocol import check_can_fit, family_of, fit_together, starts_warm
from nx_netma.network import Network
from nx_netma.runtime import checks
from nx_netma.specification import Specification

from .latent_fit import LatentFit
from .paper import MAX_NODES, fit_paper
from .parameters import FORMS, FormName, Shape
from .ridge import fit_ridge, sampling_is_cheaper

EstimatorName: TypeAlias = Literal["ridge", "paper"]
ESTIMATORS: tuple[EstimatorName, ...] = get_args(EstimatorName)

_LONG_FIT_BUDGETS = 10
"""An exact fit is long if it has more pairs than this many times `Budget.pairs`. Long fits gain
next to nothing by sharing their start, and keep the cores busier as tasks of their own."""


@dataclass(frozen=True)
class LatentSpace:
    """Each node has a popularity α and a position z, and logit P_ij = α_i + α_j + z_i·z_j.

    Layers share α and have their own positions. Covariates add β·X_ij. In a directed graph a node
    has one α and z as a sender and another as a receiver.

    Parameters
    ----------
    dimension : int or sequence of int
        The length of z, or one length for each layer.
    estimator : {"ridge", "paper"}, default "ridge"
        "ridge" maximizes the likelihood of the observed pairs under a penalty. "paper" is the
        projected gradient descent of the NetMA paper, for undirected graphs without sides and of
        at most 10,000 nodes.
    form : {"inner", "distance", "projection"}, default "inner"
        "distance" puts −‖z_i − z_j‖ in the place of the inner product. "projection" puts
        z_i·z_j/‖z_j‖ there, from sender to receiver or from the first node's side to the other,
        and otherwise the mean of both orders.
    ridge : float, default 1
        The constant c of the penalty c·√(mean degree)·‖Z‖²/2. The other forms get a tenth of it.

    Examples
    --------
    >>> nm.LatentSpace(4, ridge=0.25).name
    'LatentSpace(4, ridge=0.25)'
    """

    dimension: int | Sequence[int]
    _: KW_ONLY
    estimator: EstimatorName = "ridge"
    form: FormName = "inner"
    ridge: float = 1.0

    def __post_init__(self) -> None:
        # The class is frozen, so plain assignment is not allowed.
        object.__setattr__(self, "dimension", _checked_dimension(self.dimension))
        object.__setattr__(self, "ridge", checks.positive("ridge", self.ridge))
        checks.word("estimator", self.estimator, ESTIMATORS)
        checks.word("form", self.form, FORMS)
        if self.estimator == "paper" and self.ridge != 1:
            raise ValueError("the paper's estimator has no ridge; use estimator='ridge' with it")

    @property
    def name(self) -> str:
        """The key of this candidate in `Model.weights`."""
        return call_name(self)

    def fit(self, network: Network, rng: np.random.Generator) -> LatentFit:
        """Fit this one model to a network, without cross-validation or averaging.

        To fit a graph, pass the candidate to `nm.fit` in `candidates`. Call this method from a
        candidate of your own that builds on a latent space model. Unlike `nm.fit`, it does not
        check that the estimator suits the network.

        Parameters
        ----------
        network : Network
            The training network, as `Candidate.fit` receives it. It is not changed.
        rng : numpy.random.Generator
            The source of randomness for the starting positions, and on a large sparse network for
            the samples of non-links.

        Returns
        -------
        LatentFit
            A function from ``(rows, cols, layer)`` to an array with a probability for each pair.
            `rows` and `cols` are arrays of positions in `Model.nodes`, and `layer` is an integer.
            Its `parameters` hold α as `popularity`, and each layer's Z in `positions`.

        Raises
        ------
        ValueError
            If `dimension` is a sequence that does not have one entry for each layer.
        """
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
    shapes = [_shape_of(candidate, network) for candidate in candidates]
    if candidates[0].estimator == "paper":
        return fit_paper(network, shapes, rng)
    return fit_ridge(network, spec, shapes, rng, starts)


def _checked_dimension(dimension: object) -> int | tuple[int, ...]:
    if isinstance(dimension, str) or not isinstance(dimension, Iterable):
        return checks.integer("dimension", dimension, 1)
    by_layer = tuple(checks.integer("a dimension", entry, 1) for entry in dimension)
    if not by_layer:
        raise ValueError("dimension must be an integer, or one for each layer; got none")
    return by_layer


def _shape_of(candidate: LatentSpace, network: Network) -> Shape:
    """Return the candidate's options as the estimators take them: a dimension for each layer."""
    n_layers = len(network.layers)
    if isinstance(candidate.dimension, int):
        dimensions = (candidate.dimension,) * n_layers
    else:
        dimensions = tuple(candidate.dimension)
    if len(dimensions) != n_layers:
        raise ValueError(
            f"{candidate.name} has {len(dimensions)} dimensions for {n_layers} layers; "
            "give one dimension, or one for each layer"
        )
    return Shape(dimensions, form=FORMS.index(candidate.form), ridge=candidate.ridge)


@family_of.register
def _family_of(candidate: LatentSpace, network: Network, spec: Specification) -> Hashable | None:
    """Group the models of one estimator, which share their start and their pairs."""
    if type(candidate) is not LatentSpace:
        return None  # A subclass may have its own `fit`, which must then be the one called.
    many_pairs = network.space.count > _LONG_FIT_BUDGETS * spec.budget.pairs
    long_exact_fit = many_pairs and not sampling_is_cheaper(network, spec.budget)
    if candidate.estimator == "ridge" and long_exact_fit:
        return None
    return (LatentSpace, candidate.estimator)


@starts_warm.register
def _starts_warm(candidate: LatentSpace, network: Network, spec: Specification) -> bool:
    """Start the ridge estimator from a fold's fit, if the network is large and has no times."""
    if type(candidate) is not LatentSpace or candidate.estimator != "ridge":
        return False
    # On a small network a fit is cheap, and a fresh start depends less on the seed.
    return network.history is None and network.space.count > spec.budget.pairs


@fit_together.register
def _fit_together(
    first: LatentSpace,
    family: Sequence[LatentSpace],
    network: Network,
    spec: Specification,
    rng: np.random.Generator,
    starts: Sequence[LatentFit],
) -> list[LatentFit]:
    overrides_fit = type(first).fit is not LatentSpace.fit
    if overrides_fit:
        return [first.fit(network, rng)]  # A subclass is alone in its family.
    return fit_latent(family, network, spec, rng, starts)


@check_can_fit.register
def _check(candidate: LatentSpace, network: Network) -> None:
    n_nodes = network.space.n_nodes
    max_dimension = max(n_nodes - 1, 1)
    if max(_shape_of(candidate, network).dimensions) > max_dimension:
        raise ValueError(
            f"{candidate.name} needs more nodes than dimensions; "
            f"with {n_nodes} nodes, dimensions from 1 to {max_dimension} are allowed"
        )
    if candidate.estimator == "paper":
        _check_for_paper(network)


def _check_for_paper(network: Network) -> None:
    """Refuse a network that the paper's estimator cannot fit."""
    space = network.space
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
