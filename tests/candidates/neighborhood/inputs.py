"""Small inputs for the parts of the neighborhood model."""

import numpy as np

from nx_netma.candidates.neighborhood.examples import Examples
from nx_netma.inputs import read_for_fit
from nx_netma.network.sampling import Sample
from nx_netma.signals import SIGNALS, Extractor
from nx_netma.specification import Specification


def network_of(graphs, **options):
    return read_for_fit(graphs, **options).network


def extractor_of(network, signal_names, spec=None):
    signals = [signal for signal in SIGNALS if signal.name in signal_names]
    assert len(signals) == len(signal_names)
    return Extractor(network, spec or Specification.of(network), signals)


def examples_of(linked, joined=True, nearness=0.0, inclusion=1.0, offsets=0.0):
    """Example k is the pair (0, k + 1), and has k as its only feature."""
    linked = np.array(linked, bool)
    indices = np.arange(len(linked))
    return Examples(
        features=indices[:, None].astype(np.float32),
        outcomes=np.where(linked, 1.0, -1.0),
        offsets=np.full(len(linked), offsets),
        sample=Sample(np.zeros_like(indices), indices + 1, linked, np.full(len(linked), inclusion)),
        joined=np.full(len(linked), joined, bool),
        nearness=np.full(len(linked), nearness),
    )


def pairs_of(rows, cols):
    return list(zip(rows.tolist(), cols.tolist(), strict=True))
