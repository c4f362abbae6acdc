"""The versions of a network that the regression learns from."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...network import Network
from ...network.cuts import partition
from ...runtime.arrays import Flags, Indices
from .rehearsal import rehearsal

_PARTS = 10


def _every_pair(rows: Indices, cols: Indices, layer: int) -> Flags:
    return np.ones(len(rows), bool)


class Lesson(NamedTuple):
    """From the features in `seen`, tell the states in `truth` of the pairs that it is `about`."""

    seen: Network
    truth: Network
    about: Callable[[Indices, Indices, int], Flags] = _every_pair
    weight: float = 1
    share: float = 1
    """About what share of the links it is about."""
    blind: float = 0
    """The share of the pairs that must do without their state in the other layers."""


def lessons(network: Network, copies: int, rng: np.random.Generator) -> list[Lesson]:
    """The first lesson is the most like what the model will be asked."""
    layers = range(len(network.layers))
    blind = (len(layers) > 1 and network.observed_alike and network.observed_share[0] < 1) / 3
    # In a connected graph a part looks cut off only when its one link is asked about, so the
    # model would learn that a small component has every link. Thinning really cuts some off.
    # As parts of one split, the copies lack different links, which leaves less to chance.
    splits = [partition(_PARTS, rng)[:copies] for _ in layers]
    thinned = [network.hide(cuts) for cuts in zip(*splits, strict=True)]
    found = [Lesson(network, network, blind=blind)]
    found += [Lesson(each, each, weight=1 / copies, blind=blind) for each in thinned]
    if (staged := rehearsal(network, rng)) is not None:
        found.append(Lesson(staged, network, lambda *pairs: ~staged.observed(*pairs), share=0.25))
    return found
