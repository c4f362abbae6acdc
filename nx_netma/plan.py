"""Which candidates to average, on which folds, and by which loss.

The default candidates are validated on as many folds as their weights need, and weighted by log
loss. Candidates that the user chose are averaged as in the paper: on every fold of one split, by
squared error.
"""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .averaging.average import Average, average
from .averaging.criterion import OutOfFold
from .averaging.folds import Validation, folds_needed, split
from .candidates import USVT, BlockModel, Candidate, LatentSpace
from .candidates.defaults import default_candidates
from .candidates.protocol import check_can_fit
from .forecasting.backtests import Backtests
from .network import Network
from .runtime.parallel import Workers
from .specification import Specification

_MAX_BACKTESTS = 3
"""Each backtest costs a fit of every candidate, and lies further from the present than the last."""


@dataclass(frozen=True)
class Plan:
    """What to average, and how to choose the weights."""

    spec: Specification
    candidates: tuple[Candidate, ...]
    folds: int
    """How many folds a split of the pairs has."""
    used_folds: int
    """How many of the folds are fitted and scored; more than `folds` means further splits."""
    shared_folds: bool
    """Whether a pair is held out of all layers at once."""
    exhaustive: bool
    """Whether every held-out pair is scored, however many there are."""
    log_loss: bool
    """Whether NetMA's weights minimize the log loss in place of the squared error."""

    def fit(
        self, network: Network, rng: np.random.Generator, workers: Workers
    ) -> tuple[Average, OutOfFold]:
        """Split the network, and average the candidates."""
        validation = self._split(network, rng)
        return average(
            network,
            self.spec,
            self.candidates,
            validation,
            log_loss=self.log_loss,
            rng=rng,
            workers=workers,
        )

    def _split(self, network: Network, rng: np.random.Generator) -> Validation:
        """Return backtests for a network with times, and folds of pairs for any other."""
        if network.history is not None:
            # Backtests also calibrate the forecasts, so they get one more than the weights need.
            n_backtests = min(self.folds, self.used_folds + 1, _MAX_BACKTESTS)
            return Backtests(network, self.spec, n_backtests, rng)
        return split(
            network,
            self.spec,
            n_folds=self.folds,
            n_used=self.used_folds,
            shared=self.shared_folds,
            exhaustive=self.exhaustive,
            rng=rng,
        )


def plan_for(
    network: Network, spec: Specification, chosen: list[Candidate] | None, folds: int
) -> Plan:
    """Return the plan for the user's `chosen` candidates, or for the default set if None."""
    if chosen is None:
        return _default_plan(network, spec, folds)
    _check_distinct_names(chosen)
    for candidate in chosen:
        check_can_fit(candidate, network)
    _check_evidence_is_used(chosen, network)
    return Plan(
        spec,
        candidates=tuple(chosen),
        folds=folds,
        used_folds=folds,
        shared_folds=network.observed_alike,  # The paper shares its folds among the layers.
        exhaustive=_has_paper_estimator(chosen),
        log_loss=False,
    )


def _default_plan(network: Network, spec: Specification, folds: int) -> Plan:
    # Folds imitate the user's task. If the same pairs are missing in all layers, that is to predict
    # a pair without its state in any layer. Otherwise it is to predict one layer from the rest.
    missing_in_all_layers = network.observed_alike and network.missing[0].nnz > 0
    return Plan(
        spec,
        candidates=default_candidates(network, spec),
        folds=folds,
        used_folds=folds_needed(network, spec.budget, folds),
        shared_folds=missing_in_all_layers,
        exhaustive=False,
        log_loss=True,
    )


def _has_paper_estimator(candidates: Sequence[Candidate]) -> bool:
    return any(
        isinstance(candidate, LatentSpace) and candidate.estimator == "paper"
        for candidate in candidates
    )


def _check_distinct_names(candidates: Sequence[Candidate]) -> None:
    for name, count in Counter(candidate.name for candidate in candidates).items():
        if count > 1:
            raise ValueError(f"{count} candidates have the name {name!r}; names must differ")


def _check_evidence_is_used(candidates: Sequence[Candidate], network: Network) -> None:
    """Refuse weights, times or features that the candidates would silently ignore."""
    evidence = {"weight": network.weights, "time": network.history, "features": network.vectors}
    given_options = [option for option, values in evidence.items() if values]
    all_ignore_evidence = all(
        isinstance(candidate, LatentSpace | BlockModel | USVT) for candidate in candidates
    )
    for option in given_options:
        if _has_paper_estimator(candidates):
            raise ValueError(
                f"the paper's estimator cannot use {option}=; leave out estimator='paper' to use "
                f"the default candidates, or leave out {option}="
            )
        # Times serve any candidate, since backtests turn its probabilities into forecasts.
        if all_ignore_evidence and option != "time":
            raise ValueError(
                f"only nm.Neighborhood() uses {option}=; add it to candidates, "
                "or leave out candidates and dimensions"
            )
