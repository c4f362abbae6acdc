"""The paper's estimator: projected gradient descent, with unobserved pairs counted as zeros.

With R = A − σ(Θ), one iteration is

    Z ← J(Z + 2 η_Z R Z)      α ← α + 2 η_α Σ_t R 1      β ← β + η_β Σ_t ⟨R, X⟩

The start and the step sizes follow Ma, Ma and Yuan (2020).
"""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import eigh
from scipy.special import logit

from nx_netma.compiled import kernel
from nx_netma.network import Network
from nx_netma.network.covariates import CovariateTable
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.runtime.parallel import checkpoint

from .exact import ExactLikelihood, Room, sweep
from .latent_fit import LatentFit
from .outcomes import Outcomes
from .parameters import PROJECTION, Parameters, Shape, center
from .projection import Lift, lift, lift_of, pull_back, room_for

MAX_NODES = 10_000
"""The start takes the eigenvectors of two dense N×N matrices."""

_ITERATIONS = 500
_CHECK_EVERY = 25
_RATE = 0.3


def fit_paper(
    network: Network, shapes: Sequence[Shape], rng: np.random.Generator
) -> list[LatentFit]:
    """Fit a model of each shape. All share the start and the layout of the pairs."""
    widest = np.max([shape.dimensions for shape in shapes], axis=0)
    starts = [_start(network, layer, width, rng) for layer, width in enumerate(widest)]
    likelihood = ExactLikelihood(network, zero_filled=True)
    squares = _covariate_squares(network)
    scales = 1 / np.maximum(network.observed_share, 1e-12)
    fits = []
    for shape in shapes:
        at = Parameters.zeros(network, shape.dimensions)
        at.popularity[:] = np.mean([popularity for popularity, _ in starts], axis=0)
        for positions, (_, start) in zip(at.positions, starts, strict=True):
            positions[:] = start[:, : positions.shape[1]]
        at.center(network.space.bounds)
        _descend(likelihood, at, shape.form, _step_sizes(network, at, squares))
        fits.append(
            LatentFit(
                network.space,
                network.covariates,
                at,
                shape.form,
                scales,
                at.coefficients.copy(),
            )
        )
    return fits


def _start(
    network: Network, layer: int, dimension: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return α₀ and Z₀, from the logit of a thresholded spectral estimate of P."""
    n = network.space.n_nodes
    # A zero column would stay zero for ever, so what the spectrum does not fill is small noise.
    positions = rng.normal(scale=0.1, size=(n, dimension))
    if n < 2:
        return np.zeros(n), positions
    density = network.layers[layer].nnz / n**2
    values, vectors = eigh(
        network.layers[layer].astype(np.float32).toarray(), overwrite_a=True, driver="evd"
    )
    checkpoint()
    strong = np.abs(values) >= np.sqrt(n * density)
    theta = (vectors[:, strong] * values[strong]) @ vectors[:, strong].T
    margin = np.exp(-4) / 2
    # On a sparse graph the usual margin would lie above nearly every probability.
    theta.clip(min(margin, max(density, 1 / n**2) / 2), 1 - margin, out=theta)
    logit(theta, out=theta)
    means = theta.mean(axis=1, dtype=np.float64)
    popularity = means - means.mean() / 2
    theta -= popularity[:, None]
    theta -= popularity
    values, vectors = eigh(theta, overwrite_a=True, subset_by_index=(max(n - dimension, 0), n - 1))
    for column, (value, vector) in enumerate(zip(values[::-1], vectors.T[::-1], strict=True)):
        if value > 0.01:
            positions[:, column] = np.sqrt(value) * vector
    return popularity, positions


def _covariate_squares(network: Network) -> Floats:
    """Return ‖X‖²_F of each covariate."""
    squares = np.zeros(len(network.covariates))
    for rows, cols in network.space.blocks() if network.covariates else ():
        squares += 2 * np.square(network.covariates.at(rows, cols)).sum(axis=1, dtype=np.float64)
    return squares


def _step_sizes(network: Network, start: Parameters, squares: Floats) -> Floats:
    """Return 2η for each parameter: the gradient over pairs i < j is RZ, R1 and ⟨R, X⟩/2."""
    n, layers = max(network.space.n_nodes, 1), len(network.layers)
    steps = Parameters.zeros(network, start.dimensions)
    steps.popularity[:] = _RATE / (2 * n * layers)
    steps.coefficients[:] = _RATE / (2 * layers * np.maximum(squares, 1))
    for step, positions in zip(steps.positions, start.positions, strict=True):
        step[:] = _RATE / max(np.linalg.eigvalsh(positions.T @ positions)[-1], 1)
    return 2 * steps.flat


def _descend(likelihood: ExactLikelihood, at: Parameters, form: int, steps: Floats) -> None:
    """Run the iterations in place. A stretch that raised the loss is redone with half the steps."""
    network = likelihood.network
    slope = Parameters.zeros(network, at.dimensions)
    values, slopes = (room_for(network, own) if form == PROJECTION else own for own in (at, slope))
    fixed = (
        likelihood.outcomes,
        network.covariates.table,
        likelihood.room(values),
        lift_of(network.space, at),
        network.space.bounds,
    )
    loss, done = likelihood.gradient(at, form, slope), 0
    while done < _ITERATIONS:
        checkpoint()
        before, sums = at.flat.copy(), np.empty(max(at.dimensions))
        reached = _stretch(*fixed, form, steps, at.flat, slope.flat, values.flat, slopes.flat, sums)
        if reached <= loss * (1 + 1e-4) + 1e-4 and np.isfinite(at.flat).all():
            loss, done = reached, done + _CHECK_EVERY
        else:
            at.flat[:], steps = before, steps / 2
            likelihood.gradient(at, form, slope)


@kernel
def _stretch(
    pairs: Outcomes,
    covariates: CovariateTable,
    room: Room,
    how: Lift,
    bounds: Indices,
    form: int,
    steps: Floats,
    at: Floats,
    slope: Floats,
    values: Floats,
    slopes: Floats,
    sums: Floats,
) -> float:
    """Run _CHECK_EVERY iterations, and return the loss after the last."""
    loss = 0.0
    for iteration in range(1, _CHECK_EVERY + 1):
        for k in range(len(at)):
            at[k] += steps[k] * slope[k]
        center(at, how.head, how.dimensions, bounds, sums)
        if form == PROJECTION:
            lift(how, at, values)
        loss = sweep(pairs, covariates, room, values, slopes, form, iteration == _CHECK_EVERY)
        if form == PROJECTION:
            pull_back(how, at, slopes, slope)
    return loss
