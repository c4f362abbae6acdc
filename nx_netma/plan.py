"""Which candidates to average, and on which folds."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from .averaging.average import Average, average
from .averaging.criterion import OutOfFold
from .averaging.folds import Validation, folds_needed, split
from .candidates import USVT, BlockModel, Candidate, LatentSpace
from .candidates.defaults import default_candidates
from .candidates.protocol import check
from .forecasting.backtests import Backtests
from .network import Network
from .runtime.parallel import Workers
from .specification import Specification

_MAX_BACKTESTS = 3


@dataclass(frozen=True)
class Plan:
    """What to average, and how to choose the weights."""

    spec: Specification
    candidates: tuple[Candidate, ...]
    folds: int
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
        if network.history is not None:
            return Backtests(
                network, self.spec, min(self.folds, self.used_folds + 1, _MAX_BACKTESTS), rng
            )
        return split(
            network,
            self.spec,
            self.folds,
            self.used_folds,
            shared=self.shared_folds,
            exhaustive=self.exhaustive,
            rng=rng,
        )


def plan_for(
    network: Network, spec: Specification, chosen: list[Candidate] | None, folds: int
) -> Plan:
    """`chosen` holds the user's candidates, or None for the default set."""
    # Folds imitate the user's task. With nothing missing that is to predict one layer from the
    # rest, but the paper shares the folds, and so do candidates that the user chose.
    shared = network.observed_alike and (chosen is not None or network.missing[0].nnz > 0)
    if chosen is None:
        used = folds_needed(network, spec.budget, folds)
        return Plan(
            spec,
            default_candidates(network, spec),
            folds,
            used,
            shared,
            exhaustive=False,
            log_loss=True,
        )
    for name, count in Counter(candidate.name for candidate in chosen).items():
        if count > 1:
            raise ValueError(f"{count} candidates have the name {name!r}; names must differ")
    for candidate in chosen:
        check(candidate, network)
    paper = any(isinstance(each, LatentSpace) and each.estimator == "paper" for each in chosen)
    offered = {"weight": network.weights, "time": network.history, "features": network.vectors}
    for option in (option for option, evidence in offered.items() if evidence):
        if paper:
            raise ValueError(
                f"the paper's estimator cannot use {option}=; leave out estimator='paper' to use "
                f"the default candidates, or leave out {option}="
            )
        if option != "time" and all(
            isinstance(each, LatentSpace | BlockModel | USVT) for each in chosen
        ):
            raise ValueError(
                f"only nm.Neighborhood() uses {option}=; add it to candidates, "
                "or leave out candidates and dimensions"
            )
    return Plan(spec, tuple(chosen), folds, folds, shared, exhaustive=paper, log_loss=False)
