"""Between the caller's labels and the nodes' *places*, which are the indices 0 to N − 1."""

from collections.abc import Hashable, Iterable, Iterator
from copy import copy
from itertools import chain, islice
from typing import Any

import networkx as nx
import numpy as np

from nx_netma.runtime.arrays import Flags, Floats, Indices, Pairs
from nx_netma.runtime.notices import warn

_PAIRS_PER_CHUNK = 2**16
"""The pairs that are taken from an iterable at a time. That is enough to hide the cost of each
call to NumPy, and a long generator is never held in memory as Python objects."""

_MAX_TABLE_SIZE_PER_LABEL = 4
"""Integer labels are translated by a table with an entry for each integer up to the largest, which
spares a sort. Its memory is bounded by this multiple of the number of labels asked for."""

_PAIR_LENGTH = 2
_PAIR_WITH_DATA_LENGTH = 3
"""A pair may have a third item, such as a multigraph's key or an edge's data. It is ignored."""

_BOOLEAN_TYPES = (bool, np.bool_)


class Nodes:
    """The labels of a network's nodes, in order.

    Where a method takes `what`, that names the caller's argument in an error.
    """

    def __init__(self, labels: Iterable[Hashable]) -> None:
        self.labels = tuple(labels)
        self._advice = ""  # It ends the message about an unknown node.
        self._places = {label: place for place, label in enumerate(self.labels)}

    def __len__(self) -> int:
        return len(self.labels)

    def after_fit(self) -> "Nodes":
        """Return these nodes as a model's, where an unknown one may have come later."""
        nodes = copy(self)
        nodes._advice = "; if it came after the fit, call model.updated(G) first"
        return nodes

    def has(self, label: Any) -> bool:
        """Whether `label` is a node. It need not be hashable."""
        try:
            return label in self._places
        except TypeError:
            return False

    def places(self, labels: Iterable[Any], what: str) -> Indices:
        """Return the place of each label. Raise `NodeNotFound` if one is not a node."""
        labels = labels.tolist() if isinstance(labels, np.ndarray) else list(labels)
        try:
            return np.fromiter(map(self._places.__getitem__, labels), np.int64, len(labels))
        except (KeyError, TypeError):
            unknown = next(label for label in labels if not self.has(label))
            message = f"the node {unknown!r} in {what} is not in the graph{self._advice}"
            raise nx.NodeNotFound(message) from None

    def places_or_absent(self, labels: Iterable[Hashable]) -> Indices:
        """Return the place of each label, or −1 if it is not a node."""
        return np.array([self._places.get(label, -1) for label in labels], np.int64)

    def selection(self, labels: Iterable[Any] | None, what: str) -> Indices:
        """Return the places of some nodes, each once and in the order given. None selects all."""
        if labels is None:
            return np.arange(len(self), dtype=np.int64)
        if not _is_collection(labels):
            raise TypeError(f"{what} must be a collection of nodes, as in [{labels!r}]")
        places = self.places(self.checked_labels(labels, what), what)
        _, first_mentions = np.unique(places, return_index=True)
        return places[np.sort(first_mentions)]

    def checked_labels(self, labels: Iterable[Any], what: str) -> list[Any]:
        """Return the labels as a list, but refuse a Boolean mask.

        True and False equal the nodes 1 and 0, so a mask would be misread without an error.
        """
        items = list(labels.to_list() if hasattr(labels, "to_list") else labels)
        looks_like_mask = len(items) > 0 and isinstance(items[0], _BOOLEAN_TYPES)
        if looks_like_mask and not any(type(label) in _BOOLEAN_TYPES for label in self.labels):
            raise TypeError(
                f"{what} must hold nodes, but holds True and False; to select by a mask, pass "
                "itertools.compress(model.nodes, mask)"
            )
        return items

    def mask_of(self, labels: Iterable[Any] | None, what: str) -> Flags:
        """Return a flag for each node, which is true if `labels` has it or is None."""
        is_selected = np.zeros(len(self), bool)
        is_selected[self.selection(labels, what)] = True
        return is_selected

    def pairs(self, pairs: Any, what: str) -> Pairs:
        """Return the places of both ends of each pair.

        `pairs` is an iterable, which is walked once, or an array or a DataFrame with a pair in
        each row.
        """
        if not _is_collection(pairs):
            raise TypeError(f"{what} must be an iterable of pairs of nodes, got {pairs!r}")
        if hasattr(pairs, "columns"):
            pairs = _pairs_of_frame(pairs, what)
        elif hasattr(pairs, "__array__"):
            pairs = np.asarray(pairs)
            self._check_orientation(pairs, what)

        if isinstance(pairs, np.ndarray) and pairs.dtype.kind in "iu" and pairs.shape[1:] == (2,):
            ends = self._places_of_integers(pairs.ravel(), what)
        else:
            ends = self._places_of_ends(pairs, what)
        return ends[0::2].copy(), ends[1::2].copy()

    def triples(
        self, rows: Indices, cols: Indices, probabilities: Floats
    ) -> Iterator[tuple[Hashable, Hashable, float]]:
        """Return ``(u, v, p)`` for each pair, with the labels of its ends."""
        sources = map(self.labels.__getitem__, rows.tolist())
        targets = map(self.labels.__getitem__, cols.tolist())
        return zip(sources, targets, probabilities.tolist(), strict=True)

    def _check_orientation(self, pairs: Any, what: str) -> None:
        """Catch an array with a pair in each column, as PyTorch Geometric keeps them."""
        if pairs.ndim != 2:
            return
        n_rows, n_columns = pairs.shape
        if n_rows != _PAIR_LENGTH or n_columns == _PAIR_LENGTH:
            return
        advice = f"if each column is a pair, transpose it and pass {what}.T"
        if n_columns != _PAIR_WITH_DATA_LENGTH:
            raise ValueError(
                f"{what} must have a pair in each row, but has shape {pairs.shape}; {advice}"
            )
        if all(map(self.has, pairs.ravel().tolist())):
            warn(f"{what} of shape (2, 3) is read as two pairs with data; {advice}")

    def _places_of_ends(self, pairs: Iterable[Any], what: str) -> Indices:
        """Return the places of the pairs' ends in one array: u, v, u, v, and so on."""
        remaining = iter(pairs)
        places = [np.empty(0, np.int64)]
        while chunk := list(islice(remaining, _PAIRS_PER_CHUNK)):
            places.append(self.places(_flattened_pairs(chunk, what), what))
        return np.concatenate(places)

    def _places_of_integers(self, labels: Indices, what: str) -> Indices:
        """Return the place of each label, looking up each distinct one only once."""
        max_table_size = _MAX_TABLE_SIZE_PER_LABEL * len(labels)
        if len(labels) and labels.min() >= 0 and labels.max() < max_table_size:
            # The counts show which labels occur, and are then overwritten with their places.
            table = np.bincount(labels.astype(np.int64))
            distinct = np.flatnonzero(table)
            table[distinct] = self.places(distinct, what)
            return table[labels]
        distinct, inverse = np.unique(labels, return_inverse=True)
        return self.places(distinct, what)[inverse]


