"""`Model`: the fitted average, in the caller's labels.

Its methods check their arguments, translate labels to positions, and delegate the work.
"""

import os
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import compress
from typing import Any, TypeAlias

from . import storage
from .averaging.weights import WEIGHTINGS, Weighting
from .candidates.latent.embedding import leading_axes
from .display.frames import Lists, Ranking
from .display.text import listed
from .explanation import Explanation, doubtful_links, explain
from .inputs.schema import layer_index
from .inputs.tabular import graph_for_update
from .options import Bunch
from .prediction import FittedModel, Scorer, Triple, annotated, questions
from .prediction.filters import read_filters
from .report import write_report
from .runtime import checks
from .runtime.arrays import Floats
from .summary import Summary, coefficients_of, summary_of, table_of

LayerKey: TypeAlias = int | str | None
Filter: TypeAlias = Iterable[Hashable] | Mapping[Any, Iterable[Hashable]] | None

_MAX_MATRIX_NODES = 20_000
"""A dense matrix of so many nodes takes 3.2 GB."""


class Model:
    """The probabilities of the links of a network. `fit` and `load` make one.

    With several layers, a method works on the one whose name or index `layer` gives.
    """

    def __init__(self, fitted: FittedModel) -> None:
        self._fitted = fitted
        self._nodes = fitted.nodes.after_fit()

    @property
    def nodes(self) -> list[Any]:
        """The labels, in the order of ``list(G)``; with layers, in order of first appearance."""
        return list(self._nodes.labels)

    @property
    def layers(self) -> list[str]:
        """The names of the layers. Graphs in a list that lack distinct names are "0", "1", ..."""
        return list(self._fitted.schema.layers)

    @property
    def weights(self) -> dict[str, float]:
        """Each candidate's weight in the average."""
        return self._by_candidate(self._fitted.weights)

    @property
    def cv_loss(self) -> dict[str, float]:
        """Each candidate's out-of-fold mean squared error per pair."""
        return self._by_candidate(self._fitted.average.losses)

    @property
    def coefficients(self) -> dict[Hashable, float]:
        """Each covariate's β, in log-odds per unit, as in `summary`; computed on first use."""
        return coefficients_of(self._fitted)

    def nodes_of(self, kind: Hashable) -> list[Any]:
        """Return the nodes of one kind, or of one side.

        Parameters
        ----------
        kind : hashable
            A value of the option `kinds`. Two sides are two kinds. They go by the headers of their
            columns if they came from a table, and otherwise by the attribute ``bipartite``.

        Returns
        -------
        list
            The nodes, in the order of `nodes`.

        Examples
        --------
        >>> model = nm.fit(nx.davis_southern_women_graph(), dimensions=2)
        >>> model.nodes_of(1)[:3]
        ['E1', 'E2', 'E3']
        """
        kinds = self._fitted.network.kinds
        if not kinds.names:
            raise ValueError(f"the model has no kind {kind!r}; fit it with kinds=")
        if kind not in kinds.names:
            known = listed([repr(name) for name in kinds.names])
            raise ValueError(f"the model has no kind {kind!r}; its kinds are {known}")
        is_of_kind = kinds.codes == kinds.names.index(kind)
        return list(compress(self._nodes.labels, is_of_kind))

    def summary(self) -> Summary:
        """Return how well the model predicted held-out pairs, and its coefficients' intervals.

        Returns
        -------
        Summary
            It prints as a few sentences, and with covariates a table of their effects.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph())
        >>> print(model.summary())
        NetMA model of a network of 77 nodes and 254 links.
        On held-out pairs, a link ranked above a non-link 96% of the time (AUROC 0.960). The
        average precision was 0.853, where guessing gives 0.087. The probabilities added up to
        0.99 times the links found.
        """
        return summary_of(self._fitted)

    def predict(self, ebunch: Bunch | None = None, *, layer: LayerKey = None) -> Iterator[Triple]:
        """Return the probabilities of pairs, as NetworkX's link predictors do.

        Parameters
        ----------
        ebunch : iterable of pairs, optional
            The pairs to score. By default these are all that can be linked and are not known to be,
            once each and in a stable order.
        layer : str or int, optional
            The name or the index of the layer. A model of several layers needs it.

        Returns
        -------
        iterator of (u, v, p)
            p is the probability that u and v are linked. Pairs are scored as they are asked for.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph())
        >>> for u, v, p in model.predict([("Eponine", "Gavroche"), ("Eponine", "Napoleon")]):
        ...     print(f"{u} and {v}: {p:.2f}")
        Eponine and Gavroche: 0.81
        Eponine and Napoleon: 0.01
        """
        pairs = None if ebunch is None else self._nodes.pairs(ebunch, "ebunch")
        return self._fitted.triples(pairs, self._layer(layer))

    def probabilities(self, pairs: Bunch, *, layer: LayerKey = None) -> Floats:
        """Return the probability of each pair, as an array.

        Parameters
        ----------
        pairs : iterable of pairs
            The pairs to score. A pair that cannot be linked, such as one within a side, gets 0.
        layer : str or int, optional
            The name or the index of the layer. A model of several layers needs it.

        Returns
        -------
        ndarray
            One probability for each pair, in the order given.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph())
        >>> pairs = [("Eponine", "Gavroche"), ("Eponine", "Napoleon")]
        >>> model.probabilities(pairs).round(2).tolist()
        [0.81, 0.01]
        """
        scorer = self._scorer(layer)
        rows, cols = self._nodes.pairs(pairs, "pairs")
        return scorer(rows, cols)

    def probability_matrix(
        self, nodelist: Iterable[Hashable] | None = None, *, layer: LayerKey = None
    ) -> Floats:
        """Return the probabilities between some nodes, as a dense array.

        Parameters
        ----------
        nodelist : iterable of nodes, optional
            The nodes of the rows and columns, at most 20,000. By default these are `nodes`.
        layer : str or int, optional
            The name or the index of the layer. A model of several layers needs it.

        Returns
        -------
        ndarray
            Entry ``[i, j]`` is the probability of a link from the i-th node to the j-th.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph())
        >>> model.probability_matrix(["Eponine", "Gavroche"]).round(2).tolist()
        [[0.0, 0.81], [0.81, 0.0]]
        """
        scorer = self._scorer(layer)
        labels = self._nodes.labels if nodelist is None else nodelist
        places = self._nodes.places(labels, "nodelist")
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
        """Return the `k` likeliest new links, of one node or of the whole network.

        A node's list is exact. Without `node`, a network of more than 15 million pairs is searched
        where links are likely, which can miss a few.

        Parameters
        ----------
        k : int
            How many pairs to return, at most.
        node : node, optional
            The node whose pairs to rank. By default all pairs are ranked.
        among, exclude : iterable of nodes, optional
            The nodes that may be suggested, and those that may not. With `node`, they restrict its
            partners. Without it they restrict both ends, except on a side or a kind of which
            `among` names no node.
        incoming : bool, default False
            Whether to rank the arcs into `node`. They are still given from u to v.
        known : bool, default False
            Whether pairs that are already linked are ranked too. With `time`, these are the pairs
            with an earlier event.
        layer : str or int, optional
            The name or the index of the layer. A model of several layers needs it.

        Returns
        -------
        list of (u, v, p)
            The best comes first. The list's method `to_frame` makes a DataFrame of it.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph())
        >>> for u, v, p in model.top_k(2, node="Eponine"):
        ...     print(f"{u} and {v}: {p:.2f}")
        Eponine and Gavroche: 0.81
        Eponine and Valjean: 0.66
        """
        k = checks.integer("k", k, 0)
        layer = self._layer(layer)
        if node is not None:
            filters = read_filters(self._nodes, among, exclude, incoming=incoming, known=known)
            return questions.one_list(self._fitted, k, layer, node, filters)
        if incoming:
            raise ValueError("incoming=True needs node=, the node that the arcs run into")
        return questions.top_pairs(self._fitted, k, layer, among, exclude, known=known)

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
        """Return the `k` likeliest new links of each of many nodes.

        Past 6 million pairs, with more than 32 nodes and 500 possible partners, only likely
        partners are scored. A list may then miss a few; its probabilities are still the model's.

        Parameters
        ----------
        k : int, default 10
            The length of each list, at most.
        nodes : iterable of nodes, optional
            The nodes that get a list. By default all do, or those that a mapping `among` names.
        among, exclude : iterable of nodes, or mapping from a node to such, optional
            The partners that may be suggested, and those that may not. A mapping gives each node
            its own, and leaves a node that it lacks unrestricted.
        incoming : bool, default False
            Whether to rank the arcs into each node. They are still given from u to v.
        known : bool, default False
            Whether pairs that are already linked are ranked too. With `time`, these are the pairs
            with an earlier event.
        layer : str or int, optional
            The name or the index of the layer. A model of several layers needs it.

        Returns
        -------
        dict from node to list of (u, v, p)
            Each list has the pairs that `top_k` would give. The dict's method `to_frame` makes one
            DataFrame of them all.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph())
        >>> for node, [(_, partner, p)] in model.recommend(1, ["Eponine", "Cosette"]).items():
        ...     print(f"{node}: {partner} ({p:.2f})")
        Eponine: Gavroche (0.81)
        Cosette: Fantine (0.49)
        """
        k = checks.integer("k", k, 0)
        layer = self._layer(layer)
        filters = read_filters(self._nodes, among, exclude, incoming=incoming, known=known)
        return questions.many_lists(self._fitted, k, layer, nodes, filters)

    def recommend_for(
        self,
        nodes: Iterable[Hashable],
        k: int = 10,
        *,
        among: Iterable[Hashable] | None = None,
        exclude: Iterable[Hashable] | None = None,
        layer: LayerKey = None,
    ) -> list[tuple[Any, float]]:
        """Return the `k` likeliest further partners of a new node, such as a shop's visitor.

        It changes no model, and several threads may call it at once. It uses the links of one layer
        alone, through a small regression that the first call trains.

        Parameters
        ----------
        nodes : iterable of nodes
            The new node's partners so far. Those that the graph lacks are ignored, with a warning.
            If it lacks them all, `nx.NodeNotFound` is raised.
        k : int, default 10
            How many partners to return, at most.
        among, exclude : iterable of nodes, optional
            The partners that may be suggested, and those that may not.
        layer : str or int, optional
            The name or the index of the layer. A model of several layers needs it.

        Returns
        -------
        list of (v, p)
            The best comes first.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph())
        >>> for partner, p in model.recommend_for(["Myriel", "MlleBaptistine"], 2):
        ...     print(f"{partner}: {p:.2f}")
        Valjean: 0.73
        MmeMagloire: 0.72
        """
        k = checks.integer("k", k, 0)
        return questions.for_basket(self._fitted, k, self._layer(layer), nodes, among, exclude)

    def similar(
        self, node: Hashable, k: int = 10, *, layer: LayerKey = None
    ) -> list[tuple[Any, float]]:
        """Return the `k` nodes of the same kind that are most like `node`.

        Parameters
        ----------
        node : node
            The node to compare the others with.
        k : int, default 10
            How many nodes to return, at most.
        layer : str or int, optional
            The name or the index of the layer. By default the links of all layers count.

        Returns
        -------
        list of (v, similarity)
            The most similar comes first. The similarity is at most 1. It is a weighted mean of the
            cosines between the two nodes' links and between their latent positions.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph())
        >>> for node, similarity in model.similar("Brujon", 1):
        ...     print(f"{node}: {similarity:.2f}")
        Montparnasse: 0.94
        """
        k = checks.integer("k", k, 0)
        all_layers = layer is None and len(self.layers) > 1
        index = None if all_layers else self._layer(layer)
        return questions.most_similar(self._fitted, k, index, node)

    def explain(self, u: Hashable, v: Hashable, *, layer: LayerKey = None) -> Explanation:
        """Return the reasons for a pair's probability, and the paths between its nodes.

        Parameters
        ----------
        u, v : nodes
            The pair. In a directed layer, it is the arc from u to v.
        layer : str or int, optional
            The name or the index of the layer. A model of several layers needs it.

        Returns
        -------
        Explanation
            It prints as one sentence for each reason.

        Raises
        ------
        ValueError
            If the two cannot be linked, as two nodes of one side cannot.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph())
        >>> why = model.explain("Eponine", "Gavroche")
        >>> [words for words in why.reasons if words.startswith("share")]
        ['share 8 neighbors: Brujon, Montparnasse, Gueulemer, Babet, …']
        """
        pair = self._nodes.pairs([(u, v)], "the pair")
        [explanation] = explain(self._fitted, pair, self._layer(layer))
        return explanation

    def doubtful_links(self, k: int = 20, *, layer: LayerKey = None) -> Ranking:
        """Return the `k` links that are likeliest to be errors.

        It needs a `Neighborhood` candidate, and a fit without `time`.

        Parameters
        ----------
        k : int, default 20
            How many links to return, at most.
        layer : str or int, optional
            The name or the index of the layer. A model of several layers needs it.

        Returns
        -------
        list of (u, v, p)
            The most doubtful comes first, and p is judged without the link itself. The order is not
            that of p, since a low p is normal for a node with few links.

        Examples
        --------
        >>> teams = nx.caveman_graph(6, 8)
        >>> teams.add_edge(3, 20)
        >>> [(u, v) for u, v, p in nm.fit(teams).doubtful_links(1)]
        [(3, 20)]
        """
        k = checks.integer("k", k, 0)
        links = doubtful_links(self._fitted, k, self._layer(layer))
        return Ranking(links, self._fitted.layout)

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
        """Return a model of a changed graph, without a new fit.

        It recomputes each pair's features on the new graph, but does not train the model again. New
        nodes are placed by their links and features.

        Parameters
        ----------
        G : graph, table, or list or mapping of graphs
            It may have other nodes and links. A table is read as the fitted table was.
        append : bool, default False
            Whether `G` holds only what is new: links, events, or the next snapshots.
        features, covariates, missing, bipartite, kinds : optional
            As for `fit`. Those that are left out carry over.

        Returns
        -------
        Model
            A new model. This one is not changed.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph())
        >>> news = nx.Graph([("Stranger", "Babet"), ("Stranger", "Gueulemer")])
        >>> newer = model.updated(news, append=True)
        >>> pairs = [("Stranger", "Claquesous"), ("Stranger", "Myriel")]
        >>> newer.probabilities(pairs).round(2).tolist()
        [0.26, 0.0]
        """
        if not isinstance(append, bool):
            raise TypeError(f"append must be True or False, got {append!r}")
        fitted = self._fitted
        space = fitted.network.space
        G = graph_for_update(
            G,
            fitted.nodes,
            fitted.schema,
            directed=space.directed,
            two_sided=space.side is not None,
        )
        changed = fitted.updated(
            G,
            append=append,
            features=features,
            covariates=covariates,
            missing=missing,
            bipartite=bipartite,
            kinds=kinds,
        )
        return Model(changed)

    def annotate(
        self, G: Any, ebunch: Bunch | None = None, *, k: int = 0, layer: LayerKey = None
    ) -> Any:
        """Return a copy of `G` with probabilities on its edges, and with predicted edges added.

        Parameters
        ----------
        G : graph
            A graph on the model's nodes. It is not changed.
        ebunch : iterable of pairs, optional
            Pairs to add as edges.
        k : int, default 0
            How many of the likeliest pairs that `G` lacks to add as edges. They may overlap
            `ebunch`, and bring nodes of the model that `G` lacks.
        layer : str or int, optional
            The name or the index of the layer. A model of several layers needs it.

        Returns
        -------
        graph
            Every edge has `netma_probability` and `netma_predicted`, which is true on those added.
            The graph has `netma_weights`, a JSON string. For graph-tool these are property maps,
            and a matrix comes back as a NetworkX graph.

        Examples
        --------
        >>> G = nx.les_miserables_graph()
        >>> H = nm.fit(G).annotate(G, [("Eponine", "Gavroche")])
        >>> H.edges["Eponine", "Gavroche"]["netma_predicted"]
        True
        """
        pairs = self._nodes.pairs(() if ebunch is None else ebunch, "ebunch")
        k = checks.integer("k", k, 0)
        return annotated(self._fitted, G, pairs, k, self._layer(layer))

    def embedding(self, dimension: int = 2, *, layer: LayerKey = None) -> dict[Any, Floats]:
        """Return a position for each node, usable as `pos` in ``nx.draw``.

        These are the leading axes of the latent candidates' weighted inner products. So a model
        whose candidates were chosen by hand needs a `LatentSpace` among them.

        Parameters
        ----------
        dimension : int, default 2
            The length of a position.
        layer : str or int, optional
            The name or the index of the layer. A model of several layers needs it.

        Returns
        -------
        dict from node to ndarray
            Nodes that have similar links lie near one another.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph(), dimensions=3)
        >>> model.embedding(3)["Valjean"].shape
        (3,)
        """
        dimension = checks.integer("dimension", dimension, 1)
        layer = self._layer(layer)
        positions = leading_axes(self._fitted.latent_fits(layer), layer, dimension)
        return dict(zip(self._nodes.labels, positions, strict=True))

    def reweight(self, weighting: Weighting) -> "Model":
        """Return the same fits under other weights, without fitting again.

        Parameters
        ----------
        weighting : {"netma", "ecv", "equal"}
            As for `fit`.

        Returns
        -------
        Model
            A new model. This one is not changed.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph(), dimensions=2)
        >>> model.reweight("equal").weights
        {'LatentSpace(1)': 0.5, 'LatentSpace(2)': 0.5}
        """
        checks.word("weighting", weighting, WEIGHTINGS)
        return Model(replace(self._fitted, weighting=weighting))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model to one file, for `load`.

        Parameters
        ----------
        path : str or path
            The file to write. If saving fails, an earlier file there is intact.

        Raises
        ------
        ValueError
            If a label is not a string, an integer, a float or a tuple of these, or if a candidate
            is not built in.

        Examples
        --------
        >>> model = nm.fit(nx.les_miserables_graph(), dimensions=2)
        >>> model.save("miserables.netma")
        >>> nm.load("miserables.netma").weights == model.weights
        True
        """
        storage.save(path, self._fitted)

    def report(self, path: str | os.PathLike[str]) -> None:
        """Write one HTML page with the suggestions and their reasons.

        The page opens without a connection. Of a large network it holds a part, and says which.

        Parameters
        ----------
        path : str or path
            The file to write.

        Examples
        --------
        >>> nm.fit(nx.florentine_families_graph()).report("families.html")
        """
        write_report(self._fitted, path)

    def __repr__(self) -> str:
        return table_of(self._fitted).text()

    def _repr_html_(self) -> str:
        return table_of(self._fitted).html()

    def _by_candidate(self, values: Floats) -> dict[str, float]:
        return dict(zip(self._fitted.average.names, values.tolist(), strict=True))

    def _layer(self, layer: LayerKey) -> int:
        """Return the index of a layer, which needs no naming where there is only one."""
        names = self._fitted.schema.layers
        if layer is None and len(names) == 1:
            return 0
        return layer_index(layer, names)

    def _scorer(self, layer: LayerKey) -> Scorer:
        return self._fitted.scorer(self._layer(layer))


def load(path: str | os.PathLike[str]) -> Model:
    """Read a model that `Model.save` wrote. Nothing in the file is ever executed.

    Parameters
    ----------
    path : str or path
        A file from this release or from any earlier one.

    Returns
    -------
    Model
        It gives the same probabilities as the model that was saved.

    Raises
    ------
    ValueError
        If the file is damaged, is not a model, or has a newer format.
    OSError
        If it cannot be opened.

    Examples
    --------
    >>> nm.fit(nx.path_graph("abcd"), dimensions=1).save("path.netma")
    >>> nm.load("path.netma").nodes
    ['a', 'b', 'c', 'd']
    """
    return Model(storage.load(path))
