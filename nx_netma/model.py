"""The fitted average, in the caller's labels."""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import compress
from typing import Any

from . import storage
from .averaging.weights import WEIGHTINGS
from .candidates.latent.embedding import leading_axes
from .display.frames import Lists, Ranking
from .display.text import listed
from .explanation import Explanation, doubtful_links, explain
from .inputs.schema import layer_index
from .inputs.tabular import later_graph_of
from .options import Bunch
from .prediction import FittedModel, Scorer, Triple, annotated, questions
from .prediction.filters import read_filters
from .report import write_report
from .runtime import checks
from .runtime.arrays import Floats
from .summary import Summary, coefficients_of, summary_of, table_of

LayerKey = int | str | None
Filter = Iterable[Hashable] | Mapping[Any, Iterable[Hashable]] | None

_MAX_MATRIX_NODES = 20_000


class Model:
    """The probabilities of the links of a network. `fit` and `load` make one.

    With several layers, a method works on the one whose name or index `layer` gives.
    """

    def __init__(self, fitted: FittedModel) -> None:
        self._fitted, self._nodes = fitted, fitted.nodes.after_fit()

    @property
    def nodes(self) -> list[Hashable]:
        """The labels, in the order of ``list(G)``; with layers, in order of first appearance."""
        return list(self._nodes.labels)

    @property
    def layers(self) -> list[str]:
        """The names of the layers. Graphs in a list that lack distinct names are "0", "1", ..."""
        return list(self._fitted.schema.layers)

    def nodes_of(self, kind: Hashable) -> list[Hashable]:
        """Return the nodes of one kind.

        Two sides are two kinds. They go by the headers of their columns if they came from a table,
        and otherwise by the value of the attribute ``bipartite``.
        """
        kinds = self._fitted.network.kinds
        if kind not in kinds.names:
            cure = f"its kinds are {listed(list(map(repr, kinds.names)))}"
            cure = cure if kinds.names else "fit it with kinds="
            raise ValueError(f"the model has no kind {kind!r}; {cure}")
        return list(compress(self._nodes.labels, kinds.codes == kinds.names.index(kind)))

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
        """Each covariate's β, in log-odds per unit, as in `summary`; computed on first use."""
        return coefficients_of(self._fitted)

    def summary(self) -> Summary:
        """Return how well the model predicted held-out pairs, and its coefficients' intervals."""
        return summary_of(self._fitted)

    def predict(self, ebunch: Bunch | None = None, *, layer: LayerKey = None) -> Iterator[Triple]:
        """Return a lazy iterator of ``(u, v, p)`` for the pairs of `ebunch`.

        By default it gives every pair that is not known to be linked, once and in a stable order.
        """
        pairs = None if ebunch is None else self._nodes.pairs(ebunch, "ebunch")
        return self._fitted.triples(pairs, self._layer(layer))

    def probabilities(self, pairs: Bunch, *, layer: LayerKey = None) -> Floats:
        """Return the probability of each pair, as an array."""
        return self._scorer(layer)(*self._nodes.pairs(pairs, "pairs"))

    def probability_matrix(
        self, nodelist: Iterable[Hashable] | None = None, *, layer: LayerKey = None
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
        among: Filter = None,
        exclude: Filter = None,
        incoming: bool = False,
        known: bool = False,
        layer: LayerKey = None,
    ) -> Ranking:
        """Return a list of the `k` likeliest new ``(u, v, p)``, best first. It has `to_frame`.

        With `node`, the list holds that node's pairs and is exact. Without, a network of more than
        15 million pairs is searched where links are likely, which can miss a few.

        `among` holds the nodes that may be suggested, and `exclude` those that may not. They apply
        to the partner with `node`, and to both ends without. Then a side or a kind that has no node
        in `among` is unrestricted. `incoming` ranks the arcs into `node`, which are still given
        from u to v. `known` keeps the pairs that are already linked.
        """
        k, layer = checks.integer("k", k, 0), self._layer(layer)
        if node is not None:
            filters = read_filters(self._nodes, among, exclude, incoming, known)
            return questions.one_list(self._fitted, k, layer, node, filters)
        if incoming:
            raise ValueError("incoming=True needs node=, the node that the arcs run into")
        return questions.top_pairs(self._fitted, k, layer, among, exclude, known)

    def recommend(
        self,
        k: int = 10,
        nodes: Iterable[Hashable] | None = None,
        *,
        among: Filter = None,
        exclude: Filter = None,
        incoming: bool = False,
        known: bool = False,
        layer: LayerKey = None,
    ) -> Lists:
        """Return a dict from each of `nodes` to what `top_k` gives for it. It has `to_frame`.

        `among` and `exclude` may also map each node to its own. By default all nodes get a list, or
        those that such an `among` names.

        Past 6 million pairs, with more than 32 nodes and 500 possible partners, only likely
        partners are scored. A list may then miss a few; its probabilities are still the model's.
        """
        k, layer = checks.integer("k", k, 0), self._layer(layer)
        filters = read_filters(self._nodes, among, exclude, incoming, known)
        return questions.many_lists(self._fitted, k, layer, nodes, filters)

    def recommend_for(
        self,
        nodes: Iterable[Hashable],
        k: int = 10,
        *,
        among: Iterable[Hashable] | None = None,
        exclude: Iterable[Hashable] | None = None,
        layer: LayerKey = None,
    ) -> list[tuple[Hashable, float]]:
        """Return the `k` likeliest ``(v, p)`` for a new node that is linked to `nodes`.

        It changes no model, and several threads may call it at once. It uses the links of one layer
        alone, through a small regression that the first call trains. `among` and `exclude` are as
        in `top_k`. Nodes that the graph lacks are ignored, with a warning.
        """
        k, layer = checks.integer("k", k, 0), self._layer(layer)
        return questions.for_basket(self._fitted, k, layer, nodes, among, exclude)

    def similar(
        self, node: Hashable, k: int = 10, *, layer: LayerKey = None
    ) -> list[tuple[Hashable, float]]:
        """Return the `k` nodes of the same kind that are most like `node`, as ``(v, similarity)``.

        The similarity is at most 1. It is a mean of the cosines between the two nodes' links and
        between their latent positions. Without `layer`, the links of all layers count.
        """
        across = layer is None and len(self.layers) > 1
        k, layer = checks.integer("k", k, 0), None if across else self._layer(layer)
        return questions.most_similar(self._fitted, k, layer, node)

    def explain(self, u: Hashable, v: Hashable, *, layer: LayerKey = None) -> Explanation:
        """Return the reasons for a pair's probability, and the paths between its nodes."""
        [found] = explain(self._fitted, self._nodes.pairs([(u, v)], "the pair"), self._layer(layer))
        return found

    def doubtful_links(self, k: int = 20, *, layer: LayerKey = None) -> Ranking:
        """Return the `k` links likeliest to be errors as ``(u, v, p)``, the most doubtful first.

        p is judged without the link itself. The order is not that of p, since a low p is normal
        for a node with few links. It needs a `Neighborhood` candidate, and a fit without `time`.
        """
        found = doubtful_links(self._fitted, checks.integer("k", k, 0), self._layer(layer))
        return Ranking(found, self._fitted.layout)

    def updated(
        self,
        G: Any,
        *,
        append: bool = False,
        features: Any = None,
        covariates: Any = None,
        missing: Bunch | Mapping[Any, Bunch] | None = None,
        bipartite: Iterable[Hashable] | bool | None = None,
        kinds: Any = None,
    ) -> "Model":
        """Return a model of `G`, which may have other nodes and links, without a new fit.

        It recomputes each pair's features on the new graph, but does not train the model again. New
        nodes are placed by their links and features. With `append`, `G` holds only what is new:
        links, events, or the next snapshots. A DataFrame or a path is read as the fitted table was.
        The options are as for `fit`, and those left out carry over.
        """
        if not isinstance(append, bool):
            raise TypeError(f"append must be True or False, got {append!r}")
        fitted, space = self._fitted, self._fitted.network.space
        G = later_graph_of(G, fitted.nodes, fitted.schema, space.directed, space.side is not None)
        options = {
            "covariates": covariates,
            "missing": missing,
            "bipartite": bipartite,
            "kinds": kinds,
        }
        return Model(fitted.updated(G, append=append, features=features, **options))

    def annotate(
        self, G: Any, ebunch: Bunch | None = None, *, k: int = 0, layer: LayerKey = None
    ) -> Any:
        """Return a copy of `G`, plus the pairs of `ebunch` and the `k` likeliest that `G` lacks.

        Every edge gets `netma_probability` and `netma_predicted`, which is true on those added.
        The graph gets `netma_weights`, a JSON string. For graph-tool these are property maps,
        and a matrix comes back as a NetworkX graph.
        """
        pairs = self._nodes.pairs(() if ebunch is None else ebunch, "ebunch")
        return annotated(self._fitted, G, pairs, checks.integer("k", k, 0), self._layer(layer))

    def embedding(self, dimension: int = 2, *, layer: LayerKey = None) -> dict[Hashable, Floats]:
        """Return a position for each node, usable as `pos` in ``nx.draw``.

        These are the leading axes of the latent candidates' weighted inner products.
        """
        dimension, layer = checks.integer("dimension", dimension, 1), self._layer(layer)
        axes = leading_axes(self._fitted.latent_fits(layer), layer, dimension)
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
        return table_of(self._fitted).text()

    def _repr_html_(self) -> str:
        return table_of(self._fitted).html()

    def _layer(self, layer: LayerKey) -> int:
        names = self._fitted.schema.layers
        return 0 if layer is None and len(names) == 1 else layer_index(layer, names)

    def _scorer(self, layer: LayerKey) -> Scorer:
        return self._fitted.scorer(self._layer(layer))


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model that `Model.save` wrote. Nothing in the file is ever executed.

    Raises `ValueError` if the file is damaged, is not a model, or has a newer format.
    """
    return Model(storage.load(path))
