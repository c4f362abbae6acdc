"""Facts about a pair's covariates, features, weights and events."""

import numpy as np

from nx_netma.display.text import counted, listed
from nx_netma.network import csr
from nx_netma.network.covariates import DIFFERENCE, MATRIX, RECEIVER, SAME, SENDER, CovariateScale
from nx_netma.network.history import Events
from nx_netma.network.vectors import Field
from nx_netma.prediction import FittedModel
from nx_netma.runtime.arrays import Floats, Indices
from nx_netma.signals.signal import Prepared

from .pair import Pair
from .structure import alike


def covariate(pair: Pair, place: int) -> str:
    scale, stored = pair.network.covariates.scales[place], pair.network.covariates.stored(place)
    name = scale.name
    if scale.formula == MATRIX:
        value = stored[pair.u, pair.v]
        if scale.offset is None:
            return f"their {name} is {'above' if value > 0 else 'not above'} the average"
        return f"their {name} is {_as_given(scale, value, 6)}"
    nodes = {SENDER: [pair.u], RECEIVER: [pair.v]}.get(scale.formula, [pair.u, pair.v])
    for node in (node for node in nodes if np.isnan(stored[node])):
        return f"{pair.name(node)} has no {name}"
    if scale.formula not in (SAME, DIFFERENCE):
        facts = (f"{pair.name(z)} has {name} {_as_given(scale, stored[z], 9)}" for z in nodes)
        return " and ".join(facts)
    if (gap := abs(stored[pair.u] - stored[pair.v])) == 0:
        return f"have the same {name}"
    return f"differ in {name}" + f" by {gap * scale.unit:.3g}" * (scale.formula == DIFFERENCE)


def of_node(fitted: FittedModel, node: int) -> list[str]:
    """Return the node's own covariates and features, each as "name: value"."""
    covariates, found = fitted.network.covariates, {}
    for place, scale in enumerate(covariates.scales):
        if scale.formula == MATRIX or np.isnan(value := covariates.stored(place)[node]):
            continue
        if scale.formula == SAME:
            found[scale.name] = scale.categories[int(value)].strip("'\"")
        elif scale.offset is not None:
            found[scale.name] = _as_given(scale, value, 9)
    for field in fitted.schema.fields:
        if field.terms and len(terms := csr.row(field.values, node)):
            found[field.name] = listed([field.terms[at] for at in terms[:4]], more=len(terms) > 4)
        elif field.values.shape[1] == 1 and not np.isnan(field.values[node, 0]):
            found[field.name] = f"{field.values[node, 0]:.4g}"
    return [f"{name}: {value}" for name, value in found.items()]


def _as_given(scale: CovariateScale, stored: float, digits: int) -> str:
    """Undo the standardization, and round off the error that it brought."""
    value = float(stored) * scale.unit + (scale.offset or 0)
    return f"{round(value, digits - 1 - int(np.log10(scale.unit))) + 0:.4g}"


def vectors(pair: Pair) -> str:
    found = pair.network.vectors
    assert found is not None
    for node in (node for node in (pair.u, pair.v) if not found.axes[node].any()):
        return f"{pair.name(node)} has no features"
    if found.counts or found.quantities:
        return pair.once(fields)
    return f"their features have a similarity of {found.axes[pair.u] @ found.axes[pair.v]:.2f}"


def fields(pair: Pair) -> str:
    found = pair.network.vectors
    assert found is not None
    facts = [_shared_terms(field, pair) for field in found.counts]
    for field in found.quantities:
        if not np.isnan(gap := abs(field.values[pair.u, 0] - field.values[pair.v, 0])):
            apart = f"differ in {field.name} by {gap:.2g} standard deviations"
            facts.append(apart if gap else f"have the same {field.name}")
    names = listed([field.name for field in found.counts + found.quantities][:4])
    return "; ".join(list(filter(None, facts))[:3]) or f"have nothing in common in {names}"


def _shared_terms(field: Field, pair: Pair) -> str:
    first, second = field.values[[pair.u]], field.values[[pair.v]]
    both = first.multiply(second).tocsr()
    if not both.nnz:
        return ""
    if not field.terms:
        return f"have {both.nnz:,} of their {field.name} in common"
    terms = [field.terms[at] for at in both.indices[np.argsort(-both.data, kind="stable")[:4]]]
    if first.nnz == second.nnz == 1:
        return f"have the same {field.name}, {terms[0]}"
    return f"have in common in their {field.name}: {listed(terms, more=both.nnz > 4)}"


