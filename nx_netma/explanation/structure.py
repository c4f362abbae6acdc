"""Sentences about the links around a pair. Each leaves the pair's own link out."""

import numpy as np

from nx_netma.display.text import counted, listed
from nx_netma.network import csr
from nx_netma.signals.graphs.shortest_paths import MAX_DISTANCE
from nx_netma.signals.structure.directions import incoming
from nx_netma.signals.structure.missing import missing_shares

from .pair import Pair, Scope
from .paths import shortest_paths

PRIOR_MISSES = 3
"""Where a sentence cites the best of several shares, each is hits / (cases + 3). So "8 of 10" is
preferred to "1 of 1", which may be chance. It only chooses the example, and moves no number."""


def degrees_of_ends(pair: Pair, scope: Scope) -> str:
    """Count the neighbors of each end, or with directions the arcs out of u and into v."""
    u_name = pair.name(pair.u)
    v_name = pair.name(pair.v)
    if pair.is_directed(scope):
        arcs = pair.network.layers[pair.layer]
        reversed_arcs = pair.context.prepared.once(incoming, pair.layer)
        n_own_links = pair.n_own_links
        sent = counted(len(csr.row(arcs, pair.u)) - n_own_links, "outgoing link")
        n_received = len(csr.row(reversed_arcs, pair.v)) - n_own_links
        return f"{u_name} has {sent} and {v_name} has {n_received:,} incoming"
    near = pair.surroundings(scope)
    neighbors_of_u = counted(len(near.around_u), "neighbor")
    return f"{u_name} has {neighbors_of_u} and {v_name} has {len(near.around_v):,}{scope.suffix}"


def common_neighbors(pair: Pair, scope: Scope) -> str:
    """Count the common neighbors and name the quietest, which say the most."""
    near = pair.surroundings(scope)
    common = np.intersect1d(near.around_u, near.around_v)
    if len(common) == 0:
        return f"share no neighbor{scope.suffix}"
    quietest_first = common[np.argsort(csr.degrees(near.graph)[common], kind="stable")]
    return f"share {counted(len(common), 'neighbor')}{scope.suffix}: {pair.names(quietest_first)}"


def three_steps(pair: Pair, scope: Scope) -> str:
    """Count the paths of three steps, which are the links between the two ends' neighbors."""
    near = pair.surroundings(scope)
    two_steps_from_u = near.graph[near.around_u].indices
    count = int(np.isin(two_steps_from_u, near.around_v).sum())
    paths = counted(count, "path") if count else "no path"
    return f"are joined by {paths} of three steps{scope.suffix}"


def distance(pair: Pair, scope: Scope) -> str:
    """Give the length of the shortest path."""
    near = pair.surroundings(scope)
    # Most pairs that are explained are two or three steps apart, which shows without a search.
    if np.isin(near.around_v, near.around_u).any():
        return pair.once(common_neighbors, scope)  # These say the same, and more.
    if np.isin(near.around_v, near.graph[near.around_u].indices).any():
        return f"are 3 steps apart{scope.suffix}"
    paths = shortest_paths(near.graph, pair.u, pair.v)
    if not paths:
        return f"are joined by no path{scope.suffix}"
    steps = len(paths[0]) - 1
    if steps >= MAX_DISTANCE:
        return f"are far apart{scope.suffix}"
    return f"are {steps} steps apart{scope.suffix}"


def most_telling_partner(pair: Pair, scope: Scope) -> str:
    """Name the partner of u whose other partners are most often linked to v.

    In a shop, that is the product of u whose other buyers most often bought v too.
    """
    network = pair.network
    if scope is Scope.ALL_LAYERS:
        arcs = network.union()
        reversed_arcs = arcs
    else:
        arcs = network.layers[pair.layer]
        reversed_arcs = pair.context.prepared.once(incoming, pair.layer)
    u_name = pair.name(pair.u)
    v_name = pair.name(pair.v)
    verb = "links" if pair.is_directed(scope) else "is linked"
    partners = np.setdiff1d(csr.row(arcs, pair.u), pair.v)
    if len(partners) == 0:
        return f"{u_name} {verb} to no other node{scope.suffix}"

    # The peers through a partner are the nodes besides u and v that link to it.
    v_links_to_partner = csr.contains(reversed_arcs, partners, np.full(len(partners), pair.v))
    n_peers = csr.degrees(reversed_arcs)[partners] - 1 - v_links_to_partner
    links_to_v = np.zeros(network.space.n_nodes)
    links_to_v[csr.row(reversed_arcs, pair.v)] = 1
    links_to_v[pair.u] = 0
    n_hits = reversed_arcs[partners] @ links_to_v
    noun = pair.noun_for(pair.u)
    if not n_hits.any():
        targets = f"{v_name} and to a partner of {u_name}"
        return f"no other {noun} {verb} both to {targets}{scope.suffix}"

    best = int(np.argmax(n_hits / (n_peers + PRIOR_MISSES)))
    partner = pair.name(partners[best])
    peers = counted(n_peers[best], f"other {noun}")
    are = "is" if n_hits[best] == 1 else "are"
    return (
        f"{u_name} {verb} to {partner}, and {n_hits[best]:,.0f} of the {peers} linked to "
        f"{partner} {are} linked to {v_name}{scope.suffix}"
    )


def directed_two_steps(pair: Pair) -> str:
    """Name the nodes z with the arcs u → z → v."""
    arcs = pair.network.layers[pair.layer]
    successors = csr.row(arcs, pair.u)
    between = successors[csr.contains(arcs, successors, np.full(len(successors), pair.v))]
    route = f"from {pair.name(pair.u)} to {pair.name(pair.v)}"
    if len(between) == 0:
        return f"no two links in a row lead {route}"
    return f"links lead {route} through {counted(len(between), 'node')}: {pair.names(between)}"


def other_links(pair: Pair) -> str:
    """Name the other layers that link the pair, and the layers in which an arc runs back."""
    network = pair.network
    u = np.array([pair.u])
    v = np.array([pair.v])
    linked_in = []
    reversed_in = []
    for layer, name in enumerate(pair.context.layer_names):
        if layer != pair.layer and network.linked(u, v, layer).item():
            linked_in.append(name)
        if network.is_directed(layer) and network.linked(v, u, layer).item():
            reversed_in.append(name)

    has_layers = len(pair.context.layer_names) > 1
    facts = []
    if linked_in:
        layers = "layers" if len(linked_in) > 1 else "layer"
        facts.append(f"are linked in {layers} {listed(linked_in)}")
    if reversed_in:
        where = f" in {listed(reversed_in)}" if has_layers else ""
        facts.append(f"{pair.name(pair.v)} links to {pair.name(pair.u)}{where}")
    if facts:
        return "; ".join(facts)
    if has_layers:
        return "have no known link in another layer"
    return f"no known link runs back from {pair.name(pair.v)} to {pair.name(pair.u)}"


def unknown_shares(pair: Pair) -> str:
    """Give the share of each end's pairs that are missing."""
    shares = missing_shares(pair.network, pair.layer)
    return (
        f"{shares[pair.u]:.0%} of the pairs of {pair.name(pair.u)} are unknown, "
        f"and {shares[pair.v]:.0%} of those of {pair.name(pair.v)}"
    )
