"""Ways to hide a part of a network: random pairs, the latest events, or the last snapshots."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nx_netma.display.text import counted
from nx_netma.network import Network
from nx_netma.network.horizon import history_of
from nx_netma.network.masks import FoldMask, random_mask
from nx_netma.network.sampling import Sample, Sampler, all_pairs, apportioned
from nx_netma.network.windows import nearest
from nx_netma.runtime.arrays import Flags, Indices
from nx_netma.specification import Specification

IsTested = Callable[[Indices, Indices, int], Flags]
"""Given rows, columns and a layer, it marks the pairs that a split tests."""

_MAX_HIDDEN_LINKS = 50_000
"""About the most hidden links that are scored. A share of so many has a standard error of at most
0.5 / √50,000, or about 0.002."""

# Non-links are drawn among all pairs, and only the hidden ones are kept. The draws aim to keep one
# part in _BUDGET_PER_KEPT_DRAW of the budget of tested pairs. Where little is hidden that would
# take too much memory, so they stop at _MAX_DRAWS_PER_BUDGET times the budget.
_BUDGET_PER_KEPT_DRAW = 10
_MAX_DRAWS_PER_BUDGET = 2.5

_MIN_SHARE = 1e-9
"""A smaller hidden share counts as this one, so that dividing by it gives a finite number."""

_PASSED_PAIRS_PER_DRAW = 100
"""To list a layer's pairs is to pass over those of all kinds. So many of them count as one draw."""


@dataclass(frozen=True)
class Split:
    """A network to fit, and the links that the fit is then to find."""

    training: Network
    truth: Network
    """Its links are the hidden ones."""
    present: Flags
    """Marks the nodes that a list may hold."""
    samples: dict[int, Sample]
    """For each scored layer the tested pairs, or a weighted sample if they are many."""
    title: str
    ranked: bool = False
    """Whether each link is ranked among others, for `mrr` and `hits_at_10`."""
    negative_spans: dict[int, Indices] | None = None
    """If the user gave negatives, a sample lists its links first and the negatives after them. This
    has for each layer a row for each link: the start and the stop of its own negatives."""

    def can_become_link(self, rows: Indices, cols: Indices, layer: int) -> Flags:
        """Mark the pairs that the training network does not link; with times, all pairs."""
        if self.training.history is not None:
            return np.ones(len(rows), bool)
        return ~self.training.linked(rows, cols, layer)


def hidden_pairs(
    network: Network,
    spec: Specification,
    layers: Sequence[int],
    share: float,
    rng: np.random.Generator,
) -> Split:
    """Hide a random `share` of the pairs in each of `layers`."""
    masks = _hiding_masks(network, layers, share, rng)

    def is_tested(rows: Indices, cols: Indices, layer: int) -> Flags:
        return network.in_masks([masks[layer]], rows, cols, layer)

    max_pairs = spec.budget.tested_pairs
    kept_share = max(share, _MIN_SHARE)
    links = _MAX_HIDDEN_LINKS / kept_share
    draws = min(max_pairs / _BUDGET_PER_KEPT_DRAW / kept_share, _MAX_DRAWS_PER_BUDGET * max_pairs)
    samples = samples_to_score(network, spec, layers, is_tested, rng, links=links, draws=draws)
    return Split(
        training=network.hide(masks),
        truth=_with_tested_links(network, is_tested),
        present=np.ones(network.space.n_nodes, bool),
        samples=samples,
        title=f"{share * 100:g}% of the pairs hidden",
    )


def _hiding_masks(
    network: Network, layers: Sequence[int], share: float, rng: np.random.Generator
) -> list[FoldMask]:
    """Return a mask for each layer of the network, which is empty outside `layers`."""
    masks = [random_mask(share, rng) for _ in network.layers]
    if network.observed_alike:
        masks = [masks[0]] * len(masks)
    # An empty mask loses its seed too, since that is what `observed_alike` compares.
    return [
        mask if layer in layers else mask._replace(stop=0, seed=0)
        for layer, mask in enumerate(masks)
    ]


