"""The paper's estimator: projected gradient descent, with unobserved pairs counted as zeros.

This is Algorithm 1 of Zhang, Liao, Fan, Fang and Yang (arXiv:2505.22289). With R = A − σ(Θ) and J
the matrix that centers, one iteration is

    Z ← J(Z + 2 η_Z R Z)      α ← α + 2 η_α Σ_t R 1      β ← β + η_β Σ_t ⟨R, X⟩

The zeros lower every probability, so predictions are divided by the observed share of the pairs.
The start and the step sizes follow Ma, Ma and Yuan (2020) and the R package randnet.
docs/method.md lists the points at which this fills gaps in the paper or departs from it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.sparse import csr_array
from scipy.special import logit

from nx_netma.compiled import kernel
from nx_netma.network import Network
from nx_netma.network.covariates import CovariateTable
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.runtime.parallel import checkpoint

from .exact import ExactLikelihood, ExactWorkspace, sweep
from .latent_fit import LatentFit
from .pair_states import PairStates
from .parameters import PROJECTION, Parameters, Shape, center_positions
from .projection import LiftLayout, lift, lifted_zeros, unlift_gradient

MAX_NODES = 10_000
"""The start takes the eigenvectors of two dense N×N matrices, of 400 MB each at this size."""

# These three are part of the estimator's definition in docs/method.md, and are not tuned here.
_ITERATIONS = 500
_RATE = 0.3  # The numerator of every step size η.
_PROBABILITY_MARGIN = np.exp(-4) / 2  # Keeps the first estimate of P from 0 and 1, for its logit.

_NOISE = 0.1
"""The spread of a starting column that the spectrum does not fill. Zeros would stay forever."""

_MIN_EIGENVALUE = 0.01
"""An eigenvalue up to this counts as zero, and its column keeps the noise."""

_CHECK_EVERY = 25
"""The iterations between two checks for divergence. The loss costs extra to compute, while a failed
check wastes this many iterations. It must divide _ITERATIONS."""

_LOSS_SLACK = 1e-4
"""The rise of the loss, both relative and absolute, that is put down to rounding in float32."""


class _LayerStart(NamedTuple):
    popularity: Floats
    positions: Floats


def fit_paper(
    network: Network, shapes: Sequence[Shape], rng: np.random.Generator
) -> list[LatentFit]:
    """Fit a model of each shape. All share the start and the layout of the pairs."""
    max_dimensions = np.max([shape.dimensions for shape in shapes], axis=0)
    starts = [
        _start(adjacency, dimension, rng)
        for adjacency, dimension in zip(network.layers, max_dimensions, strict=True)
    ]
    likelihood = ExactLikelihood(network, zero_filled=True)
    covariate_squares = _covariate_squares(network)
    scales = 1 / np.maximum(network.observed_share, 1e-12)  # A layer may be wholly missing.

    fits = []
    for shape in shapes:
        parameters = Parameters.zeros(network, shape.dimensions)
        parameters.popularity[:] = np.mean([start.popularity for start in starts], axis=0)
        parameters.set_positions([start.positions for start in starts])
        parameters.center(network.space.bounds)
        step_sizes = _step_sizes(network, parameters, covariate_squares)
        _descend(likelihood, parameters, shape.form, step_sizes)
        effects = parameters.coefficients.copy()
        fits.append(
            LatentFit(network.space, network.covariates, parameters, shape.form, scales, effects)
        )
    return fits


def _start(adjacency: csr_array, dimension: int, rng: np.random.Generator) -> _LayerStart:
    """Return α₀ and Z₀ such that α₀1ᵀ + 1α₀ᵀ + Z₀Z₀ᵀ is near the spectral estimate Θ₀."""
    n_nodes = adjacency.shape[0]
    positions = rng.normal(scale=_NOISE, size=(n_nodes, dimension))
    if n_nodes < 2:
        return _LayerStart(np.zeros(n_nodes), positions)

    logits = _spectral_logits(adjacency)
    row_means = logits.mean(axis=1, dtype=np.float64)
    popularity = row_means - row_means.mean() / 2
    # Taking α₀ from the rows and from the columns leaves JΘ₀J.
    logits -= popularity[:, None]
    logits -= popularity

    largest = (max(n_nodes - dimension, 0), n_nodes - 1)  # `eigh` counts in ascending order.
    values, vectors = eigh(logits, overwrite_a=True, subset_by_index=largest)
    for column, (value, vector) in enumerate(zip(values[::-1], vectors.T[::-1], strict=True)):
        if value > _MIN_EIGENVALUE:
            positions[:, column] = np.sqrt(value) * vector
    return _LayerStart(popularity, positions)


def _spectral_logits(adjacency: csr_array) -> Floats:
    """Return Θ₀, the logit of the part of A whose eigenvalues reach √(N·density) in magnitude."""
    n_nodes = adjacency.shape[0]
    density = adjacency.nnz / n_nodes**2
    values, vectors = eigh(adjacency.astype(np.float32).toarray(), overwrite_a=True, driver="evd")
    checkpoint()
    strong = np.abs(values) >= np.sqrt(n_nodes * density)
    probabilities = (vectors[:, strong] * values[strong]) @ vectors[:, strong].T

    # On a sparse graph the usual margin would lie above nearly every probability.
    half_density = max(density, 1 / n_nodes**2) / 2
    lowest = min(_PROBABILITY_MARGIN, half_density)
    probabilities.clip(lowest, 1 - _PROBABILITY_MARGIN, out=probabilities)
    return logit(probabilities, out=probabilities)


def _covariate_squares(network: Network) -> Floats:
    """Return ‖X‖²_F of each covariate, in which each pair appears twice."""
    squares = np.zeros(len(network.covariates))
    if not network.covariates:
        return squares
    for rows, cols in network.space.blocks():
        squares += 2 * np.square(network.covariates.values_at(rows, cols)).sum(
            axis=1, dtype=np.float64
        )
    return squares


def _step_sizes(network: Network, start: Parameters, covariate_squares: Floats) -> Floats:
    """Return 2η for each parameter, laid out as `Parameters.flat`. With N nodes and T layers,

        η_Z = _RATE/‖Z₀‖²_op      η_α = _RATE/(2NT)      η_β = _RATE/(2T‖X‖²_F)

    The gradient over the pairs i < j is RZ, R1 and ⟨R, X⟩/2, so 2η times it is one iteration. The
    paper's model has no intercepts, so theirs is 0.
    """
    n_nodes = max(network.space.n_nodes, 1)
    n_layers = len(network.layers)
    # Each divisor is taken as at least 1, so that a degenerate start gets no huge step.
    rates = Parameters.zeros(network, start.dimensions)
    rates.popularity[:] = _RATE / (2 * n_nodes * n_layers)
    rates.coefficients[:] = _RATE / (2 * n_layers * np.maximum(covariate_squares, 1))
    for layer, positions in enumerate(start.positions):
        squared_norm = np.linalg.eigvalsh(positions.T @ positions)[-1]
        rates.positions[layer][:] = _RATE / max(squared_norm, 1)
    return 2 * rates.flat


def _descend(
    likelihood: ExactLikelihood, parameters: Parameters, form: int, step_sizes: Floats
) -> None:
    """Run the iterations in place. Those that raised the loss are redone with half the steps."""
    network = likelihood.network
    gradient = Parameters.zeros(network, parameters.dimensions)
    if form == PROJECTION:
        lifted = lifted_zeros(network, parameters)
        lifted_gradient = lifted_zeros(network, parameters)
    else:
        lifted = parameters
        lifted_gradient = gradient
    layout = LiftLayout.of(network.space, parameters)

    loss = likelihood.gradient(parameters, form, gradient)
    iterations = 0
    while iterations < _ITERATIONS:
        checkpoint()
        before = parameters.flat.copy()
        new_loss = _iterate(
            pairs=likelihood.pairs,
            covariates=network.covariates.table,
            work=likelihood.workspace(lifted),
            layout=layout,
            bounds=network.space.bounds,
            form=form,
            step_sizes=step_sizes,
            parameters=parameters.flat,
            gradient=gradient.flat,
            lifted=lifted.flat,
            lifted_gradient=lifted_gradient.flat,
            means=np.empty(max(parameters.dimensions)),
        )
        allowed_loss = loss * (1 + _LOSS_SLACK) + _LOSS_SLACK
        if new_loss <= allowed_loss and np.isfinite(parameters.flat).all():
            loss = new_loss
            iterations += _CHECK_EVERY
        else:
            parameters.flat[:] = before
            step_sizes = step_sizes / 2
            likelihood.gradient(parameters, form, gradient)


@kernel
def _iterate(
    pairs: PairStates,
    covariates: CovariateTable,
    work: ExactWorkspace,
    layout: LiftLayout,
    bounds: Indices,
    form: int,
    step_sizes: Floats,
    parameters: Floats,
    gradient: Floats,
    lifted: Floats,
    lifted_gradient: Floats,
    means: Floats,
) -> float:
    """Run _CHECK_EVERY iterations, and return the loss after the last.

    `gradient` is that at `parameters`, both before and after. Unless the form is the projection,
    `lifted` and `lifted_gradient` must be those same two arrays. `means` is scratch space for the
    centering.
    """
    loss = 0.0
    for iteration in range(1, _CHECK_EVERY + 1):
        for k in range(len(parameters)):
            parameters[k] += step_sizes[k] * gradient[k]
        center_positions(parameters, layout.positions_start, layout.dimensions, bounds, means)
        if form == PROJECTION:
            lift(layout, parameters, lifted)
        is_last = iteration == _CHECK_EVERY
        loss = sweep(pairs, covariates, work, lifted, lifted_gradient, form, with_loss=is_last)
        if form == PROJECTION:
            unlift_gradient(layout, parameters, lifted_gradient, gradient)
    return loss
