"""Two ways to test a fit: on hidden pairs, and on the latest events."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from nx_netma.display.text import counted
from nx_netma.network import Network
from nx_netma.network.horizon import history_of
from nx_netma.network.masks import random_mask
from nx_netma.network.sampling import Sample, Sampler, all_pairs, apportioned
from nx_netma.network.windows import nearest
from nx_netma.runtime.arrays import Flags, Indices
from nx_netma.specification import Specification

Tested = Callable[[Indices, Indices, int], Flags]

_MAX_LINKS = 50_000


@dataclass(frozen=True)
class Split:
    """Fit `training`, and tell the links of `truth`, which holds those that are hidden."""

    training: Network
    truth: Network
    present: Flags
    """Marks the nodes that a list may hold."""
    samples: dict[int, Sample]
    """For each scored layer the tested pairs, or a weighted sample if they are many."""
    title: str
    ranked: bool = False
    """Whether each link is ranked among others."""
    negative_spans: dict[int, Indices] | None = None
    """With negatives: for each layer and link of its sample, the span of its own among the rest."""


def hidden_pairs(
    network: Network,
    spec: Specification,
    layers: Sequence[int],
    share: float,
    rng: np.random.Generator,
) -> Split:
    masks = [random_mask(share, rng) for _ in network.layers]
    masks = masks[:1] * len(masks) if network.observed_alike else masks
    masks = [own if t in layers else own._replace(stop=0, seed=0) for t, own in enumerate(masks)]

    def tested(rows: Indices, cols: Indices, layer: int) -> Flags:
        return network.within([masks[layer]], rows, cols, layer)

    most = spec.budget.tested_pairs
    draws = min(most / 10 / max(share, 1e-9), 2.5 * most)
    samples = samples_of(
        network, spec, layers, tested, _MAX_LINKS / max(share, 1e-9), draws, None, rng
    )
    truth = network.without(lambda *pairs: ~tested(*pairs))
    title = f"{share * 100:g}% of the pairs hidden"
    return Split(network.hide(masks), truth, np.ones(network.space.n_nodes, bool), samples, title)


def latest_events(
    network: Network,
    spec: Specification,
    layers: Sequence[int],
    share: float,
    horizon: float | None,
    rng: np.random.Generator,
) -> Split:
    """Without a `horizon`, that of the fit is the time that the latest events took."""
    history = network.history
    assert history is not None
    start = nearest(history.boundaries, (1 - share) * len(history))
    if start == history.boundaries[0]:
        raise ValueError(
            f"the events before the latest {share:.0%} all have one time, which leaves nothing to "
            "learn from; use a smaller holdout, finer times, or three or more snapshots"
        )
    last = float(history.events.times[start - 1])
    return forecast_split(network, spec, layers, start, last, horizon or history.now - last, rng)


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
    last = history.now - skipped - history.horizon
    if (start := int(history.count_until(last))) <= history.boundaries[0]:
        raise ValueError(
            "evaluate needs two snapshots with links to learn from, and the horizon's steps after "
            "them to test on; pass more snapshots, or a shorter horizon"
        )
    return forecast_split(network, spec, layers, start, last, history.horizon, rng)


def forecast_split(
    network: Network,
    spec: Specification,
    layers: Sequence[int],
    start: int,
    now: float,
    horizon: float,
    rng: np.random.Generator,
) -> Split:
    assert network.history is not None
    events, stop = network.history.events, max(network.history.count_until(now + horizon), start)
    earlier = events.at(slice(start))
    past = replace(
        network.of_events(earlier, bool(network.weights)), history=history_of(earlier, now, horizon)
    )
    future, seen = network.of_events(events.at(slice(start, stop)), weighted=False), past.active()

    def tested(rows: Indices, cols: Indices, layer: int) -> Flags:
        return seen[rows] & seen[cols]

    most = spec.budget.tested_pairs
    samples = samples_of(future, spec, layers, tested, most, most, past, rng)
    truth = future.without(lambda *pairs: ~tested(*pairs))
    return Split(past, truth, seen, samples, f"the latest {counted(stop - start, 'event')} hidden")


def samples_of(
    truth: Network,
    spec: Specification,
    layers: Sequence[int],
    tested: Tested,
    links: float,
    draws: float,
    guide: Network | None,
    rng: np.random.Generator,
) -> dict[int, Sample]:
    samples = {}
    for layer in layers:
        own_links, own_draws = (
            apportioned(truth, layer, total) if len(layers) > 1 else int(total)
            for total in (links, draws)
        )
        if max(truth.pair_counts[layer], truth.space.count / 100) * len(layers) <= draws:
            sample = all_pairs(truth, layer)
        else:
            sample = Sampler(
                truth, layer, own_links, own_draws, guide, separable=spec.separable
            ).draw(rng)
        sample = sample.where(truth.listable(sample.rows, sample.cols, layer))
        sample = sample.where(tested(sample.rows, sample.cols, layer))
        rows, cols = truth.canonical(sample.rows, sample.cols, layer)
        samples[layer] = replace(sample, rows=rows, cols=cols)
    return samples
