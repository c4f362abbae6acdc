"""What the fits of the built-in candidates can do besides predicting.

A user's own candidate returns a bare function instead. The functions below serve both.
"""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator
from typing import ClassVar, NamedTuple

from nx_netma.network import Network
from nx_netma.network.sampling import ordinary_pairs
from nx_netma.runtime.arrays import Floats, Indices, Pairs
from nx_netma.search.proposals import Request
from nx_netma.search.walks import through_any_layer

from .extension import Extension
from .log_odds import finite_logit
from .protocol import Predictor, checked_predictions


class Attribution(NamedTuple):
    """The log-odds of some pairs, as a baseline plus a part for each topic."""

    baseline: float
    """The log-odds of an ordinary pair."""
    parts: dict[Hashable, Floats]
    """For each topic, what it adds to the log-odds of each pair."""


class Fit(ABC):
    """A fitted built-in candidate, which can also be updated, propose pairs and give reasons."""

    inductive: ClassVar[bool] = False
    """Whether what it learned holds for nodes that it never saw."""

    @abstractmethod
    def __call__(self, rows: Indices, cols: Indices, layer: int) -> Floats:
        """Return the probabilities of possible pairs in canonical orientation."""

    @abstractmethod
    def updated(self, extension: Extension) -> "Fit":
        """Return the fit for the changed network, with what was learned kept."""

    @property
    def unwrapped(self) -> Predictor:
        """The candidate's own fit, where this one wraps it."""
        return self

    def propose(self, request: Request) -> Iterator[Pairs]:
        """Yield the pairs to which this fit may give a high probability."""
        yield request.once(through_any_layer)

    def attribution(self, rows: Indices, cols: Indices, layer: int) -> Attribution | None:
        """Split the pairs' log-odds by topic, or return None if the fit has no such parts."""
        return None


def updated(name: str, predictor: Predictor, extension: Extension) -> Fit:
    """Return the fit for the changed network, or raise an error if it is a bare function."""
    if not isinstance(predictor, Fit):
        raise ValueError(f"the candidate {name!r} cannot be updated; fit again")
    return predictor.updated(extension)


def proposals(predictor: Predictor, request: Request) -> Iterator[Pairs]:
    """Return the pairs that the predictor may favor; for a bare function, the ends of walks."""
    if isinstance(predictor, Fit):
        return predictor.propose(request)
    return iter([request.once(through_any_layer)])


def unwrapped(predictor: Predictor) -> Predictor:
    """Return the candidate's own fit, without a wrapper such as a forecast."""
    return predictor.unwrapped if isinstance(predictor, Fit) else predictor


def attribution(
    name: str, predictor: Predictor, network: Network, rows: Indices, cols: Indices, layer: int
) -> Attribution:
    """Split the pairs' log-odds by topic.

    A predictor that cannot do so itself gets one topic, for the whole difference from the log-odds
    of its mean probability over ordinary pairs.
    """
    topic: Hashable = ("candidate", name)
    if isinstance(predictor, Fit):
        by_topic = predictor.attribution(rows, cols, layer)
        if by_topic is not None:
            return by_topic
        topic = "positions"
    ordinary = checked_predictions(name, predictor, *ordinary_pairs(network, layer), layer)
    baseline = finite_logit(ordinary.mean())
    probabilities = checked_predictions(name, predictor, rows, cols, layer)
    return Attribution(float(baseline), {topic: finite_logit(probabilities) - baseline})
