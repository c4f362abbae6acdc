"""What the averaging needs to know of a candidate."""

from collections.abc import Callable, Hashable, Sequence
from functools import singledispatch
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np

from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.specification import Specification

Predictor: TypeAlias = Callable[[Indices, Indices, int], Floats]


@runtime_checkable
class Candidate(Protocol):
    """A model of link probabilities that NetMA can weigh against others.

    Any object with a `name` and a `fit` will do; it need not inherit from this class.

    Examples
    --------
    >>> class Density:
    ...     name = "Density"
    ...
    ...     def fit(self, network, rng):
    ...         n = network.layers[0].shape[0]
    ...         density = [
    ...             links.nnz / (n * (n - 1) * share)
    ...             for links, share in zip(network.layers, network.observed_share)
    ...         ]
    ...         return lambda rows, cols, layer: np.full(len(rows), density[layer])
    >>> model = nm.fit(nx.karate_club_graph(), candidates=[Density(), nm.LatentSpace(2)])
    >>> list(model.weights)
    ['Density', 'LatentSpace(2)']
    """

    @property
    def name(self) -> str:
        """The key of this candidate in `Model.weights`."""

    def fit(self, network: Network, rng: np.random.Generator) -> Predictor:
        """Return a function from ``(rows, cols, layer)`` to an array of probabilities.

        `rows` and `cols` are arrays of positions in `Model.nodes`, and `layer` is an integer.
        `network` has `layers` (a CSR array of the training links for each layer), `directed`, and
        `observed_share` (for each layer, the share of the pairs whose state is known).

        This is called once for each fold and once for the whole network, from several threads,
        so it must change neither `network` nor the candidate.
        """


@singledispatch
def check(candidate: Candidate, network: Network) -> None:
    """A hook: refuse, before any work, a network that the candidate cannot fit."""


@singledispatch
def family_of(candidate: Candidate, network: Network, spec: Specification) -> Hashable | None:
    """A hook: return the same key for candidates that `fit_together` can fit at less cost."""
    return None


@singledispatch
def starts_warm(candidate: Candidate, network: Network, spec: Specification) -> bool:
    """A hook: whether the fit on the whole network gains by starting from that on a fold."""
    return False


@singledispatch
def fit_together(
    first: Candidate,
    family: Sequence[Any],
    network: Network,
    spec: Specification,
    rng: np.random.Generator,
    starts: Sequence[Any],
) -> Sequence[Predictor]:
    """A hook: fit the family that `first` leads. `starts` holds its fits on a fold, or nothing."""
    return [candidate.fit(network, rng) for candidate in family]


def families(
    candidates: Sequence[Candidate], network: Network, spec: Specification
) -> list[list[Candidate]]:
    """Group the candidates that can share work."""
    groups: dict[object, list[Candidate]] = {}
    for place, candidate in enumerate(candidates):
        groups.setdefault(family_of(candidate, network, spec) or place, []).append(candidate)
    return list(groups.values())


def fit_family(
    family: Sequence[Candidate],
    network: Network,
    spec: Specification,
    rng: np.random.Generator,
    starts: Sequence[Predictor] = (),
) -> Sequence[Predictor]:
    """Fit one group of `families`."""
    predictors = fit_together(family[0], family, network, spec, rng, starts)
    for candidate, predictor in zip(family, predictors, strict=True):
        if not callable(predictor):
            raise TypeError(
                f"fit of the candidate {candidate.name!r} must return a function of "
                f"(rows, cols, layer), got {type(predictor).__name__}"
            )
    return predictors


def checked_predictions(
    name: str, predictor: Predictor, rows: Indices, cols: Indices, layer: int
) -> Floats:
    """Return a candidate's probabilities for the pairs, or an error that names it."""
    if not len(rows):
        return np.empty(0)
    # Copies, since the same pairs go to the next candidate.
    answer = predictor(rows.copy(), cols.copy(), layer)
    try:
        values = np.asarray(answer, np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the candidate {name!r} must return an array of numbers") from error
    if values.shape != rows.shape:
        raise ValueError(
            f"the candidate {name!r} returned shape {values.shape} for {len(rows)} pairs; "
            f"it must return shape {rows.shape}"
        )
    if not (values.min() >= 0 and values.max() <= 1):
        wrong = values[~((values >= 0) & (values <= 1))][0]
        raise ValueError(
            f"the candidate {name!r} returned {'NaN' if np.isnan(wrong) else wrong}; "
            "probabilities must lie within [0, 1]"
        )
    return values
