"""What the fits of the built-in candidates can do besides predicting.

A user's own candidate returns a bare function instead. The functions below serve both.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import ClassVar, NamedTuple

import numpy as np
from scipy.special import logit

from nx_netma.network import Network
from nx_netma.network.sampling import ordinary_pairs
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Request
from nx_netma.search.walks import through_any_layer

from .extension import Extension
from .protocol import Predictor, checked_predictions


class Attribution(NamedTuple):
    """The log-odds of an ordinary pair, and by topic what each asked pair's add to them."""

    baseline: float
    parts: dict[Hashable, Floats]


class Fit(ABC):
    inductive: ClassVar[bool] = False
    """Whether what it learned holds for nodes that it never saw."""

    @abstractmethod
    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return the probabilities of possible pairs in canonical orientation."""

    @abstractmethod
    def updated(self, extension: Extension) -> "Fit":
        """Return the fit for the changed network, with what was learned kept."""

    @property
    def base(self) -> Predictor:
        """The candidate's own fit, where this one wraps it."""
        return self

    def propose(self, request: Request) -> Iterator[Pairs]:
        """Yield the pairs to which this fit may give a high probability."""
        yield request.once(through_any_layer)

    def attribution(self, rows: Indices, cols: Indices, layer: int) -> Attribution | None:
        """None says that the fit has no parts to tell apart."""
        return None


def updated(name: str, predictor: Predictor, extension: Extension) -> Fit:
    if not isinstance(predictor, Fit):
        raise ValueError(f"the candidate {name!r} cannot be updated; fit again")
    return predictor.updated(extension)


def proposals(predictor: Predictor, request: Request) -> Iterator[Pairs]:
    if isinstance(predictor, Fit):
        return predictor.propose(request)
    return iter([request.once(through_any_layer)])


def base(predictor: Predictor) -> Predictor:
    return predictor.base if isinstance(predictor, Fit) else predictor


def attribution(
    name: str, predictor: Predictor, network: Network, rows: Indices, cols: Indices, layer: int
) -> Attribution:
    if isinstance(predictor, Fit) and (found := predictor.attribution(rows, cols, layer)):
        return found
    usual = checked_predictions(name, predictor, *ordinary_pairs(network, layer), layer)
    own = checked_predictions(name, predictor, rows, cols, layer)
    logits = logit(np.append(usual.mean(), own).clip(1e-12, 1 - 1e-12))
    topic = "positions" if isinstance(predictor, Fit) else ("candidate", name)
    return Attribution(float(logits[0]), {topic: logits[1:] - logits[0]})
