"""All that a model holds."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

import numpy as np

from ..adapters import Nodes, Reading, Sources, reread
from ..averaging import Average
from ..candidates.latent import LatentFit
from ..display.tables import Table, describe
from ..network import Network
from ..runtime.arrays import Flags, Floats, Indices, Pairs
from ..runtime.parallel import Workers
from .partners import best_partners
from .scorer import Scorer

Triple = tuple[Hashable, Hashable, float]


@dataclass(frozen=True, eq=False)
class Fitted:
    nodes: Nodes
    network: Network
    sources: Sources
    average: Average
    weighting: str
    workers: Workers = field(default_factory=Workers)

    @property
    def weights(self) -> Floats:
        return self.average.weights(self.weighting)

    def updated(self, G: Any, **options: Any) -> "Fitted":
        (nodes, network, sources), growth = reread(
            Reading(self.nodes, self.network, self.sources), G, **options
        )
        [average] = self.workers.run(self.average.updated, [(growth,)], "Updating", local=True)
        return replace(self, nodes=nodes, network=network, sources=sources, average=average)

    def scorer(self, layer: int) -> Scorer:
        return Scorer(self.network, self.average, self.weights, layer, self.workers)

    def triples(self, pairs: Pairs | None, layer: int) -> Iterator[Triple]:
        """Lazily score `pairs`, or for None all that are not known to be linked."""
        scorer = self.scorer(layer)
        blocks = (
            scorer.unlinked(self.network.layers[layer]) if pairs is None else scorer.each(pairs)
        )
        return chain.from_iterable(self.nodes.triples(*block) for block in blocks)

    def lists(
        self, nodes: Indices, allowed: Flags, k: int, layer: int
    ) -> Iterator[tuple[Hashable, list[Triple]]]:
        """Lazily give each of the distinct `nodes` with its `k` likeliest `allowed` partners."""
        for run, found in best_partners(self.scorer(layer), nodes, allowed, k):
            triples = self.nodes.triples(*found)
            counts = np.bincount(found.rows, minlength=len(allowed))
            for node, count in zip(run.tolist(), counts[run].tolist(), strict=True):
                yield self.nodes.labels[node], list(islice(triples, count))

    def table(self) -> Table:
        columns = self.average.names, self.weights, self.average.losses
        rows = [
            (name, f"{weight:.3f}", f"{loss:.4g}")
            for name, weight, loss in zip(*columns, strict=True)
        ]
        title = f"NetMA model of {describe(self.network)}"
        return Table(title, ("candidate", f"weight ({self.weighting})", "cv loss"), rows)

    def latent_fits(self) -> list[tuple[LatentFit, float]]:
        """Return the latent candidates with their weights, renormalized."""
        fits = dict(enumerate(self.average.predictors))
        latent = {place: fit for place, fit in fits.items() if isinstance(fit, LatentFit)}
        if not latent:
            raise ValueError(
                "this needs a latent space model; add nm.LatentSpace to the candidates"
            )
        total = self.weights[list(latent)].sum()
        if total == 0:
            return [(latent[min(latent, key=self.average.losses.__getitem__)], 1.0)]
        return [(fit, self.weights[place] / total) for place, fit in latent.items()]
