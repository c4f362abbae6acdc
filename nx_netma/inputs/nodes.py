"""Between the caller's labels and the positions 0..N−1."""

from collections.abc import Hashable, Iterable, Iterator
from copy import copy
from itertools import chain, islice
from typing import Any

import networkx as nx
import numpy as np

from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.runtime.notices import warn

_CHUNK = 2**16


class Nodes:
    """The labels of a network's nodes, in order."""

    def __init__(self, labels: Iterable[Hashable], advice: str = "") -> None:
        """`advice` ends the message about an unknown node."""
        self.labels, self._advice = tuple(labels), advice
        self._places = {label: place for place, label in enumerate(self.labels)}

    def __len__(self) -> int:
        return len(self.labels)

    def after_fit(self) -> "Nodes":
        """Return these nodes as a model's, where an unknown one may have come later."""
        nodes = copy(self)
        nodes._advice = "; if it came after the fit, call model.updated(G) first"
        return nodes

    def places(self, labels: Iterable[Any], what: str) -> Indices:
        """Return the position of each label. `what` names the argument in an error."""
        labels = labels.tolist() if isinstance(labels, np.ndarray) else list(labels)
        try:
            return np.fromiter(map(self._places.__getitem__, labels), np.int64, len(labels))
        except (KeyError, TypeError):
            unknown = next(label for label in labels if not self.has(label))
            message = f"the node {unknown!r} in {what} is not in the graph{self._advice}"
            raise nx.NodeNotFound(message) from None

    def places_or_absent(self, labels: Iterable[Hashable]) -> Indices:
        """Return the position of each label, or −1."""
        return np.array([self._places.get(label, -1) for label in labels], np.int64)

    def selection(self, labels: Iterable[Any] | None, what: str) -> Indices:
        """Return the positions of some nodes, each once and in the order given; of all for None."""
        if labels is None:
            return np.arange(len(self), dtype=np.int64)
        if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
            raise TypeError(f"{what} must be a collection of nodes, as in [{labels!r}]")
        places = self.places(self.unless_mask(labels, what), what)
        return places[np.sort(np.unique(places, return_index=True)[1])]

    def unless_mask(self, labels: Iterable[Any], what: str) -> list[Any]:
        """Return the labels. True and False equal the nodes 1 and 0, so a mask would be misread."""
        listed = list(labels.to_list() if hasattr(labels, "to_list") else labels)
        flags = (bool, np.bool_)
        if listed and isinstance(listed[0], flags) and not set(map(type, self.labels)) & {*flags}:
            raise TypeError(
                f"{what} must hold nodes, but holds True and False; to select by a mask, pass "
                "itertools.compress(model.nodes, mask)"
            )
        return listed

    def marking(self, labels: Iterable[Any] | None, what: str) -> Flags:
        """Return a flag for each node, true for those of `selection`."""
        marks = np.zeros(len(self), bool)
        marks[self.selection(labels, what)] = True
        return marks

    def pairs(self, pairs: Any, what: str) -> Pairs:
        """Return the positions of both ends of each pair, walking `pairs` once."""
        if isinstance(pairs, str | bytes) or not isinstance(pairs, Iterable):
            raise TypeError(f"{what} must be an iterable of pairs of nodes, got {pairs!r}")
        if hasattr(pairs, "columns"):
            pairs = _rows_of(pairs, what)
        elif hasattr(pairs, "__array__"):
            pairs = np.asarray(pairs)
            self._check_orientation(pairs, what)
        if isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iu" and pairs.shape[1:] == (2,):
            ends = self._places_of_integers(pairs.ravel(), what)
        else:
            remaining = iter(pairs)
            chunks = iter(lambda: list(islice(remaining, _CHUNK)), [])
            places = [self.places(_ends(chunk, what), what) for chunk in chunks]
            ends = np.concatenate([np.empty(0, np.int64), *places])
        return ends[0::2].copy(), ends[1::2].copy()

    def triples(
        self, rows: Indices, cols: Indices, probabilities: Floats
    ) -> Iterator[tuple[Hashable, Hashable, float]]:
        label = self.labels.__getitem__
        ends = map(label, rows.tolist()), map(label, cols.tolist())
        return zip(*ends, probabilities.tolist(), strict=True)

    def _check_orientation(self, pairs: Any, what: str) -> None:
        """PyTorch Geometric keeps a pair in each column."""
        if pairs.ndim != 2 or len(pairs) != 2 or pairs.shape[1] == 2:
            return
        advice = f"if each column is a pair, transpose it and pass {what}.T"
        if pairs.shape[1] != 3:
            raise ValueError(
                f"{what} must have a pair in each row, but has shape {pairs.shape}; {advice}"
            )
        if all(map(self.has, pairs.ravel().tolist())):
            warn(f"{what} of shape (2, 3) is read as two pairs with data; {advice}")

    def has(self, label: Any) -> bool:
        try:
            return label in self._places
        except TypeError:
            return False

    def _places_of_integers(self, labels: Indices, what: str) -> Indices:
        """Look up each distinct label once."""
        if len(labels) and labels.min() >= 0 and labels.max() < 4 * len(labels):
            table = np.bincount(labels.astype(np.int64))
            distinct = np.flatnonzero(table)
            table[distinct] = self.places(distinct, what)
            return table[labels]
        distinct, inverse = np.unique(labels, return_inverse=True)
        return self.places(distinct, what)[inverse]


def _rows_of(frame: Any, what: str) -> Any:
    """Return a DataFrame's pairs. As one array, its ids would take the type of another column."""
    if len(frame.columns) not in (2, 3):
        raise ValueError(
            f"{what} must have two columns of nodes, and at most a third with data; "
            f"it has {len(frame.columns)}, so select the two"
        )
    import narwhals

    first, second, *_ = narwhals.from_native(frame, eager_only=True).iter_columns()
    if (
        first.dtype == second.dtype
        and first.dtype.is_integer()
        and not first.null_count() + second.null_count()
    ):
        return np.column_stack([first.to_numpy(), second.to_numpy()])
    return zip(first.to_list(), second.to_list(), strict=True)


def _ends(pairs: list[Any], what: str) -> Iterable[Any]:
    """Flatten pairs. A third item, such as a multigraph's key or an edge's data, is ignored."""
    kinds = set(map(type, pairs))
    if kinds <= {tuple, list} and set(map(len, pairs)) == {2}:
        return chain.from_iterable(pairs)
    return chain.from_iterable(_as_pair(pair, what) for pair in pairs)


def _as_pair(pair: Any, what: str) -> tuple[Any, ...]:
    if isinstance(pair, Iterable) and not isinstance(pair, str | bytes):
        items = tuple(islice(pair, 4))
        if len(items) in (2, 3):
            return items[:2]
    raise ValueError(f"{what} must hold pairs of nodes, as in [(u, v)], but holds {pair!r}")
