"""All that a model holds."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, compress, islice
from typing import Any

import numpy as np

from nx_netma.averaging.average import Average
from nx_netma.candidates.extension import Extension
from nx_netma.candidates.latent import LatentFit, LatentSpace
from nx_netma.candidates.latent.candidate import fit_latent
from nx_netma.candidates.neighborhood import NeighborhoodFit
from nx_netma.candidates.predictors import base
from nx_netma.display.frames import Layout, Triple
from nx_netma.display.labels import Labels
from nx_netma.inference.findings import Findings
from nx_netma.inputs import Nodes, Reading, Schema, reread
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


@dataclass(eq=False)
class FittedModel(Sharing):
    nodes: Nodes
    network: Network
    schema: Schema
    spec: Specification
    average: Average
    findings: Findings
    weighting: str
    workers: Workers = field(default_factory=Workers)

    @property
    def weights(self) -> Floats:
        return self.average.weights(self.weighting)

    def updated(self, G: Any, **options: Any) -> "FittedModel":
        new, origins = reread(Reading(self.nodes, self.network, self.schema), G, **options)
        extension = Extension(self.network, new.network, self.spec, origins)
        [average] = self.workers.run(self.average.updated, [(extension,)], "Updating", local=True)
        return FittedModel(*new, self.spec, average, self.findings, self.weighting, self.workers)

    @cached_property
    def layout(self) -> Layout:
        headers, kinds = self.schema.headers, self.network.kinds
        if not headers or set(kinds.names) != set(headers) or self.network.directed:
            return Layout(headers)
        second = compress(self.nodes.labels, kinds.codes == kinds.names.index(headers[1]))
        return Layout(headers, bool(Labels(self.nodes.labels).titles), frozenset(second))

    @cached_property
    def neighborhood(self) -> NeighborhoodFit | None:
        fits = map(base, self.average.predictors)
        return next((fit for fit in fits if isinstance(fit, NeighborhoodFit)), None)

    @cached_property
    def regressed(self) -> Prepared:
        """What the self-regression was prepared in, or else a place to prepare it."""
        fit = self.neighborhood
        known = fit is not None and self_regression.SIGNAL in fit.features.signals
        return (
            fit.features.prepared
            if fit is not None and known
            else Prepared(self.network, self.spec)
        )

    def scorer(self, layer: int) -> Scorer:
        return Scorer(
            self.network, self.spec.budget, self.average, self.weights, layer, self.workers
        )

    def triples(self, pairs: Pairs | None, layer: int) -> Iterator[Triple]:
        """Lazily score `pairs`, or for None all that are not known to be linked."""
        scorer = self.scorer(layer)
        blocks = scorer.unlinked() if pairs is None else scorer.each(pairs)
        return chain.from_iterable(self.nodes.triples(*block) for block in blocks)

    def lists(
        self, nodes: Indices, filters: Filters, k: int, layer: int
    ) -> Iterator[tuple[Hashable, list[Triple]]]:
        """Lazily give each of the distinct `nodes` with its `k` likeliest pairs."""
        for run, found in best_partners(self.scorer(layer), nodes, filters, k):
            ends = found[1::-1] if filters.incoming else found[:2]
            triples = self.nodes.triples(ends[0], ends[1], found.probabilities)
            counts = np.bincount(found.rows, minlength=len(self.nodes))
            for node, count in zip(run.tolist(), counts[run].tolist(), strict=True):
                yield self.nodes.labels[node], list(islice(triples, count))

    def latent_fits(self, layer: int) -> list[tuple[LatentFit, float]]:
        """Return the latent candidates with their weights, renormalized.

        Many relations have none, so there the layer is fitted now, as a network of its own.
        """
        fits = dict(enumerate(map(base, self.average.predictors)))
        latent = {place: fit for place, fit in fits.items() if isinstance(fit, LatentFit)}
        if not latent and not self.spec.separable:
            alone, rng = self.network.only(layer), np.random.default_rng(0)
            [fit] = fit_latent([LatentSpace(16, ridge=0.25)], alone, self.spec, rng)
            return [(fit, 1.0)]
        if not latent:
            raise ValueError(
                "this needs a latent space model; add nm.LatentSpace to the candidates"
            )
        total = self.weights[list(latent)].sum()
        if total == 0:
            return [(latent[min(latent, key=self.average.losses.__getitem__)], 1.0)]
        return [(fit, self.weights[place] / total) for place, fit in latent.items()]