def _is_collection(value: Any) -> bool:
    """Whether `value` holds several things. A string is one label."""
    return isinstance(value, Iterable) and not isinstance(value, str | bytes)


def _pairs_of_frame(frame: Any, what: str) -> Any:
    """Return the pairs in the first two columns of a DataFrame, as an array or an iterator.

    The columns are taken one by one. In one array with a column of floats, integer labels would
    become floats too, and large ones would lose digits.
    """
    if len(frame.columns) not in (_PAIR_LENGTH, _PAIR_WITH_DATA_LENGTH):
        raise ValueError(
            f"{what} must have two columns of nodes, and at most a third with data; "
            f"it has {len(frame.columns)}, so select the two"
        )
    import narwhals

    sources, targets, *_ = narwhals.from_native(frame, eager_only=True).iter_columns()
    are_integers = sources.dtype == targets.dtype and sources.dtype.is_integer()
    if are_integers and sources.null_count() == 0 and targets.null_count() == 0:
        return np.column_stack([sources.to_numpy(), targets.to_numpy()])
    return zip(sources.to_list(), targets.to_list(), strict=True)


def _flattened_pairs(pairs: list[Any], what: str) -> Iterable[Any]:
    """Return the labels of the pairs' ends: u, v, u, v, and so on."""
    # Plain pairs are the usual case, and need no check in Python for each.
    if set(map(type, pairs)) <= {tuple, list} and set(map(len, pairs)) == {_PAIR_LENGTH}:
        return chain.from_iterable(pairs)
    return chain.from_iterable(_checked_pair(pair, what) for pair in pairs)


def _checked_pair(pair: Any, what: str) -> tuple[Any, ...]:
    """Return the two ends of a pair, without its data."""
    if _is_collection(pair):
        # One item too many is enough to refuse it, however long it is.
        items = tuple(islice(pair, _PAIR_WITH_DATA_LENGTH + 1))
        if len(items) in (_PAIR_LENGTH, _PAIR_WITH_DATA_LENGTH):
            return items[:_PAIR_LENGTH]
    raise ValueError(f"{what} must hold pairs of nodes, as in [(u, v)], but holds {pair!r}")
