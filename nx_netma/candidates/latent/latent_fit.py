"""A fitted latent space model: its predictions, updates, reasons and proposals for the search."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import expit

from nx_netma.budget import Budget
from nx_netma.candidates.extension import Extension
from nx_netma.candidates.log_odds import finite_logit
from nx_netma.candidates.predictors import Attribution, Fit
from nx_netma.candidates.shift import shift_to_total
from nx_netma.compiled import kernel
from nx_netma.network import Covariates, Network, PairSpace, csr
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Query, Request, indices_of_largest
from nx_netma.search.walks import through_any_layer
from nx_netma.signals.attributes import covariates

from .forms import DISTANCE_SOFTENING
from .parameters import DISTANCE, PROJECTION, Parameters
from .projection import LENGTH_SOFTENING, shares_of

_MAX_MATCHING_BUDGETS = 10
"""New slots keep their α where the pairs of even one slot are this many times `Budget.pairs`."""

_MAX_MATCHING_SHIFT = 4.0
"""The most that the α of a new slot is raised, which is a factor of 55 in the odds. A slot that is
linked to all its observed partners would otherwise get an infinite one."""

_TYPICAL_PAIRS = 500
"""The random pairs whose median closeness is called typical. Its error only moves a constant
between the baseline and the part of the positions, and never changes their sum."""

_PROPOSALS = 20
"""The partners that the model proposes to each node for a list of ten. It proposes more than the
list holds, since the average ranks them differently, and each costs a full prediction."""


@dataclass(frozen=True, eq=False)
class LatentFit(Fit):
    """Predicts min(1, scale·σ(θ)), with θ_ij = intercept + α_i + α_j + β·X_ij + closeness_ij."""

    space: PairSpace
    covariates: Covariates
    parameters: Parameters
    form: int
    scales: Floats
    """One for each layer. Only the paper's estimator has scales other than 1."""
    effects: Floats | None = None
    """The β to report, per standardized unit, if it is not to come from the posterior."""

    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        return _probabilities(self._logits(rows, cols, layer), self.scales[layer])

    def _logits(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return θ for each pair."""
        parameters = self.parameters
        first, second = self.space.slots(rows, cols)
        logits = self._closeness(first, second, layer) + parameters.intercepts[layer]
        logits += parameters.popularity[first]
        logits += parameters.popularity[second]
        for coefficient, values in zip(
            parameters.coefficients, self.covariates.values_at(rows, cols), strict=True
        ):
            logits += coefficient * values
        return logits

    def _closeness(self, first: Indices, second: Indices, layer: int) -> Floats:
        """Return the form's value for pairs of slots, which is what their positions add to θ."""
        positions = self.parameters.positions[layer]
        sums = np.empty(len(first))
        _sum_over_axes(positions, first, second, sums, is_distance=self.form == DISTANCE)
        if self.form == DISTANCE:
            return -np.sqrt(sums + DISTANCE_SOFTENING)
        if self.form == PROJECTION:
            factors = self._projection_factors(layer)
            sums *= factors[first] + factors[second]
        return sums

    def _projection_factors(self, layer: int) -> Floats:
        """Return q/‖z‖ for each slot, as `projection` defines it."""
        squares = np.square(self.parameters.positions[layer]).sum(axis=1) + LENGTH_SOFTENING
        return shares_of(self.space) / np.sqrt(squares)

    # Updates

    def updated(self, extension: Extension) -> "LatentFit":
        """Return the model for a changed network, with parameters derived for its new slots."""
        old = self.parameters
        network = extension.after
        new = Parameters.zeros(network, old.dimensions)
        new.popularity[:] = extension.popularity(old.popularity)
        new.intercepts[:] = old.intercepts
        new.coefficients[:] = old.coefficients
        for layer, positions in enumerate(new.positions):
            positions[:] = extension.positions(old.positions[layer], layer)

        fit = replace(self, space=network.space, covariates=network.covariates, parameters=new)
        new_slots = np.flatnonzero(extension.old_slots < 0)
        fit._match_degrees(network, new_slots, extension.spec.budget)
        return fit

    def _match_degrees(self, network: Network, new_slots: Indices, budget: Budget) -> None:
        """Shift each new slot's α until it expects about as many links as it has.

        A position that is derived from few links lies near the center, where the distance to every
        other is short, so the slot would expect too many. The shift is computed for as many slots
        as the budget allows, spread over the range of degrees, and interpolated for the rest.
        """
        degrees = np.sum([csr.degrees(cover) for cover in network.double_covers], axis=0)
        slots = new_slots[degrees[new_slots] > 0]
        pairs_per_slot = self.space.n_slots * len(network.layers)
        if not len(slots) or pairs_per_slot >= _MAX_MATCHING_BUDGETS * budget.pairs:
            return
        slots = slots[np.argsort(degrees[slots], kind="stable")]
        stride = int(len(slots) * pairs_per_slot / budget.pairs) + 1
        probes = slots[::stride]
        shifts = [self._shift_to_degree(network, slot, degrees[slot]) for slot in probes.tolist()]
        self.parameters.popularity[slots] += np.interp(degrees[slots], degrees[probes], shifts)

    def _shift_to_degree(self, network: Network, slot: int, degree: int) -> float:
        """Return the shift of a slot's α with which its observed pairs expect `degree` links."""
        logits_by_layer = self._logits_of_slot(network, slot)

        def expected_degree(shift: float) -> float:
            return sum(
                _probabilities(logits + shift, scale).sum()
                for logits, scale in zip(logits_by_layer, self.scales, strict=True)
            )

        return shift_to_total(expected_degree, degree, highest=_MAX_MATCHING_SHIFT)

    def _logits_of_slot(self, network: Network, slot: int) -> list[Floats]:
        """Return for each layer the θ of a slot's observed pairs."""
        partner_groups = self.space.groups()[::-1]
        group = partner_groups[self.space.slot_groups[slot]]
        partners = np.setdiff1d(np.arange(group.start, group.stop), slot)
        rows, cols = self.space.nodes(np.minimum(slot, partners), np.maximum(slot, partners))
        logits = []
        for layer in range(len(network.layers)):
            observed = network.observed(rows, cols, layer) & (rows != cols)
            logits.append(self._logits(rows[observed], cols[observed], layer))
        return logits

    # Reasons

    def attribution(self, rows: Indices, cols: Indices, layer: int) -> Attribution:
        """Split each pair's logit into that of an ordinary pair and what each topic adds to it.

        An ordinary pair has mean popularities and covariates, and a typical closeness.
        """
        parameters = self.parameters
        first, second = self.space.slots(rows, cols)
        typical_popularity = 2 * self._mean_popularity()
        typical_closeness = self._typical_closeness(layer)
        baseline = float(parameters.intercepts[layer] + typical_popularity + typical_closeness)

        popularity = parameters.popularity[first].astype(np.float64) + parameters.popularity[second]
        parts: dict[Hashable, Floats] = {
            "ends": popularity - typical_popularity,
            "positions": self._closeness(first, second, layer) - typical_closeness,
        }
        # Covariates are centered, so an ordinary pair's are 0.
        for index, values in enumerate(self.covariates.values_at(rows, cols)):
            parts["covariate", index] = parameters.coefficients[index] * values.astype(np.float64)

        attribution = Attribution(baseline, parts)
        if self.scales[layer] != 1:
            return _with_scale(attribution, self.scales[layer])
        return attribution

    def _mean_popularity(self) -> np.float64:
        """Return the mean α of a pair's end, which lies in each group of slots equally often."""
        popularity = self.parameters.popularity
        return np.mean([popularity[group].mean(dtype=np.float64) for group in self.space.groups()])

    def _typical_closeness(self, layer: int) -> float:
        rng = np.random.default_rng(0)  # The same question must get the same reasons.
        first, second = rng.integers(self.space.n_slots, size=(2, _TYPICAL_PAIRS))
        return float(np.median(self._closeness(first, second, layer)))

    # Proposals

    def propose(self, request: Request) -> Iterator[Pairs]:
        """Yield the best of a pool of promising partners, and those from walks and covariates."""
        pool = request.query.once(_promising_partners, self, request.kind, request.pool_size)
        yield request.propose_best(lambda: self._ranking_scores(request, pool), pool, _PROPOSALS)
        yield request.once(through_any_layer)
        yield from covariates.proposals(request)

    def _ranking_scores(self, request: Request, partners: Indices) -> Floats:
        """Return α_j + closeness_ij, with a row for each node i and a column for each partner j.

        That is the logit without covariates, less what is the same throughout a row.
        """
        layer = request.query.layer
        slots_as_node, slots_as_partner = request.query.slots
        row_slots = slots_as_node[request.nodes]
        column_slots = slots_as_partner[partners]
        row_positions = self.parameters.positions[layer][row_slots]
        column_positions = self.parameters.positions[layer][column_slots]

        # The matrix is large, so every step works in place.
        scores = row_positions @ column_positions.T
        if self.form == DISTANCE:
            # ‖z_i − z_j‖² = ‖z_i‖² + ‖z_j‖² − 2 z_i·z_j, which rounding can make negative.
            scores *= -2
            scores += np.square(row_positions).sum(axis=1)[:, None]
            scores += np.square(column_positions).sum(axis=1)
            np.abs(scores, out=scores)
            np.sqrt(scores, out=scores)
            np.negative(scores, out=scores)
        elif self.form == PROJECTION:
            factors = self._projection_factors(layer)
            scores *= factors[row_slots, None] + factors[column_slots]
        scores += self.parameters.popularity[column_slots]
        return scores


def _probabilities(logits: Floats, scale: float) -> Floats:
    return np.minimum(expit(logits) * scale, 1)


def _with_scale(attribution: Attribution, scale: float) -> Attribution:
    """Turn parts that add up to θ into parts that add up to the logit of scale·σ(θ).

    The paper's scale is no term of the log-odds, so all of a pair's parts are stretched alike.
    """

    def scaled(logits: Floats | float) -> Floats:
        return finite_logit(expit(logits) * scale)

    baseline = attribution.baseline
    logits = baseline + sum(attribution.parts.values())
    # The tiny addition avoids 0/0 for a pair whose parts cancel.
    stretch = (scaled(logits) - scaled(baseline)) / (logits - baseline + 1e-300)
    parts: dict[Hashable, Floats] = {
        topic: part * stretch for topic, part in attribution.parts.items()
    }
    return Attribution(float(scaled(baseline)), parts)


def _promising_partners(query: Query, fit: LatentFit, kind: int, count: int) -> Indices:
    """Return the `count` partners with the highest bound on what they add to any logit.

    Since z_i·z_j ≤ ‖z_i‖²/2 + ‖z_j‖²/2, partner j adds at most α_j + ‖z_j‖²/2. A distance only
    subtracts, so there the bound is α_j. The projection form is ranked as an inner product.
    """
    bounds = fit.parameters.popularity
    if fit.form != DISTANCE:
        bounds = bounds + np.square(fit.parameters.positions[query.layer]).sum(axis=1) / 2
    _, slots_as_partner = query.slots
    return indices_of_largest(bounds[slots_as_partner], query.once(Query.partners_of, kind), count)


@kernel
def _sum_over_axes(
    positions: Floats, first: Indices, second: Indices, sums: Floats, is_distance: bool
) -> None:
    """Write z_i·z_j to `sums` for each pair of slots (i, j), or ‖z_i − z_j‖² if `is_distance`."""
    for pair in range(len(first)):
        i = first[pair]
        j = second[pair]
        total = 0.0
        for axis in range(positions.shape[1]):
            z_i = positions[i, axis]
            z_j = positions[j, axis]
            total += (z_i - z_j) * (z_i - z_j) if is_distance else z_i * z_j
        sums[pair] = total