def latest_events(
    network: Network,
    spec: Specification,
    layers: Sequence[int],
    share: float,
    horizon: float | None,
    rng: np.random.Generator,
) -> Split:
    """Hide the latest `share` of the events, and test on those within the horizon.

    Without a `horizon`, that of the fit is the time that the latest events took.
    """
    history = network.history
    assert history is not None
    start = nearest(history.boundaries, (1 - share) * len(history))
    if start == history.boundaries[0]:
        raise ValueError(
            f"the events before the latest {share:.0%} all have one time, which leaves nothing to "
            "learn from; use a smaller holdout, finer times, or three or more snapshots"
        )
    now = float(history.events.times[start - 1])
    horizon = horizon or history.now - now
    return _forecast_split(network, spec, layers, rng, start=start, now=now, horizon=horizon)


def last_snapshots(
    network: Network,
    spec: Specification,
    layers: Sequence[int],
    skipped: int,
    rng: np.random.Generator,
) -> Split:
    """Test the horizon that ends `skipped` steps before the last snapshot."""
    history = network.history
    assert history is not None
    horizon = history.horizon
    now = history.now - skipped - horizon
    start = int(history.count_until(now))
    if start <= history.boundaries[0]:
        raise ValueError(
            "evaluate needs two snapshots with links to learn from, and the horizon's steps after "
            "them to test on; pass more snapshots, or a shorter horizon"
        )
    return _forecast_split(network, spec, layers, rng, start=start, now=now, horizon=horizon)


def _forecast_split(
    network: Network,
    spec: Specification,
    layers: Sequence[int],
    rng: np.random.Generator,
    *,
    start: int,
    now: float,
    horizon: float,
) -> Split:
    """Learn from the first `start` events, and test on those of the `horizon` after `now`.

    Only pairs of the nodes that have had an event by then are tested.
    """
    history = network.history
    assert history is not None
    stop = max(history.count_until(now + horizon), start)
    earlier = history.events.select(slice(start))
    past = network.of_events(earlier, weighted=bool(network.weights))
    past = replace(past, history=history_of(earlier, now, horizon))
    future = network.of_events(history.events.select(slice(start, stop)), weighted=False)
    seen = past.active()

    def is_tested(rows: Indices, cols: Indices, layer: int) -> Flags:
        return seen[rows] & seen[cols]

    max_pairs = spec.budget.tested_pairs
    samples = samples_to_score(
        future, spec, layers, is_tested, rng, links=max_pairs, draws=max_pairs, guide=past
    )
    return Split(
        training=past,
        truth=_with_tested_links(future, is_tested),
        present=seen,
        samples=samples,
        title=f"the latest {counted(stop - start, 'event')} hidden",
    )


def _with_tested_links(network: Network, is_tested: IsTested) -> Network:
    return network.without(lambda rows, cols, layer: ~is_tested(rows, cols, layer))


def samples_to_score(
    truth: Network,
    spec: Specification,
    layers: Sequence[int],
    is_tested: IsTested,
    rng: np.random.Generator,
    *,
    links: float,
    draws: float,
    guide: Network | None = None,
) -> dict[int, Sample]:
    """Return for each of `layers` its tested pairs in canonical orientation, or a sample of them.

    `links`, `draws` and `guide` are as for a `Sampler`, but the layers share the first two.
    """

    def part_of(total: float, layer: int) -> int:
        return apportioned(truth, layer, total) if len(layers) > 1 else int(total)

    def sample_of_layer(layer: int) -> Sample:
        listing_cost = max(truth.pair_counts[layer], truth.space.count / _PASSED_PAIRS_PER_DRAW)
        if listing_cost * len(layers) <= draws:
            return all_pairs(truth, layer)
        sampler = Sampler(
            truth,
            layer,
            links=part_of(links, layer),
            draws=part_of(draws, layer),
            guide=guide,
            separable=spec.separable,
        )
        return sampler.draw(rng)

    samples = {}
    for layer in layers:
        sample = sample_of_layer(layer)
        sample = sample.where(truth.listable(sample.rows, sample.cols, layer))
        sample = sample.where(is_tested(sample.rows, sample.cols, layer))
        rows, cols = truth.canonical(sample.rows, sample.cols, layer)
        samples[layer] = replace(sample, rows=rows, cols=cols)
    return samples
