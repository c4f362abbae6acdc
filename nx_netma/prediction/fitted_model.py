"""All that a model holds. `Model` wraps it in the public interface, and `storage` saves it."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain, compress, islice
from typing import Any

import numpy as np

from nx_netma.averaging.average import Average
from nx_netma.candidates.extension import Extension
from nx_netma.candidates.latent import LatentFit, LatentSpace
from nx_netma.candidates.latent.candidate import fit_latent
from nx_netma.candidates.neighborhood import NeighborhoodFit
from nx_netma.candidates.predictors import unwrapped
from nx_netma.display.frames import Layout, Triple
from nx_netma.display.labels import Labels
from nx_netma.inference.findings import Findings
from nx_netma.inputs import LabeledNetwork, Nodes, Schema, read_for_update
from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.runtime.parallel import Workers
from nx_netma.runtime.sharing import Sharing
from nx_netma.signals.signal import Prepared
from nx_netma.signals.structure import self_regression
from nx_netma.specification import Specification

from .filters import Filters
from .lists import best_partners
from .scorer import Scorer

_STAND_IN_LATENT_SPACE = LatentSpace(16, ridge=0.25)
"""What gives positions to a model of many relations, which has no latent candidate. It is the
largest inner-product model among the default candidates of other networks."""


@dataclass(eq=False)
class FittedModel(Sharing):
    """A network, how it was read, and the average of the candidates that were fitted to it."""

    nodes: Nodes
    network: Network
    schema: Schema
    spec: Specification
    average: Average
    findings: Findings
    weighting: str
    """Which of the average's weights are in use: "netma", "ecv" or "equal"."""
    workers: Workers = field(default_factory=Workers)

    @property
    def weights(self) -> Floats:
        """The weight of each candidate."""
        return self.average.weights(self.weighting)

    def updated(self, G: Any, **options: Any) -> "FittedModel":
        """Return the model of a changed graph, with what the candidates learned kept."""
        old = LabeledNetwork(self.nodes, self.network, self.schema)
        new, origins = read_for_update(old, G, **options)
        extension = Extension(self.network, new.network, self.spec, origins)
        [average] = self.workers.run(self.average.updated, [(extension,)], "Updating", local=True)
        return replace(
            self, nodes=new.nodes, network=new.network, schema=new.schema, average=average
        )

    @cached_property
    def layout(self) -> Layout:
        """How pairs appear in a table. Where the columns were two sides, each keeps its column."""
        headers = self.schema.headers
        kinds = self.network.kinds
        headers_name_sides = bool(headers) and set(kinds.names) == set(headers)
        if not headers_name_sides or self.network.directed:
            return Layout(headers)
        second_header = headers[1]
        on_second_side = kinds.codes == kinds.names.index(second_header)
        return Layout(
            headers,
            titled=bool(Labels(self.nodes.labels).titles),
            second_side=frozenset(compress(self.nodes.labels, on_second_side)),
        )

    @cached_property
    def neighborhood(self) -> NeighborhoodFit | None:
        """The fit of the first `Neighborhood` candidate, if there is one."""
        for fit in map(unwrapped, self.average.predictors):
            if isinstance(fit, NeighborhoodFit):
                return fit
        return None

    @cached_property
    def prepared_for_self_regression(self) -> Prepared:
        """The shared work that holds the self-regression, or else a new place to compute it."""
        fit = self.neighborhood
        if fit is not None and self_regression.SIGNAL in fit.features.signals:
            return fit.features.prepared
        return Prepared(self.network, self.spec)

    def scorer(self, layer: int) -> Scorer:
        return Scorer(
            self.network, self.spec.budget, self.average, self.weights, layer, self.workers
        )

    def triples(self, pairs: Pairs | None, layer: int) -> Iterator[Triple]:
        """Lazily give ``(u, v, p)`` for `pairs`, or for None all pairs not known to be linked."""
        scorer = self.scorer(layer)
        blocks = scorer.unlinked_blocks() if pairs is None else scorer.blocks(pairs)
        return chain.from_iterable(
            self.nodes.triples(block.rows, block.cols, block.probabilities) for block in blocks
        )

    def lists(
        self, nodes: Indices, filters: Filters, k: int, layer: int
    ) -> Iterator[tuple[Hashable, list[Triple]]]:
        """Lazily give the label of each of the distinct `nodes`, with its `k` likeliest pairs."""
        for batch, best in best_partners(self.scorer(layer), nodes, filters, k):
            if filters.incoming:
                triples = self.nodes.triples(best.cols, best.rows, best.probabilities)
            else:
                triples = self.nodes.triples(best.rows, best.cols, best.probabilities)
            lengths = np.bincount(best.rows, minlength=len(self.nodes))[batch]
            for node, length in zip(batch.tolist(), lengths.tolist(), strict=True):
                yield self.nodes.labels[node], list(islice(triples, length))

    def latent_fits(self, layer: int) -> list[tuple[LatentFit, float]]:
        """Return the fits of the latent candidates, with their weights scaled to add up to 1.

        If none of them has any weight, the one with the least loss stands alone. A model of many
        relations has no latent candidate, so there the layer is fitted as a network of its own.
        """
        fits = {
            candidate: fit
            for candidate, fit in enumerate(map(unwrapped, self.average.predictors))
            if isinstance(fit, LatentFit)
        }
        if not fits:
            if self.spec.separable:
                raise ValueError(
                    "this needs a latent space model; add nm.LatentSpace to the candidates"
                )
            return [(self._fit_latent_space_to(layer), 1.0)]
        total = self.weights[list(fits)].sum()
        if total == 0:
            best = min(fits, key=lambda candidate: self.average.losses[candidate])
            return [(fits[best], 1.0)]
        return [(fit, self.weights[candidate] / total) for candidate, fit in fits.items()]

    def _fit_latent_space_to(self, layer: int) -> LatentFit:
        rng = np.random.default_rng(0)  # A fixed seed, so that every call gives the same positions.
        [fit] = fit_latent(
            [_STAND_IN_LATENT_SPACE], self.network.single_layer(layer), self.spec, rng
        )
        return fit
