"""The fitted average, in the caller's labels."""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from numbers import Integral
from typing import Any

import networkx as nx

from . import storage
from .averaging import WEIGHTINGS
from .candidates.latent.embedding import leading_axes
from .explanation import Explanation, doubtful_links, explain
from .options import Bunch
from .prediction import Fitted, Scorer, Triple, annotated, best_pairs, best_pairs_among
from .report import write_report
from .runtime import checks
from .runtime.arrays import Floats

_MAX_MATRIX_NODES = 20_000


class Model:
    """The probabilities of the links of a network. `fit` and `load` make one.

    With several layers, a method works on the one whose index `layer` gives.
    """

    def __init__(self, fitted: Fitted) -> None:
        self._fitted, self._nodes = fitted, fitted.nodes.after_fit()

    @property
    def nodes(self) -> list[Hashable]:
        """The labels, in the order of ``list(G)``; with layers, in order of first appearance."""
        return list(self._nodes.labels)

    @property
    def weights(self) -> dict[str, float]:
        """Each candidate's weight in the average."""
        return dict(zip(self._fitted.average.names, self._fitted.weights.tolist(), strict=True))

    @property
    def cv_loss(self) -> dict[str, float]:
        """Each candidate's out-of-fold mean squared error per pair."""
        return dict(
            zip(self._fitted.average.names, self._fitted.average.losses.tolist(), strict=True)
        )

    @property
    def coefficients(self) -> dict[Hashable, float]:
        """Each covariate's β, in log-odds per unit, averaged over the latent candidates."""
        covariates = self._fitted.network.covariates
        mean = sum(share * fit.effects for fit, share in self._fitted.latent_fits())
        return dict(zip(covariates.names, (mean / covariates.scales).tolist(), strict=True))

    def predict(self, ebunch: Bunch | None = None, *, layer: int | None = None) -> Iterator[Triple]:
        """Return a lazy iterator of ``(u, v, p)`` for the pairs of `ebunch`.

        By default it gives every pair that is not known to be linked, once and in a stable order.
        """
        layer = self._layer(layer)
        return self._fitted.triples(
            None if ebunch is None else self._nodes.pairs(ebunch, "ebunch"), layer
        )

    def probabilities(self, pairs: Bunch, *, layer: int | None = None) -> Floats:
        """Return the probability of each pair, as an array."""
        return self._scorer(layer)(*self._nodes.pairs(pairs, "pairs"))

    def probability_matrix(
        self, nodelist: Iterable[Hashable] | None = None, *, layer: int | None = None
    ) -> Floats:
        """Return a dense array whose entry ``[i, j]`` is the probability of a link from i to j.

        Rows follow `nodelist`, by default `nodes`. It may have at most 20,000 nodes.
        """
        scorer = self._scorer(layer)
        places = self._nodes.places(
            self._nodes.labels if nodelist is None else nodelist, "nodelist"
        )
        if len(places) > _MAX_MATRIX_NODES:
            raise ValueError(
                f"a dense matrix takes at most {_MAX_MATRIX_NODES:,} nodes, got {len(places):,}; "
                "pass a shorter nodelist, or use top_k, probabilities or predict"
            )
        return scorer.matrix(places)

    def top_k(
        self,
        k: int,
        *,
        node: Hashable = None,
        among: Iterable[Hashable] | None = None,
        layer: int | None = None,
    ) -> list[Triple]:
        """Return the `k` likeliest ``(u, v, p)`` that are not known to be linked, best first.

        With `node`, u is that node and the result is exact. Without, a network of more than
        15 million pairs is searched where links are likely, which can miss a few.

        `among` holds the nodes that may be suggested: the partner with `node`, and both ends
        without. Then a side of a bipartite graph that has no node in `among` is unrestricted.
        """
        k, scorer = checks.integer("k", k, 0), self._scorer(layer)
        allowed = self._nodes.marking(among, "among")
        if node is not None:
            several = isinstance(node, Iterable) and not isinstance(node, str | bytes | tuple)
            if several and not self._nodes.has(node):
                raise nx.NodeNotFound(
                    f"node takes one node, got a {type(node).__name__}; "
                    "for several, use recommend(k, nodes)"
                )
            places = self._nodes.places([node], "node")
            [(_, found)] = self._fitted.lists(places, allowed, k, scorer.layer)
            return found
        if allowed.all():
            best = best_pairs(scorer, scorer.network.layers[scorer.layer], k)
        else:
            best = best_pairs_among(scorer, allowed, k)
        return list(self._nodes.triples(*best))

    def recommend(
        self,
        k: int = 10,
        nodes: Iterable[Hashable] | None = None,
        *,
        among: Iterable[Hashable] | None = None,
        layer: int | None = None,
    ) -> dict[Hashable, list[Triple]]:
        """Return for each of `nodes`, by default all, what ``top_k(k, node=u, among=among)`` gives.

        Past 6 million pairs, with more than 32 nodes and 500 possible partners, only likely
        partners are scored. A list may then miss a few; its probabilities are still the model's.
        """
        k, layer = checks.integer("k", k, 0), self._layer(layer)
        allowed = self._nodes.marking(among, "among")
        return dict(self._fitted.lists(self._nodes.selection(nodes, "nodes"), allowed, k, layer))

    def explain(self, u: Hashable, v: Hashable, *, layer: int | None = None) -> Explanation:
        """Return the reasons for a pair's probability, and the paths between its nodes."""
        [found] = explain(self._fitted, self._nodes.pairs([(u, v)], "the pair"), self._layer(layer))
        return found

    def doubtful_links(self, k: int = 20, *, layer: int | None = None) -> list[Triple]:
        """Return the `k` links likeliest to be errors as ``(u, v, p)``, the most doubtful first.

        p is judged without the link itself. The order is not that of p, since a low p is normal
        for a node with few links. It needs a `Neighborhood` candidate, and a fit without `time`.
        """
        return doubtful_links(self._fitted, checks.integer("k", k, 0), self._layer(layer))

    def updated(
        self,
        G: Any,
        *,
        features: Any = None,
        covariates: Any = None,
        missing: Bunch | Mapping[int, Bunch] | None = None,
        bipartite: Iterable[Hashable] | bool | None = None,
    ) -> "Model":
        """Return a model of `G`, which may have other nodes and links, without a new fit.

        What was learned is kept, the evidence is read again, and new nodes are placed by their
        links and vectors. The options are as for `fit` on all of `G`; those left out carry over.
        """
        options = {"covariates": covariates, "missing": missing, "bipartite": bipartite}
        return Model(self._fitted.updated(G, features=features, **options))

    def annotate(
        self, G: Any, ebunch: Bunch | None = None, *, k: int = 0, layer: int | None = None
    ) -> Any:
        """Return a copy of `G`, plus the pairs of `ebunch` and the `k` likeliest that `G` lacks.

        Every edge gets `netma_probability` and `netma_predicted`, which is true on those added.
        The graph gets `netma_weights`, a JSON string. For graph-tool these are property maps,
        and a matrix comes back as a NetworkX graph.
        """
        pairs = self._nodes.pairs(() if ebunch is None else ebunch, "ebunch")
        return annotated(self._fitted, G, pairs, checks.integer("k", k, 0), self._layer(layer))

    def embedding(self, dimension: int = 2, *, layer: int | None = None) -> dict[Hashable, Floats]:
        """Return a position for each node, usable as `pos` in ``nx.draw``.

        These are the leading axes of the latent candidates' weighted inner products.
        """
        dimension, layer = checks.integer("dimension", dimension, 1), self._layer(layer)
        axes = leading_axes(self._fitted.latent_fits(), layer, dimension)
        return dict(zip(self._nodes.labels, axes, strict=True))

    def reweight(self, weighting: str) -> "Model":
        """Return the same fits under "netma", "ecv" or "equal" weights, without fitting again."""
        checks.word("weighting", weighting, WEIGHTINGS)
        return Model(replace(self._fitted, weighting=weighting))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model to one file, for `load`. If this fails, an earlier file is intact.

        Labels must be strings, integers, floats or tuples of these, and candidates built in.
        """
        storage.save(path, self._fitted)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page, which needs no network, with the suggestions and their reasons.

        Of a large network it holds a part, and says which.
        """
        write_report(self._fitted, path)

    def __repr__(self) -> str:
        return self._fitted.table().text()

    def _repr_html_(self) -> str:
        return self._fitted.table().html()

    def _layer(self, layer: int | None) -> int:
        count = len(self._fitted.network.layers)
        if layer is None and count == 1:
            return 0
        if isinstance(layer, bool) or not isinstance(layer, Integral) or not 0 <= layer < count:
            raise ValueError(
                f"layer must be an index from 0 to {count - 1} for this model, got {layer!r}"
            )
        return int(layer)

    def _scorer(self, layer: int | None) -> Scorer:
        return self._fitted.scorer(self._layer(layer))


def fitted_of(model: Model) -> Fitted:
    """Return what a model holds, for the package's own use."""
    return model._fitted


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model that `Model.save` wrote. Nothing in the file is ever executed.

    Raises `ValueError` if the file is damaged, is not a model, or has a newer format.
    """
    return Model(storage.load(path))