def fields_around(pair: Pair) -> str:
    assert pair.network.vectors is not None
    field, around = pair.network.vectors.counts[0], pair.surroundings(merged=True).around_v
    sharing = np.count_nonzero(
        (abs(field.values[around]) @ abs(field.values[[pair.u]]).T).toarray()
    )
    return (
        f"{pair.name(pair.u)} has some {field.name} in common with {sharing:,} of the "
        f"{counted(len(around), 'neighbor')} of {pair.name(pair.v)}"
    )


def _ties(pair: Pair, nodes: Indices, end: int) -> Floats:
    """Return the weights between `end` and each of `nodes`, in both directions together."""
    network, ends = pair.network, np.full(len(nodes), end)
    links = csr.valued(network.layers[pair.layer], network.weights[pair.layer])
    back = network.is_directed(pair.layer) * csr.values_at(links, nodes, ends)
    return csr.values_at(links, ends, nodes) + back


def _usual_weight(prepared: Prepared, layer: int) -> float:
    own = prepared.network.weights[layer]
    return float(np.median(own)) if len(own) else 0.0


def weights(pair: Pair, merged: bool = False) -> str:
    """Where all weights are the usual one, their signal only repeats the structure."""
    near, usual = pair.surroundings(False), pair.context.prepared.once(_usual_weight, pair.layer)
    if len(common := np.intersect1d(near.around_u, near.around_v)):
        first, second = _ties(pair, common, pair.u), _ties(pair, common, pair.v)
        best = np.argmax(np.minimum(first, second))
        if not first[best] == second[best] == usual:
            return (
                f"their strongest common tie is to {pair.name(common[best])}, "
                f"with weights {first[best]:.3g} and {second[best]:.3g}"
            )
    ends = [(pair.u, near.around_u), (pair.v, near.around_v)]
    typical = {end: np.median(_ties(pair, around, end)) for end, around in ends if len(around)}
    facts = [
        f"the median link of {pair.name(z)} weighs {w:.3g}"
        for z, w in typical.items()
        if w != usual
    ]
    return "; ".join(facts) or pair.once(alike, False)


def signs(pair: Pair) -> str:
    near = pair.surroundings(False)
    first, second = (
        np.count_nonzero(_ties(pair, around, end) <= 0)
        for end, around in [(pair.u, near.around_u), (pair.v, near.around_v)]
    )
    return (
        f"{first:,} of the ties of {pair.name(pair.u)} weigh 0 or less, "
        f"and {second:,} of those of {pair.name(pair.v)}"
    )


def _events(pair: Pair) -> tuple[Events, int]:
    """Return all events, and where the last time scale of them begins, with its whole tie."""
    history = pair.network.history
    assert history is not None
    times = history.events.times
    return history.events, int(
        np.searchsorted(times, times[-min(round(history.time_scale), len(times))])
    )


def pair_events(pair: Pair, merged: bool = False) -> str:
    events, across = _events(pair)[0], merged and len(pair.network.layers) > 1
    own = (events.rows == pair.u) & (events.cols == pair.v)
    if across or not pair.network.is_directed(pair.layer):
        own |= (events.rows == pair.v) & (events.cols == pair.u)
    found = np.flatnonzero(own if across else own & (events.layers == pair.layer))
    where = (
        " in any layer" if across else " in this direction" * pair.network.is_directed(pair.layer)
    )
    if not len(found):
        return f"have had no event together{where}"
    later = len(own) - np.searchsorted(events.times, events.times[found[-1]], side="right")
    when = f"{counted(int(later), 'event')} ago" if later else "at the very end"
    return f"have had {counted(len(found), 'event')} together{where}, the last {when}"


def activity(pair: Pair, merged: bool = False) -> str:
    events, start = _events(pair)
    recent = np.append(events.rows[start:], events.cols[start:])
    return (
        f"of the last {len(recent) // 2:,} events, {pair.name(pair.u)} took part in "
        f"{np.sum(recent == pair.u):,} and {pair.name(pair.v)} in {np.sum(recent == pair.v):,}"
    )


def recent_paths(pair: Pair) -> str:
    events, start = _events(pair)
    rows, cols = events.rows[start:], events.cols[start:]
    met = [np.append(cols[rows == end], rows[cols == end]) for end in (pair.u, pair.v)]
    if len(common := np.intersect1d(met[0], met[1])):
        return f"in the last {len(rows):,} events, both met {pair.names(common)}"
    return pair.once(alike, False)
