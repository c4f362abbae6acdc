"""A fitted latent space model."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit, logit

from nx_netma.budget import Budget
from nx_netma.candidates.extension import Extension
from nx_netma.candidates.predictors import Attribution, Fit
from nx_netma.compiled import kernel
from nx_netma.network import Covariates, Network, PairSpace, csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Query, Request, largest
from nx_netma.search.walks import through_any_layer
from nx_netma.signals.attributes import covariates

from . import projection
from .forms import SOFTENING
from .parameters import DISTANCE, PROJECTION, Parameters


@dataclass(frozen=True, eq=False)
class LatentFit(Fit):
    """Predicts min(1, scale · σ(θ)). Only the paper's estimator has `scales` other than 1."""

    space: PairSpace
    covariates: Covariates
    parameters: Parameters
    form: int
    scales: Floats
    effects: Floats | None = None
    """The β to report, per standardized unit, if it is not to come from the posterior."""

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        at = self.parameters.layers[layer]
        first, second = self.space.slots(rows, cols)
        logits = self.closeness(first, second, layer) + at.intercept[0]
        logits += at.popularity[first]
        logits += at.popularity[second]
        for coefficient, values in zip(
            at.coefficients, self.covariates.at(rows, cols), strict=True
        ):
            logits += coefficient * values
        return np.minimum(expit(logits) * self.scales[layer], 1)

    def updated(self, extension: Extension) -> "LatentFit":
        old, network = self.parameters, extension.after
        at = Parameters.zeros(network, old.dimensions)
        at.popularity[:] = extension.popularity(old.popularity)
        at.intercepts[:], at.coefficients[:] = old.intercepts, old.coefficients
        for layer, positions in enumerate(at.positions):
            positions[:] = extension.positions(old.positions[layer], layer)
        fit = replace(self, space=network.space, covariates=network.covariates, parameters=at)
        fit._match_degrees(network, np.flatnonzero(extension.sources < 0), extension.spec.budget)
        return fit

    def _match_degrees(self, network: Network, slots: Indices, budget: Budget) -> None:
        """Shift each new slot's α until it expects about as many links as it has.

        A position from few links lies near the center, where a distance is short to everyone.
        """
        degrees = np.sum([csr.degrees(cover) for cover in network.double_covers], axis=0)
        slots, terms = slots[degrees[slots] > 0], self.space.n_slots * len(self.scales)
        slots = slots[np.argsort(degrees[slots], kind="stable")]
        probes = slots[:: int(len(slots) * terms / budget.pairs) + 1]
        if len(probes) and terms < 10 * budget.pairs:
            shifts = [self._shift_to(degrees[slot], slot, network) for slot in probes.tolist()]
            self.parameters.popularity[slots] += np.interp(degrees[slots], degrees[probes], shifts)

    def _shift_to(self, degree: int, slot: int, network: Network) -> float:
        group = self.space.groups()[~self.space.slot_groups[slot]]
        partners = np.setdiff1d(np.arange(group.start, group.stop), slot)
        rows, cols = self.space.nodes(np.minimum(slot, partners), np.maximum(slot, partners))
        seen = [network.observed(rows, cols, t) & (rows != cols) for t in range(len(self.scales))]
        logits = logit(
            np.concatenate([self(rows[own], cols[own], t) for t, own in enumerate(seen)])
        )
        shift = 0.0
        for _ in range(8):
            shift += float(np.log((degree + 1) / (expit(logits + shift).sum() + 1)))
        return shift

    def attribution(self, rows: Indices, cols: Indices, layer: int) -> Attribution:
        """An ordinary pair has mean popularities and covariates, and a typical closeness."""
        at, (first, second) = self.parameters.layers[layer], self.space.slots(rows, cols)
        means = np.array([at.popularity[own].mean(dtype=np.float64) for own in self.space.groups()])
        others = np.random.default_rng(0).integers(self.space.n_slots, size=(2, 500))
        usual = float(np.median(self.closeness(others[0], others[1], layer)))
        popularity = at.popularity[first].astype(np.float64) + at.popularity[second]
        parts: dict[Hashable, Floats] = {
            "ends": popularity - 2 * means.mean(),
            "positions": self.closeness(first, second, layer) - usual,
        }
        for place, values in enumerate(self.covariates.at(rows, cols)):
            parts["covariate", place] = at.coefficients[place] * values.astype(np.float64)
        baseline = float(at.intercept[0] + 2 * means.mean() + usual)
        if self.scales[layer] != 1:  # The paper's scale is no term of the log-odds.
            logits = baseline + np.append(0, sum(parts.values()))
            scaled = logit((expit(logits) * self.scales[layer]).clip(1e-12, 1 - 1e-12))
            ratio = (scaled[1:] - scaled[0]) / (logits[1:] - logits[0] + 1e-300)
            baseline, parts = float(scaled[0]), {key: own * ratio for key, own in parts.items()}
        return Attribution(baseline, parts)

    def propose(self, request: Request) -> Iterator[Pairs]:
        partners = request.query.once(_promising, self, request.kind, request.pool_size)
        yield request.best(lambda: self._ranking(request, partners), partners, 20)
        yield request.once(through_any_layer)
        yield from covariates.proposals(request)

    def _ranking(self, request: Request, nodes: Indices) -> Floats:
        """Return the logits without covariates, less what is the same in each row."""
        layer, (asking, asked) = request.query.layer, request.query.slots
        at, slots, partners = self.parameters.layers[layer], asking[request.nodes], asked[nodes]
        mine, theirs = at.positions[slots], at.positions[partners]
        scores = mine @ theirs.T
        if self.form == DISTANCE:
            scores *= -2
            scores += np.square(mine).sum(axis=1)[:, None]
            scores += np.square(theirs).sum(axis=1)
            np.negative(np.sqrt(np.abs(scores, out=scores), out=scores), out=scores)
        elif self.form == PROJECTION:
            shares = self._shares(layer)
            scores *= shares[slots, None] + shares[partners]
        scores += at.popularity[partners]
        return scores

    def _shares(self, layer: int) -> Floats:
        squares = np.square(self.parameters.positions[layer]).sum(axis=1) + projection.SOFTENING
        return projection.shares_of(self.space) / np.sqrt(squares)

    def closeness(self, first: Indices, second: Indices, layer: int) -> Floats:
        """Return the form's value for pairs of slots."""
        positions, sums = self.parameters.positions[layer], np.empty(len(first))
        _sum_over_axes(positions, first, second, self.form == DISTANCE, sums)
        if self.form == DISTANCE:
            return -np.sqrt(sums + SOFTENING)
        if self.form == PROJECTION:
            shares = self._shares(layer)
            sums *= shares[first] + shares[second]
        return sums


def _promising(query: Query, fit: LatentFit, kind: int, count: int) -> Indices:
    """Return the partners with the highest bound on their share of any logit."""
    at = fit.parameters.layers[query.layer]
    bounds = at.popularity + (fit.form != DISTANCE) * np.square(at.positions).sum(axis=1) / 2
    return largest(bounds[query.slots[1]], query.once(Query.partners_of, kind), count)


@kernel
def _sum_over_axes(
    positions: Floats, first: Indices, second: Indices, gaps: bool, sums: Floats
) -> None:
    """Write z_i·z_j, or with `gaps` ‖z_i − z_j‖²."""
    for pair in range(len(first)):
        i, j, total = first[pair], second[pair], 0.0
        for k in range(positions.shape[1]):
            mine, theirs = positions[i, k], positions[j, k]
            total += (mine - theirs) * (mine - theirs) if gaps else mine * theirs
        sums[pair] = total
