"""The sentence for each topic of an attribution. Topics with the same sentence are one reason.

A sentence states a fact about the pair, and never depends on the sign of its contribution.
"""

from collections.abc import Callable, Hashable

from . import attributes, relations, structure
from .pair import Pair

_ON_VIEWS: dict[str, Callable[[Pair, bool], str]] = {
    "ends": structure.ends,
    "common_neighbors": structure.common_neighbors,
    "three_steps": structure.three_steps,
    "distance": structure.distance,
    "resemblance": structure.alike,
    "self_regression": structure.alike,
    "positions": structure.alike,
    "weights": attributes.weights,
    "pair_events": attributes.pair_events,
    "activity": attributes.activity,
}
_OTHERS: dict[str, Callable[[Pair], str]] = {
    "directions": structure.directions,
    "other_layers": structure.other_layers,
    "layers": structure.other_layers,
    "rules": relations.best_rule,
    "roles": relations.roles,
    "joint_regression": relations.peers,
    "missing": structure.missing,
    "signs": attributes.signs,
    "recent_paths": attributes.recent_paths,
    "vectors": attributes.vectors,
    "fields": attributes.fields,
    "fields_around": attributes.fields_around,
}
_WITHIN_A_SIDE = ("common_neighbors", "three_steps", "distance")
"""Across two sides these are the same for nearly all pairs, and say less than `alike`."""


def in_words(topic: Hashable, pair: Pair) -> str:
    if isinstance(topic, tuple):
        if topic[0] == "covariate":
            return attributes.covariate(pair, topic[1])
        return f"what the candidate {topic[1]} says"
    name = str(topic).removeprefix("merged_")
    if name in _OTHERS:
        return pair.once(_OTHERS[name])
    two_sided = pair.network.space.side is not None and name in _WITHIN_A_SIDE
    merged = name != topic and len(pair.network.layers) > 1
    return pair.once(structure.alike if two_sided else _ON_VIEWS[name], merged)
