"""The user's covariates, standardized."""

import numpy as np

from ..network import Network
from ..network.covariates import MATRIX, SAME
from ..runtime.arrays import Floats
from .signal import Batch, Pair, Signal


def _features(batch: Batch) -> Floats:
    return batch.network.covariates.of(batch.rows, batch.cols).T


def in_words(pair: Pair) -> str:
    covariates, facts = pair.network.covariates, []
    table = covariates.table
    for name, kind, source, scale in zip(
        covariates.names, table.kinds, table.sources, covariates.scales, strict=True
    ):
        if kind == MATRIX:
            level = "high" if table.matrices[source, pair.u, pair.v] > 0 else "low"
            facts.append(f"their {name} is {level}")
        elif np.isnan(
            gap := abs(table.attributes[source, pair.u] - table.attributes[source, pair.v])
        ):
            facts.append(f"one has no {name}")
        elif gap == 0:
            facts.append(f"have the same {name}")
        else:
            facts.append(f"differ in {name}" + ("" if kind == SAME else f" by {gap * scale:.3g}"))
    return "; ".join(facts)


def _applies_to(network: Network) -> bool:
    return bool(network.covariates)


SIGNAL = Signal("covariates", _features, in_words, _applies_to)
