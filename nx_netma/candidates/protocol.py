"""What the averaging needs to know of a candidate.

Any candidate has a `name` and a `fit`. The built-in ones also register with four hooks:
`check_can_fit`, `family_of`, `starts_warm` and `fit_together`. Their defaults suit a user's
candidate. A *family* is a group of candidates that are fitted together, as they can share work.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import singledispatch
from typing import Any, Protocol, TypeAlias, runtime_checkable

import numpy as np

from nx_netma.network import Network
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.specification import Specification

Predictor: TypeAlias = Callable[[Indices, Indices, int], Floats]
"""A fitted candidate: a function from ``(rows, cols, layer)`` to those pairs' probabilities."""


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
        """Fit the model to the links of a training network.

        This is called once for each fold and once for the whole network, from several threads,
        so it must change neither `network` nor the candidate.

        Parameters
        ----------
        network : Network
            It has `layers` (a CSR array of the training links for each layer), `directed`, and
            `observed_share` (for each layer, the share of the pairs whose state is known).
        rng : numpy.random.Generator
            The only source of randomness to use, so that the seed decides the result.

        Returns
        -------
        predict : callable
            A function from ``(rows, cols, layer)`` to an array with a probability for each pair.
            `rows` and `cols` are arrays of positions in `Model.nodes`, and `layer` is an integer.
        """


@singledispatch
def check_can_fit(candidate: Candidate, network: Network) -> None:
    """Refuse, before any work, a network that the candidate cannot fit."""


@singledispatch
def family_of(candidate: Candidate, network: Network, spec: Specification) -> Hashable | None:
    """Return the same key for candidates that `fit_together` can fit at less cost.

    None says that the candidate is fitted alone.
    """
    return None


@singledispatch
def starts_warm(candidate: Candidate, network: Network, spec: Specification) -> bool:
    """Return whether the fit on the whole network gains by starting from that on a fold."""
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
    """Return a fit for each member of `family`.

    `first` is its first member, whose type selects the implementation. `starts` holds the family's
    fits on a fold if it `starts_warm`, and otherwise nothing.
    """
    return [candidate.fit(network, rng) for candidate in family]


def families(
    candidates: Sequence[Candidate], network: Network, spec: Specification
) -> list[list[Candidate]]:
    """Group the candidates that can share work, in the order of their first members."""
    by_key: dict[Hashable, list[Candidate]] = {}
    for index, candidate in enumerate(candidates):
        # A candidate without a family is alone under its index, which no other has.
        key = family_of(candidate, network, spec) or index
        by_key.setdefault(key, []).append(candidate)
    return list(by_key.values())


def fit_family(
    family: Sequence[Candidate],
    network: Network,
    spec: Specification,
    rng: np.random.Generator,
    starts: Sequence[Predictor] = (),
) -> Sequence[Predictor]:
    """Fit one group of `families`, or raise an error if a member returns no function."""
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
    """Return a candidate's probabilities for the pairs, or raise an error that names it."""
    if not len(rows):
        return np.empty(0)
    # The candidate gets copies, since it might change them and the same pairs go to the next one.
    answer = predictor(rows.copy(), cols.copy(), layer)
    try:
        probabilities = np.asarray(answer, np.float64)
    except (TypeError, ValueError) as error:
        raise ValueError(f"the candidate {name!r} must return an array of numbers") from error
    if probabilities.shape != rows.shape:
        raise ValueError(
            f"the candidate {name!r} returned shape {probabilities.shape} for {len(rows)} pairs; "
            f"it must return shape {rows.shape}"
        )
    _check_range(name, probabilities)
    return probabilities


def _check_range(name: str, probabilities: Floats) -> None:
    if probabilities.min() >= 0 and probabilities.max() <= 1:  # A NaN fails both comparisons.
        return
    in_range = (probabilities >= 0) & (probabilities <= 1)
    first_wrong = probabilities[~in_range][0]
    shown = "NaN" if np.isnan(first_wrong) else first_wrong
    raise ValueError(
        f"the candidate {name!r} returned {shown}; probabilities must lie within [0, 1]"
    )
