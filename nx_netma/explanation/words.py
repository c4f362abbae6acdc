"""The sentence for each topic of an attribution. Topics with the same sentence are one reason.

A sentence states a fact about the pair, and never depends on the sign of its contribution. One
without a subject, such as "share 3 neighbors", is about the pair's two ends.
"""

from collections.abc import Callable, Hashable

from . import attributes, events, relations, structure, weights
from .pair import Pair, Scope

_SENTENCES_WITH_SCOPE: dict[str, Callable[[Pair, Scope], str]] = {
    "ends": structure.degrees_of_ends,
    "common_neighbors": structure.common_neighbors,
    "three_steps": structure.three_steps,
    "distance": structure.distance,
    "resemblance": structure.most_telling_partner,
    "self_regression": structure.most_telling_partner,
    "positions": structure.most_telling_partner,
    "pair_events": events.shared_events,
}
"""These are about the pair's own layer, or about all layers if the topic starts with "merged_"."""

_SENTENCES: dict[str, Callable[[Pair], str]] = {
    "directions": structure.directed_two_steps,
    "other_layers": structure.other_links,
    "layers": structure.other_links,
    "missing": structure.unknown_shares,
    "rules": relations.best_rule,
    "roles": relations.degrees_in_layer,
    "joint_regression": relations.most_telling_link,
    "weights": weights.strength_of_ties,
    "signs": weights.nonpositive_ties,
    "activity": events.recent_activity,
    "recent_paths": events.recent_common_partners,
    "vectors": attributes.similarity_of_features,
    "fields": attributes.compared_fields,
    "fields_around": attributes.terms_shared_with_neighbors,
}

_UNINFORMATIVE_ACROSS_SIDES = ("common_neighbors", "three_steps", "distance")
"""Across two sides these sentences are the same for nearly all pairs, so a better one stands in."""


def in_words(topic: Hashable, pair: Pair) -> str:
    """Return the fact about `pair` that a topic rests on.

    A topic is the name of a signal or of a part of a latent model, ``("covariate", index)``, or
    ``("candidate", name)`` for a user's own candidate.
    """
    if isinstance(topic, tuple):
        category, which = topic
        if category == "covariate":
            return attributes.covariate(pair, which)
        return f"what the candidate {which} says"

    name = str(topic).removeprefix("merged_")
    if name in _SENTENCES:
        return pair.once(_SENTENCES[name])

    # With a single layer, merging only drops the directions, so there is no other layer to mention.
    is_merged = name != topic and len(pair.network.layers) > 1
    scope = Scope.ALL_LAYERS if is_merged else Scope.OWN_LAYER
    if pair.network.space.side is not None and name in _UNINFORMATIVE_ACROSS_SIDES:
        return pair.once(structure.most_telling_partner, scope)
    return pair.once(_SENTENCES_WITH_SCOPE[name], scope)
