"""Users and the items that they chose."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csr_array

from nx_netma.runtime.arrays import Indices

from .datasets import graph_of

CHOICES = ("electronics", "lastfm", "amazon_cds")


@dataclass(frozen=True)
class Shop:
    """Rows of user and item, each numbered from 0."""

    train: Indices
    test: Indices

    @classmethod
    def read(cls, data: Path, name: str, validate: bool = False) -> "Shop":
        arrays = np.load(data / "choices" / f"{name}.npz")
        return cls.split(arrays["train"]) if validate else cls(arrays["train"], arrays["test"])

    @classmethod
    def split(cls, links: Indices) -> "Shop":
        hidden = np.random.default_rng(0).random(len(links)) < 0.1
        return cls(links[~hidden], links[hidden])

    @classmethod
    def generated(cls, users: int = 6000, items: int = 3000, links: int = 800_000) -> "Shop":
        """Heavy-tailed degrees, and tastes planted in twelve dimensions."""
        rng = np.random.default_rng(0)
        tastes, traits = (rng.normal(scale=0.7, size=(count, 12)) for count in (users, items))
        logits = tastes @ traits.T + rng.normal(size=(users, 1)) + rng.normal(scale=1.3, size=items)
        best = np.argpartition(-(logits + rng.logistic(size=logits.shape)).ravel(), links * 10 // 9)
        return cls.split(np.column_stack(np.divmod(best[: links * 10 // 9], items)))

    @property
    def shape(self) -> tuple[int, int]:
        return tuple((np.vstack([self.train, self.test]).max(axis=0) + 1).tolist())

    @property
    def users(self) -> range:
        return range(self.shape[0])

    def graph(self) -> nx.Graph:
        """The items are numbered after the users."""
        return graph_of(sum(self.shape), np.add(self.train, [0, self.shape[0]]))

    def matrix(self) -> csr_array:
        ends = tuple(self.train.T.astype(np.int32))
        return csr_array((np.ones(len(self.train), np.float32), ends), self.shape)

    def items_of(self, lists: Mapping[int, Sequence[Any]]) -> Indices:
        """Turn the result of `recommend` into a row of items for each user."""
        return np.array([[v for _, v, _ in own] for own in lists.values()]) - self.shape[0]

    def scores(self, items: Indices) -> tuple[float, float]:
        """Return recall and NDCG, as means over the users with a test item."""
        (users, count), discounts = self.shape, 1 / np.log2(np.arange(items.shape[1]) + 2)
        hits = np.isin(
            np.arange(users)[:, None] * count + items, self.test @ np.array([count, 1], np.int64)
        )
        wanted = np.bincount(self.test[:, 0], minlength=users)
        hits, wanted = hits[wanted > 0], wanted[wanted > 0]
        ideal = discounts.cumsum()[wanted.clip(max=len(discounts)) - 1]
        return np.mean(hits.sum(axis=1) / wanted), np.mean(hits @ discounts / ideal)
