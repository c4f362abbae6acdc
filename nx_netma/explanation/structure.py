"""Facts about the links around a pair. Each leaves the pair's own link out."""

import numpy as np

from nx_netma.display.text import counted, listed
from nx_netma.network import csr
from nx_netma.signals.graphs.shortest_paths import MAX_DISTANCE
from nx_netma.signals.structure.directions import incoming
from nx_netma.signals.structure.missing import missing_shares

from .pair import Pair


def ends(pair: Pair, merged: bool = False) -> str:
    network, u, v = pair.network, pair.name(pair.u), pair.name(pair.v)
    if network.is_directed(pair.layer) and not (merged and len(network.layers) > 1):
        links, own = network.layers[pair.layer], network.linked(*pair.canonical, pair.layer)[0]
        sent = len(csr.row(links, pair.u)) - own
        received = len(csr.row(pair.context.prepared.once(incoming, pair.layer), pair.v)) - own
        return f"{u} has {counted(sent, 'outgoing link')} and {v} has {received:,} incoming"
    near = pair.surroundings(merged)
    first, second = counted(len(near.around_u), "neighbor"), len(near.around_v)
    return f"{u} has {first} and {v} has {second:,}{near.where}"


def common_neighbors(pair: Pair, merged: bool = False) -> str:
    near = pair.surroundings(merged)
    common = np.intersect1d(near.around_u, near.around_v)
    if not len(common):
        return f"share no neighbor{near.where}"
    # The quietest say the most.
    common = common[np.argsort(csr.degrees(near.graph)[common], kind="stable")]
    return f"share {counted(len(common), 'neighbor')}{near.where}: {pair.names(common)}"


def three_steps(pair: Pair, merged: bool = False) -> str:
    near = pair.surroundings(merged)
    count = int(np.isin(near.graph[near.around_u].indices, near.around_v).sum())
    paths = counted(count, "path") if count else "no path"
    return f"are joined by {paths} of three steps{near.where}"


def distance(pair: Pair, merged: bool = False) -> str:
    near = pair.surroundings(merged)
    reached = np.zeros(near.graph.shape[0], bool)
    frontier, reached[pair.u] = near.around_u, True
    for steps in range(2, MAX_DISTANCE):
        if np.isin(near.around_v, frontier).any():
            # Common neighbors say the same, and more.
            return (
                pair.once(common_neighbors, merged)
                if steps == 2
                else f"are {steps} steps apart{near.where}"
            )
        reached[frontier] = True
        onward = np.unique(near.graph[frontier].indices)
        if not len(frontier := onward[~reached[onward]]):
            return f"are joined by no path{near.where}"
    return f"are far apart{near.where}"


def alike(pair: Pair, merged: bool = False) -> str:
    """Name the partner of u whose other partners are most often linked to v."""
    network, u, v = pair.network, pair.u, pair.v
    if merged and len(network.layers) > 1:
        onward = back = network.union()
    else:
        onward, back = network.layers[pair.layer], pair.context.prepared.once(incoming, pair.layer)
    where = " across the layers" * (merged and len(network.layers) > 1)
    link = "links" if network.is_directed(pair.layer) and not where else "is linked"
    own, marks = np.setdiff1d(csr.row(onward, u), v), np.zeros(network.space.n_nodes)
    if not len(own):
        return f"{pair.name(u)} {link} to no other node{where}"
    marks[csr.row(back, v)], marks[u] = 1, 0
    both, others = (
        back[own] @ marks,
        csr.degrees(back)[own] - 1 - csr.contains(back, own, np.full(len(own), v)),
    )
    if not both.any():
        targets = f"{pair.name(v)} and to a partner of {pair.name(u)}"
        return f"no other {pair.kind(u)} {link} both to {targets}{where}"
    best = int(np.argmax(both / (others + 3)))
    shared, peers = pair.name(own[best]), counted(others[best], f"other {pair.kind(u)}")
    verb = "is" if both[best] == 1 else "are"
    return (
        f"{pair.name(u)} {link} to {shared}, and {both[best]:,.0f} of the {peers} linked to "
        f"{shared} {verb} linked to {pair.name(v)}{where}"
    )


def directions(pair: Pair) -> str:
    links = pair.network.layers[pair.layer]
    onward = csr.row(links, pair.u)
    between = onward[csr.contains(links, onward, np.full(len(onward), pair.v))]
    route = f"from {pair.name(pair.u)} to {pair.name(pair.v)}"
    if not len(between):
        return f"no two links in a row lead {route}"
    return f"links lead {route} through {counted(len(between), 'node')}: {pair.names(between)}"


def other_layers(pair: Pair) -> str:
    network, u, v = pair.network, np.array([pair.u]), np.array([pair.v])
    names, facts = dict(enumerate(pair.context.layer_names)), []
    if elsewhere := [names[t] for t in names if t != pair.layer and network.linked(u, v, t)[0]]:
        facts.append(f"are linked in layer{'s' * (len(elsewhere) > 1)} {listed(elsewhere)}")
    if back := [names[t] for t in names if network.is_directed(t) and network.linked(v, u, t)[0]]:
        facts.append(
            f"{pair.name(pair.v)} links to {pair.name(pair.u)}"
            + f" in {listed(back)}" * (len(names) > 1)
        )
    if facts:
        return "; ".join(facts)
    if len(names) > 1:
        return "have no known link in another layer"
    return f"no known link runs back from {pair.name(pair.v)} to {pair.name(pair.u)}"


def missing(pair: Pair) -> str:
    shares = missing_shares(pair.network, pair.layer)
    return (
        f"{shares[pair.u]:.0%} of the pairs of {pair.name(pair.u)} are unknown, "
        f"and {shares[pair.v]:.0%} of those of {pair.name(pair.v)}"
    )
